"""Choosing the solvers, the instances and a control."""

from pathlib import Path

import pytest
from pytest import approx

from draybench.bench.report import files, rank
from draybench.bench.report.analysis.choice import Choice, family_of
from draybench.bench.report.analysis.merging import merge
from draybench.bench.report.render import notes
from draybench.model import InputError
from support import dispatch
from support.reports import instance, results, run

PUBLISHED = Path(__file__).parents[4] / "results"
LABELS = "a", "b", "grid[x=1]", "grid[x=2]"
FIELD = results(
    [run(s, 30 + worse * n, f"day-{n}") for n in range(1, 8) for worse, s in enumerate(LABELS)]
)


def solvers(board):
    return [standing.solver for standing in board.ranking]


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        (Choice(solvers=("b", "a")), ["a", "b"]),
        (Choice(solvers=("grid[x=1]",)), ["grid[x=1]"]),
        (Choice(solvers=("grid*",)), ["grid[x=1]", "grid[x=2]"]),
        (Choice(solvers=("b",), control="a"), ["a", "b"]),
    ],
)
def test_solvers_by_name_or_pattern(choice, expected):
    """A label's brackets are no pattern, and the control need not be named twice."""
    board = rank(FIELD, choice)
    assert solvers(board) == expected
    assert {made.solver for made in board.runs} == set(expected)


def test_instances_by_pattern():
    board = rank(FIELD, Choice(instances=("day-[12]", "day-6")))
    assert list(board.references) == ["day-1", "day-2", "day-6"]
    assert board.ranking[1].penalised_gap == approx(3 / 30)
    assert not board.left_out


def test_holm_counts_only_the_tests_against_the_control():
    """Winning all of 7 instances has p = 2/128: significant in three tests, but not in six."""
    assert [pair.p_value for pair in rank(FIELD).comparisons] == approx([6 * 2 / 128] * 6)
    board = rank(FIELD, Choice(control="b"))
    pairs = [("a", "b"), ("b", "grid[x=1]"), ("b", "grid[x=2]")]
    assert [pair[:2] for pair in board.comparisons] == pairs
    assert [pair.p_value for pair in board.comparisons] == approx([3 * 2 / 128] * 3)
    assert "3 of 3 solvers differ significantly from the control, b" in notes.significance(board)


def test_a_solver_that_is_not_chosen_still_gives_its_bound_and_its_evidence():
    runs = (
        run("exact", 30, exact=True, trucks_bound=30),
        run("a", 33),
        run("b", 33, trucks_bound=33),
    )
    board = rank(results(runs, [instance(bound=None)]), Choice(solvers=("a", "b")))
    assert board.ranking[0].penalised_gap == approx(0.1)
    assert [made.status for made in board.runs] == ["feasible", "invalid"]


def test_a_merge_keeps_every_instance_of_the_chosen_solvers():
    first = results([run(s, 30, "x") for s in "abc"])
    both = merge({"1": first, "2": results([run(s, 30, "y") for s in "ab"])})
    assert rank(both).left_out == ("y",)
    assert list(rank(both, Choice(solvers=("a", "b"))).references) == ["x", "y"]


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        (
            Choice(solvers=("a", "zz")),
            "--solver zz: matches nothing in these results; they have a, b",
        ),
        (Choice(instances=("week-*",)), r"--instance week-\*: matches nothing"),
        (Choice(control="zz"), "--control zz: matches nothing"),
        (Choice(control="grid*"), "the control must be one solver"),
    ],
)
def test_a_wrong_name_is_refused(choice, message):
    with pytest.raises(InputError, match=message):
        rank(FIELD, choice)


def test_a_control_that_never_ran_is_refused():
    stored = results([run("a", 30), run("b", status="skipped", message="needs an extra")])
    with pytest.raises(InputError, match="the control b has no runs: needs an extra"):
        rank(stored, Choice(control="b"))


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("day-7-1", "day"),
        ("port-hours-3-12", "port-hours"),
        ("day-roster-tightness80-trip120-7-131", "day-roster"),
        ("depot-door12-3", "depot-door12"),
        ("paper-11h", "paper"),
        ("depot_04@0123abcd", "depot"),
        ("2026", "2026"),
    ],
)
def test_families(name, family):
    assert family_of(name) == family


def test_the_leaders_over_three_published_suites(tmp_path, monkeypatch):
    """Of the library's 64 instances, one has no plan and two are scaled copies."""
    monkeypatch.setattr(files, "charts_for", lambda board: [])
    folders = [PUBLISHED / suite for suite in ("library", "hours", "drivers")]
    options = "--solver", "lns", "--solver", "aco-plus", "--control", "colgen"
    finished = dispatch.run("report", *folders, *options, "--output", tmp_path)
    said = " ".join(finished.stdout.split())
    assert "3 solvers, 64 instances" in said
    assert "tests over 61 instances" in said
    assert "for the 2 tests shown" in (tmp_path / "tables/tests.tex").read_text()
