from pathlib import Path

import pytest

from draybench.bench import write_plan
from draybench.dispatch.outputs import SUFFIXES, font_warning, render
from draybench.instances import InputError, load_solution
from draybench.model import Solution, check
from draybench.solvers import Result, solve
from support.dispatch import ByHand, morning_rush, report_of

RUSH = morning_rush()
RESULT = solve(RUSH, ByHand())


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_bare_plan_is_written_in_every_form(suffix, tmp_path):
    path = tmp_path / f"plan{suffix}"
    write_plan(RUSH, Solution("rush", RESULT.solution.trips), str(path))
    if suffix in (".json", ".csv", ".xlsx"):
        assert sorted(load_solution(path, RUSH).trips) == sorted(RESULT.solution.trips)
    else:
        assert (b"PNG" if suffix == ".png" else b"rush") in path.read_bytes()


def test_a_results_page_has_the_saving_and_places_that_were_tried(tmp_path):
    write_plan(RUSH, RESULT, tmp_path / "plan.html", advice_s=60)
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "against the traditional way" in page
    assert "such a plan was found and checked" in page


def test_a_bare_plans_bound_is_only_what_its_certificate_proves(tmp_path):
    """The prices prove 2 trucks, and the plan claims 4."""
    plan = solve(RUSH, ByHand(tolls=False, bound=4)).solution
    write_plan(RUSH, plan, tmp_path / "plan.html")
    assert "at least 2 trucks, gap 2" in (tmp_path / "plan.html").read_text("utf-8")


def test_a_proof_that_there_is_no_plan_is_written(tmp_path):
    short = RUSH.with_fleet(3)
    write_plan(short, solve(short, ByHand()).proof, tmp_path / "plan.json")
    assert check(short, load_solution(tmp_path / "plan.json", short)).certified_infeasible


@pytest.mark.parametrize(
    ("problem", "plan", "name", "cause"),
    [
        (RUSH, Solution("rush", RESULT.solution.trips[1:]), "p.csv", "gets 6 containers"),
        (RUSH.with_fleet(3), RESULT, "p.csv", "uses 4 trucks"),
        (RUSH, Solution("rush", infeasible=True), "p.json", "holds no plan"),
        (RUSH, Result("rush", "mine", "unknown"), "p.json", "no plan to write"),
        (RUSH, RESULT.solution.trips, "p.csv", "Result or a Solution, not a tuple"),
        (RUSH, Result("other", "mine", "infeasible"), "p.json", "is for other, not rush"),
        (RUSH, RESULT, "p.doc", "must end in one of"),
    ],
)
def test_nothing_is_written_unchecked(problem, plan, name, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        write_plan(problem, plan, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_missing_font_is_named():
    """No font has a glyph for U+3134A, a rare Chinese character. A workbook draws nothing."""
    assert "Noto Sans CJK SC" in font_warning(["\U0003134a"], [Path("plan.PNG")])
    assert font_warning(["\U0003134a"], [Path("plan.xlsx")]) is None
    assert font_warning(["Aurora"], [Path("plan.png")]) is None


@pytest.mark.parametrize("suffix", [".html", ".svg"])
def test_control_characters_are_shown_as_text(suffix):
    report = report_of(morning_rush("Pier\x1b[2J", "\x00z\uffff"))
    content = render(report, suffix).decode()
    assert r"Pier\x1b[2J" in content
    assert not set(content) & {"\x00", "\x1b", "\uffff"}
