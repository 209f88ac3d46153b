"""Each file has the form that its name says, and the files of version 0.1 open whole."""

import gc
import zipfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from draybench.instances import InputError, best_known, load, load_solution, save, save_solution
from draybench.model import Solution, Trip, check
from support import two_vessels
from support.tables import YARD, write

RELEASED = Path(__file__).parents[1] / "data" / "released" / "0.1"
PLAN = Solution("two-vessels", (Trip(1, "Aurora", 1, 0), Trip(2, "=007", 4, 150, 3)))


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_instances_that_version_0_1_wrote(suffix):
    """One is built in; the other has dates and waits by period."""
    assert load(RELEASED / f"paper{suffix}") == load("paper")
    dated = replace(load("port-2-1"), starts_at="2026-03-02 06:00")
    assert load(RELEASED / f"port{suffix}") == dated


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_plans_that_version_0_1_wrote(suffix):
    """Every form has the same trips, which are valid and need no note."""
    problem, notes = load(RELEASED / "port.json"), []
    plan = load_solution(RELEASED / f"port-plan{suffix}", problem, notes.append)
    whole = load_solution(RELEASED / "port-plan.json", problem)
    assert Counter(plan.trips) == Counter(whole.trips)
    assert (check(problem, plan).valid, notes) == (True, [])
    assert check(problem, whole).certified_bound == best_known("port-2-1").certified_bound


def test_json_that_version_0_1_saved_under_a_workbooks_name(tmp_path):
    """Its content tells what it is."""
    (path := tmp_path / "plan.xlsx").write_bytes((RELEASED / "port-plan.json").read_bytes())
    assert load_solution(path, load(RELEASED / "port.json")).certificate


@pytest.mark.parametrize(
    ("suffix", "start"),
    [(".json", "{"), (".sol", "{"), (".txt", "{"), (".csv", "truck,"), (".TSV", "truck\t")],
)
def test_the_suffix_chooses_the_form(tmp_path, suffix, start):
    """A suffix that names no form gets JSON. Each file reads back."""
    problem = two_vessels()
    save(problem, instance := tmp_path / f"yard{suffix}")
    save_solution(PLAN, plan := tmp_path / f"plan{suffix}")
    assert plan.read_text("utf-8-sig").startswith(start)
    assert (load(instance), load_solution(plan, problem).trips) == (problem, PLAN.trips)


def test_a_plan_saved_as_xlsx_is_a_workbook(tmp_path):
    """It cannot hold the claim that there is no plan."""
    save_solution(PLAN, path := tmp_path / "plan.xlsx")
    assert zipfile.is_zipfile(path)
    assert load_solution(path, two_vessels()).trips == PLAN.trips
    with pytest.raises(InputError, match="cannot say that there is no plan"):
        save_solution(Solution("none", infeasible=True), path)


@pytest.mark.parametrize("name", ["a.xls", "a.ods", "a.html", "a.PDF", "a.json.gz"])
def test_a_suffix_of_another_form_is_refused(tmp_path, name):
    """Nothing is written."""
    for saver, content in ((save, two_vessels()), (save_solution, PLAN)):
        with pytest.raises(InputError, match="is another form"):
            saver(content, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_named_encoding(tmp_path):
    """It gives way to a file's own mark, and leaves JSON in UTF-8 alone."""
    text = YARD.replace("Pier A", "부산 신항")
    problem = load(write(tmp_path, text.encode("cp949")), encoding="cp949")
    assert problem.terminals[0].name == "부산 신항"
    for suffix in (".json", ".csv"):
        save(problem, tmp_path / f"copy{suffix}")
        assert load(tmp_path / f"copy{suffix}", encoding="cp949") == problem


@pytest.mark.parametrize(
    ("encoding", "cause"),
    [("korean?!x", "is unknown"), ("hex", "is unknown"), ("ascii", "line 2: is not in the enc")],
)
def test_a_wrong_encoding(tmp_path, encoding, cause):
    """The message names the option."""
    with pytest.raises(InputError, match=cause) as raised:
        load(write(tmp_path, YARD.replace("Aurora", "Süd")), encoding=encoding)
    assert "--encoding" in str(raised.value)
    assert gc.isenabled()  # Reading pauses it.
