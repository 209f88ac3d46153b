from dataclasses import replace

import pytest

from draybench.instances import best_known_table, load, save_solution
from draybench.solvers import solve
from support.dispatch import run


@pytest.fixture
def submit(tmp_path, monkeypatch):
    """Submit plans for the paper's instance to an empty table."""
    (tmp_path / "plans").mkdir()
    (tmp_path / "table.csv").write_text("header\n")
    monkeypatch.setattr(best_known_table, "TABLE", tmp_path / "table.csv")

    def submit(solution, by, *options):
        save_solution(solution, tmp_path / "plan.json")
        return run("submit", "paper", tmp_path / "plan.json", "--by", by, *options)

    return submit


@pytest.fixture(scope="module")
def optimal():
    return solve(load("paper"), "colgen").solution


def record():
    (row,) = best_known_table.read_table()
    return row.found_by, row.trucks, row.certified_bound, row.trucks_bound


def test_a_better_plan_takes_the_credit_and_a_certificate_does_not(submit, optimal):
    """Bare claims are dropped, and a tie changes nothing."""
    greedy = solve(load("paper"), "greedy")
    assert submit(greedy.solution, "first").returncode == 0
    assert record() == ("first", greedy.trucks, 0, 0)
    assert submit(replace(optimal, certificate=None), "second").returncode == 0
    assert record() == ("second", 30, 0, 0)
    assert submit(optimal, "third").returncode == 0
    assert record() == ("second", 30, 30, 30)
    tie = submit(optimal, "fourth")
    assert (tie.returncode, record()) == (1, ("second", 30, 30, 30))
    assert "no better" in tie.stderr


def test_an_exact_solvers_bound_is_kept_on_request(submit, optimal):
    """It stays apart from the certified one."""
    submit(replace(optimal, certificate=None), "flow", "--trust-bounds")
    assert record() == ("flow", 30, 0, 30)


def test_an_invalid_plan_is_not_stored(submit, optimal):
    """The checker's reason is shown."""
    refused = submit(replace(optimal, trips=optimal.trips[1:]), "someone")
    assert (refused.returncode, best_known_table.read_table()) == (1, [])
    assert "instead of" in refused.stderr
