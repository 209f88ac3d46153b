"""Every solver's time, with its trucks and CO₂ beside it."""

import pytest

from draybench.instances import load
from draybench.solvers import solve
from draybench.solvers.solve import warm_up
from support.every_solver import SOLVERS, installed


@pytest.mark.parametrize("instance", ["tiny-3-1", "port-3-1", "paper"])
@pytest.mark.parametrize("name", SOLVERS)
def test_solver(benchmark, name, instance):
    """Time one run of at most 10 s on one thread, without imports and compiling."""
    solver, problem = installed(name)(), load(instance)
    benchmark.group = instance
    result = benchmark.pedantic(
        solve, (problem, solver), {"time_limit": 10, "threads": 1}, setup=lambda: warm_up(solver)
    )
    keys = "status", "trucks", "co2_kg", "trucks_bound"
    benchmark.extra_info.update({key: getattr(result, key) for key in keys})
    assert result.status in ("optimal", "feasible", "unsupported")
