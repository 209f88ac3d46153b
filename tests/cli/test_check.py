import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from draybench.dispatch.outputs import SUFFIXES, render
from draybench.instances import load_solution, save, save_solution
from support import terminal
from support.dispatch import ByHand, morning_rush, report_of, run, two_shifts


@pytest.fixture(autouse=True)
def _in_a_yard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(morning_rush(), "rush.json")


def test_a_valid_plan_passes_with_its_certified_bound():
    """The JSON has the promised keys, and the text says that the fleet is proven."""
    save_solution(report_of(morning_rush()).result.solution, "plan.json")
    done = run("check", "rush.json", "plan.json", "--json")
    expected = {"valid": True, "trucks": 4, "violations": [], "certified_bound": 4}
    assert done.returncode == 0
    assert json.loads(done.stdout).items() >= expected.items()
    assert json.loads(done.stdout)["co2_kg"] == pytest.approx(139.342)
    assert (
        "at least 4 trucks, so no plan has fewer" in run("check", "rush.json", "plan.json").stdout
    )


def test_every_violation_is_listed():
    """With all trips on one truck, three of them overlap the first."""
    solution = report_of(morning_rush()).result.solution
    trips = tuple(trip._replace(truck=1) for trip in solution.trips)
    save_solution(replace(solution, trips=trips), "plan.json")
    done = run("check", "rush.json", "plan.json")
    assert done.returncode == 1
    assert "invalid: 3 violations" in done.stdout
    assert done.stdout.count("starts before the truck is back") == 3


def test_a_claim_beyond_the_certificate_is_unverified_but_no_fault():
    """The prices prove 2 trucks, and the file claims 4."""
    save_solution(
        report_of(morning_rush(), ByHand(tolls=False, bound=4)).result.solution, "plan.json"
    )
    done = run("check", "rush.json", "plan.json")
    assert done.returncode == 0
    assert "Unverified\n- The claimed bound of 4 trucks is beyond" in done.stdout


def test_a_proof_that_there_is_no_plan_is_confirmed():
    """It is still no plan, so the exit status is 1."""
    problem = morning_rush(terminals=[terminal("Pier A", 7.5, 5, 25, 1)])
    save(problem, "rush.json")
    save_solution(report_of(problem).result.proof, "plan.json")
    done = run("check", "rush.json", "plan.json")
    assert done.returncode == 1
    assert "proves that the instance has no plan" in done.stdout


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("starts_at", ["22:00", "2026-03-02 22:00"])
def test_a_plan_kept_as_a_table_is_read_back(suffix, starts_at):
    """Past midnight too, and with a name that looks like a formula."""
    problem = morning_rush("洋山", "=1+1", starts_at=starts_at)
    save(problem, "rush.json")
    Path(f"plan{suffix}").write_bytes(render(report_of(problem), suffix))
    verdict = json.loads(run("check", "rush.json", f"plan{suffix}", "--json").stdout)
    assert (verdict["valid"], verdict["trucks"]) == (True, 4)


def test_a_workbook_edited_by_hand_is_judged():
    """Truck 1's second trip is moved to before it is back from its first."""
    Path("plan.xlsx").write_bytes(render(report_of(morning_rush()), ".xlsx"))
    book = openpyxl.load_workbook("plan.xlsx")
    book["Trips"]["E3"] = "06:50"
    book.save("plan.xlsx")
    done = run("check", "rush.json", "plan.xlsx")
    assert done.returncode == 1
    assert "starts before the truck is back" in done.stdout


def text_of(name):
    if name.endswith(".xlsx"):
        return str([list(sheet.values) for sheet in openpyxl.load_workbook(name)])
    return Path(name).read_text("utf-8")


def test_a_plan_edited_by_hand_is_written_again_with_its_trucks_names():
    """They survive the way from JSON through CSV and the workbook, back to JSON."""
    problem, plan = two_shifts()
    save(problem, "rush.json")
    save_solution(plan, "plan.json")
    assert run("check", "rush.json", "plan.json", "-o", "plan.csv").returncode == 0
    Path("plan.csv").write_text(text_of("plan.csv").replace("KX 7", "Blue"), "utf-8")
    assert run("check", "rush.json", "plan.csv", "-o", "plan.xlsx").returncode == 0
    assert (
        run("check", "rush.json", "plan.xlsx", "-o", "new.json", "-o", "new.html").returncode == 0
    )
    again = load_solution("new.json", problem)
    assert [(again.truck_name(trip.truck), *trip[1:]) for trip in again.trips] == [
        ({1: "KX 12", 2: "Blue"}[trip.truck], *trip[1:]) for trip in plan.trips
    ]
    assert "Blue" in text_of("new.html")


def test_an_invalid_plan_is_not_written_and_neither_input_is_overwritten():
    Path("plan.csv").write_text("truck,order,period,start\n1,Aurora,1,06:00\n")
    done = run("check", "rush.json", "plan.csv", "-o", "plan.html")
    assert (done.returncode, Path("plan.html").exists()) == (1, False)
    assert "plan.html was not written" in done.stderr
    for name in "plan.csv", "rush.json":
        assert "it is the input" in run("check", "rush.json", "plan.csv", "-o", name).stderr


def test_a_partial_plan_lists_what_is_left_over_with_its_cut_off():
    """Two of the seven containers go. Its tables read back as the same plan."""
    Path("two.csv").write_text("truck,order,period,start\n1,Aurora,1,06:00\n1,Aurora,2,07:00\n")
    outputs = [f"--output=plan{suffix}" for suffix in SUFFIXES]
    done = run("check", "rush.json", "two.csv", "--partial", *outputs)
    assert done.returncode == 0
    assert re.search(r"Delivered +2 of 7\n.*Aurora +Pier A +5 +10:00", done.stdout, re.S)
    for name in "plan.csv", "plan.svg":
        assert "Left over: 5 of Aurora for Pier A (cut-off 10:00)" in text_of(name)
    assert "('Aurora', 'Pier A', 5, datetime.timedelta(seconds=36000)" in text_of("plan.xlsx")
    assert re.search(r"Left over.*Aurora.*Pier A.*>5<.*10:00", text_of("plan.html"), re.S)
    assert "traditional way" not in text_of("plan.html")
    for name in "plan.json", "plan.csv", "plan.xlsx":
        verdict = json.loads(run("check", "rush.json", name, "--partial", "--json").stdout)
        assert (verdict["valid"], verdict["delivered"]) == (True, 2)
        assert (verdict["left_over"], verdict["cut_offs"]) == ({"Aurora": 5}, {"Aurora": "10:00"})


def test_a_missing_plan_is_bad_input():
    """It is not an invalid plan."""
    done = run("check", "rush.json", "lost.json")
    assert (done.returncode, done.stdout) == (2, "")
    assert "lost.json" in done.stderr
