import subprocess
import sys

import pytest

from draybench.instances import generate, load
from draybench.model import check
from draybench.solvers import solve
from draybench.solvers.kernels import jit


@pytest.mark.parametrize("seed", range(1, 11))
def test_it_proves_the_papers_optimum_and_stops(seed):
    """Its own prices certify 30, so it needs no time limit."""
    problem = load("paper")
    result = solve(problem, "lns", seed=seed, time_limit=None, parameters={"iterations": 1000})
    assert (result.status, result.trucks) == ("optimal", 30)
    assert check(problem, result.solution).certified_bound == 30


def test_with_the_fleet_proven_it_goes_on_to_co2():
    """It comes within 0.1% of the least that column generation proves."""
    problem = generate("port", terminals=2, seed=5)
    proven, reports = solve(problem, "colgen"), []
    found = solve(problem, "lns", parameters={"iterations": 1000}, on_progress=reports.append)
    assert (proven.status, found.trucks) == ("optimal", proven.trucks)
    assert found.co2_kg == pytest.approx(proven.co2_kg, rel=0.001)
    assert max(r.co2_kg for r in reports if r.trucks == found.trucks) > found.co2_kg


def test_the_plan_does_not_depend_on_how_the_clock_splits_the_work(monkeypatch):
    """Batches of one step give the same plan as long ones."""
    problem, limits = generate("port", seed=4), {"parameters": {"iterations": 30}}
    usual = solve(problem, "lns", **limits)
    monkeypatch.setattr(jit, "_BATCH_S", 0.0)
    assert solve(problem, "lns", **limits).solution == usual.solution


def test_it_loads_no_lp_or_mip_solver():
    """The bound comes from subgradient steps alone."""
    code = "import sys, draybench.solvers.heuristics.lns; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"highspy", "ortools", "pyomo", "scipy.optimize"} & set(loaded)
