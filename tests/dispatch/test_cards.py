import re
from dataclasses import replace

import pytest

from draybench.dispatch import cards, write_cards
from draybench.model import InputError, Solution, Trip
from support.dispatch import morning_rush, own_board, two_shifts
from support.outputs import words_of


def words_in(path):
    return words_of(path.read_text("utf-8"))


def four_trucks(*names):
    """Return `morning_rush` with a plan in which the trucks have these names."""
    trips = [Trip(1, "Aurora", hour + 1, 60 * hour) for hour in range(4)]
    trips += [Trip(truck, "Aurora", 1, 0) for truck in (2, 3, 4)]
    return morning_rush(), Solution("rush", tuple(trips), truck_names=names)


def test_a_card_has_one_drivers_work_and_needs_no_other_file(tmp_path):
    """The held appointment ends at 07:45, and the real cut-off is 16:00."""
    written = write_cards(*own_board(), tmp_path / "cards", partial=True)
    names = {truck: path.name for truck, path in written.items()}
    assert names == {"T-2": "truck-T-2-Ana-Lima.html", "T-3": "truck-T-3.html"}
    assert (
        "Truck T-2 , Ana Lima Mon 2026-03-02, 07:00–08:35 (1:35 h) "
        "1. Pier A Load 07:00 Leave 07:10 Arrive 07:20 Unload 08:25 Done 08:35 "
        "Take ABCU1000011 . Held appointment 07:15–07:45, cut-off 16:00. "
        "Booking : 007 Customer : =1+1 "
        "Bring back Lyra . Appointment 07:00–08:00, free until 11:00."
    ) in words_in(written["T-2"])
    html = written["T-2"].read_text("utf-8")
    assert not re.search(r"Aurora|T-3|<script|src=|@import|href=\"(?!data:)|url\(", html)


def test_a_card_has_all_of_its_drivers_shifts(tmp_path):
    problem, plan = two_shifts()
    plan = replace(plan, trips=(plan.trips[0], Trip(1, "ABCU1000011", 2, 1400)))
    words = words_in(write_cards(problem, plan, tmp_path, partial=True)["KX 12"])
    assert re.findall(r"\w+ 2026-03-0\d(?=, )", words) == ["Mon 2026-03-02", "Tue 2026-03-03"]


def test_names_stay_text(tmp_path):
    hostile = '</title><script>"'
    problem, plan = own_board(hostile, hostile)
    problem = replace(problem, details={hostile: {hostile: hostile}})
    card = write_cards(problem, plan, tmp_path, partial=True)["T-2"]
    assert "<script" not in card.read_text("utf-8")
    assert words_in(card).count(hostile) == 5


@pytest.mark.parametrize(
    ("names", "stems"),
    [
        (("../a", "a/", "A?", "CON"), ["truck-a", "truck-a_2", "truck-A_3", "truck-CON"]),
        (("", "Truck 9", "..", "𠀀" * 200), ["truck-1", "Truck-9", "truck", "truck-" + "𠀀" * 50]),
    ],
)
def test_file_names_are_safe_and_distinct(names, stems, tmp_path):
    written = write_cards(*four_trucks(*names), tmp_path)
    assert list(written.values()) == [tmp_path / f"{stem}.html" for stem in stems]
    assert set(tmp_path.iterdir()) == set(written.values())


def test_an_earlier_card_is_replaced_or_withdrawn_and_the_users_files_stay(tmp_path):
    earlier = write_cards(*four_trucks("A", "B", "C", "D"), tmp_path)
    theirs = {"truck-E.html": b"mine", "kept.html": earlier["A"].read_bytes(), "notes.txt": b""}
    for name, content in theirs.items():
        (tmp_path / name).write_bytes(content)
    written = write_cards(*four_trucks("B", "E", "C", "D"), tmp_path)
    assert (written["B"], written["E"].name) == (earlier["B"], "truck-E_2.html")
    assert words_in(written["B"]).count("Take Aurora") == 4
    assert "This card is withdrawn" in words_in(earlier["A"])
    assert "Aurora" not in words_in(earlier["A"])
    assert {name: (tmp_path / name).read_bytes() for name in theirs} == theirs
    assert write_cards(*four_trucks("A", "B", "C", "D"), tmp_path) == earlier


def test_a_card_that_cannot_be_replaced_is_named_and_the_others_are_written(tmp_path, monkeypatch):
    earlier = write_cards(*four_trucks("A", "B", "C", "D"), tmp_path)
    write = cards.write_atomically

    def refuse_a(path, content):
        if path == earlier["A"]:
            raise InputError(f"{path}: cannot be written")
        write(path, content)

    monkeypatch.setattr(cards, "write_atomically", refuse_a)
    with pytest.raises(InputError, match=r"truck-A\.html: .* still an earlier plan's"):
        write_cards(*four_trucks("B", "A", "C", "D"), tmp_path)
    assert words_in(earlier["B"]).count("Take Aurora") == 4


def test_no_card_is_written_unchecked(tmp_path):
    with pytest.raises(InputError, match="not valid"):
        write_cards(*own_board(), tmp_path / "cards")
    assert not list(tmp_path.iterdir())
