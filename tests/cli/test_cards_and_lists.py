"""``--cards``, and what the commands say of appointments, a roster and what is left over."""

import json
from pathlib import Path

import pytest

from draybench.instances import save, save_solution
from support.dispatch import morning_rush, own_board, run

CHECK = "check", "board.json", "plan.json", "--partial"
SOLVE = "solve", "rush.json", "--solver", "support.dispatch:ByHand"


@pytest.fixture(autouse=True)
def _in_a_yard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem, plan = own_board()
    save(problem, "board.json")
    save_solution(plan, "plan.json")
    save(morning_rush(), "rush.json")


def test_check_says_what_is_held_unused_and_left_over():
    words = " ".join(run(*CHECK).stdout.split())
    assert (
        "Left over 2 missed, 2 can wait Appointments 2 to book, 3 held already (1 with no trip) "
        "Trucks 2 Unused T-1 (Bo)"
    ) in words
    content = json.loads(run(*CHECK, "--json").stdout)
    assert (content["missed"], content["can_wait"]) == ({"Hot": 1, "Late": 1}, {"Friday": 2})
    assert content["priorities"] == {"Hot": 2, "Late": 0, "Friday": 1}
    assert content["unused_trucks"] == ["T-1"]
    assert [each["order"] for each in content["appointments"]["to_book"]] == ["Aurora", "Lyra"]
    late, box, _ = content["appointments"]["held"]
    assert (late["order"], late["truck"]) == ("Late", None)
    assert box == {
        "order": "ABCU1000011",
        "terminal": "Pier A",
        "direction": "export",
        "time": "07:15–07:45",
        "from_min": 75,
        "to_min": 105,
        "period": 2,
        "truck": 2,
        "truck_name": "T-2",
        "arrive_min": 80,
    }


def test_solve_lists_an_appointment_for_each_container():
    words = " ".join(run(*SOLVE).stdout.split())
    assert words.count("Pier A 06:00–07:00 Aurora") == 4
    assert "Pier A 09:00–10:00 Aurora 1 09:20 Instance" in words


def test_cards_of_an_earlier_plan_are_named():
    assert "Wrote 4 cards in cards" in run(*SOLVE, "--cards", "cards").stderr
    Path("cards/truck-4.html").rename("cards/sent.html")
    done = run(*CHECK, "--cards", "cards")
    assert (done.returncode, done.stderr.count("now says that it is withdrawn")) == (0, 3)
    assert "sent.html is a renamed card of an earlier plan" in done.stderr
    assert "withdrawn" not in run(*CHECK, "--cards", "cards").stderr


@pytest.mark.parametrize("command", [CHECK[:3], ("solve", "paper-as-printed", *SOLVE[2:])])
def test_without_a_plan_older_cards_do_not_pass_for_new(command):
    Path("cards").mkdir()
    done = run(*command, "--cards", "cards")
    assert (done.returncode, "cards is still that of an earlier run" in done.stderr) == (1, True)


@pytest.mark.parametrize(
    ("folder", "cause"),
    [("plan.json", "it is not a folder"), ("no/cards", "its folder does not exist")],
)
def test_a_bad_folder_is_refused_before_any_work(folder, cause):
    done = run(*SOLVE, "--cards", folder)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"{Path(folder)}: cannot be written: {cause}" in done.stderr
