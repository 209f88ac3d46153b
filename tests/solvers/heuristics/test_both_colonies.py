"""What the two colonies share: parameters, threads and reports."""

from threading import active_count

import pytest

from draybench.instances import load
from draybench.model import InputError
from draybench.solvers import solve
from draybench.solvers.core.threads import ThreadTeam

COLONIES = pytest.mark.parametrize("name", ["aco", "aco-plus"])


def plan(name, instance="port-4-1", seed=1, threads=1, **parameters):
    problem, parameters = load(instance).with_fleet(None), {"iterations": 15} | parameters
    return solve(problem, name, seed=seed, threads=threads, parameters=parameters).solution


@COLONIES
@pytest.mark.parametrize("instance", ["paper", "port-4-1"])
def test_the_plan_depends_on_the_seed_and_not_on_the_threads(name, instance):
    """That holds for uneven shares of the ants, and for more threads than ants."""
    alone = plan(name, instance)
    assert all(plan(name, instance, threads=threads) == alone for threads in (1, 2, 3, 64))
    assert plan(name, instance, seed=2) != alone


@COLONIES
def test_alpha_0_switches_the_pheromone_off(name):
    """Evaporation changes the plan only while the ants heed the pheromone."""
    assert plan(name, alpha=0, rho=0.01) == plan(name, alpha=0, rho=0.2)
    assert plan(name, alpha=1, rho=0.01) != plan(name, alpha=1, rho=0.2)


@COLONIES
@pytest.mark.parametrize("ends", [(0, 0, 0), (10, 0, 1), (10, 20, 1), (10, 20, 0)])
def test_the_ends_of_every_range_give_a_plan(name, ends):
    """No weight overflows or vanishes, even for a single ant."""
    assert plan(name, "paper", ants=1, **dict(zip(("alpha", "beta", "rho"), ends, strict=True)))


@COLONIES
@pytest.mark.parametrize(
    ("key", "value"), [("ants", 0), ("iterations", 0), ("alpha", -1), ("beta", "nan"), ("rho", 1.5)]
)
def test_a_parameter_out_of_range_is_named(name, key, value):
    """The message gives the parameter and its range."""
    with pytest.raises(InputError, match=f"{key} must be from"):
        plan(name, **{key: value})


def test_a_helpers_error_reaches_the_caller():
    """The run ends instead of hanging, and leaves no thread behind."""

    def task(ants):
        if 3 in ants:
            raise MemoryError

    before = active_count()
    with pytest.raises(MemoryError), ThreadTeam(items=4, threads=2) as team:
        team.run(task)
    assert active_count() <= before
