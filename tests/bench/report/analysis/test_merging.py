"""Several folders in one leaderboard."""

from dataclasses import replace

import pytest

from draybench.bench.report import rank
from draybench.bench.report.analysis.merging import merge
from draybench.bench.report.render import notes
from draybench.model import InputError
from support.reports import instance, results, run


def merged(*parts):
    return rank(merge({f"folder-{number}": part for number, part in enumerate(parts, 1)}))


def gaps(board):
    return {standing.solver: round(standing.penalised_gap, 3) for standing in board.ranking}


def test_a_new_solver_is_ranked_on_the_instances_that_it_shares():
    """They are matched by content, with the best bound of any folder; the rest are named."""
    published = results([run("old", 33, "x"), run("old", 60, "y")])
    renamed = instance("x", bound=20).model_copy(update={"name": "my-x"})
    board = merged(results([run("new", 36, "my-x")], [renamed]), published)
    assert gaps(board) == {"old": 0.1, "new": 0.2}
    [remark] = notes.remarks(board)
    assert remark.startswith("Left out, as not every solver was given them: y.")
    assert not list(notes.alerts(board))


def test_claims_are_audited_across_folders():
    """A published plan refutes a new solver's bound."""
    board = merged(results([run("old", 31)]), results([run("new", 33, trucks_bound=33)]))
    assert [made.status for made in board.runs] == ["feasible", "invalid"]


def test_runs_of_one_solver_are_pooled_and_counted_once():
    """More seeds and more instances add up, and a finished run fills another folder's hole."""
    first = results([run("a", 33, "x")], missing=[("x", "a", 2)])
    second = results([run("a", 33, "x"), run("a", 39, "x", seed=2), run("a", 30, "y")])
    board = merged(first, second)
    assert (gaps(board), len(board.runs), board.missing) == ({"a": 0.1}, 3, ())


def test_namesakes_are_kept_apart():
    """One label for other code is two solvers, and one name for other content two instances."""
    first, second = results([run("a", 33)]), results([run("a", 36)])
    edited = [second.suite.solvers[0].model_copy(update={"code_version": "new"})]
    newer = replace(second, suite=second.suite.model_copy(update={"solvers": edited}))
    assert gaps(merged(first, newer)) == {"a (folder 1)": 0.1, "a (folder 2)": 0.2}
    other = results([run("a", 36)], [instance().model_copy(update={"fingerprint": "other"})])
    assert list(merged(first, other).references) == ["yard@yard", "yard@other"]


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"time_limit_s": 5}, "folder-2: time_limit_s is 5, but 10 in folder-1"),
        ({"threads": 2}, "threads is 2, but 1"),
        ({"memory_limit_mb": 100}, "memory_limit_mb is 100, but 4000"),
        ({"evaluations": 1000}, "evaluations is 1000, but not set"),
    ],
)
def test_different_limits_are_refused(limits, message):
    """The message names the limit and both folders."""
    with pytest.raises(InputError, match=message):
        merged(results([run("a", 33)]), results([run("b", 33)], **limits))


def test_nothing_in_common_is_refused():
    """There would be no instance to rank on."""
    with pytest.raises(InputError, match="no instance was given to every solver"):
        merged(results([run("a", 33, "x")]), results([run("b", 33, "y")]))


def test_other_processors_and_seeds_are_admitted():
    """The warning names both processors, above the ranking."""
    mine = results([run("b", 33, session="t"), run("b", 33, seed=2, session="t")])
    laptop = mine.provenance[0].model_copy(update={"id": "t", "processor": "Laptop"})
    board = merged(results([run("a", 33)]), replace(mine, provenance=(laptop,)))
    assert "different processors (Laptop; Test processor)" in next(notes.alerts(board))
    assert "1 to 2 seeds" in notes.summary(board)


def calibrated(solver, calibration_s, evaluations=None):
    made = run(solver, 33, session=solver, evaluations=evaluations)
    stored = results([made], evaluations=evaluations)
    machine = stored.provenance[0].model_copy(update={"id": solver, "calibration_s": calibration_s})
    return replace(stored, provenance=(machine,))


def test_different_speeds_get_a_warning():
    """The processors have one name, so only the calibration can tell."""
    [alert] = notes.alerts(merged(calibrated("a", 0.02), calibrated("b", 0.05)))
    assert "from 20 to 50 ms" in alert and "2.5 times as much work" in alert


@pytest.mark.parametrize(("calibration_s", "evaluations"), [(0.022, None), (0.05, 1000)])
def test_speeds_that_are_close_or_decide_nothing_get_none(calibration_s, evaluations):
    parts = calibrated("a", 0.02, evaluations), calibrated("b", calibration_s, evaluations)
    assert not list(notes.alerts(merged(*parts)))


def test_an_unknown_speed_is_admitted():
    """Earlier releases stored no calibration."""
    [remark] = notes.remarks(merged(calibrated("a", 0.02), calibrated("b", None)))
    assert "no calibration" in remark
