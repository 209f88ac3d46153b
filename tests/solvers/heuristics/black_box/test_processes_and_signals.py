"""What must get through an optimiser, and what must not get round the budget."""

import multiprocessing

import numpy as np
import pytest

from draybench.instances import load
from draybench.model import InputError
from draybench.solvers import BlackBox, Budget, solve
from support.every_solver import installed
from support.suites import linux_only

BOXES = []


def score(keys):
    return BOXES[0](keys)


@linux_only
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_fork_cannot_score_outside_the_budget():
    """A box without a budget has no count to lose."""

    def in_a_fork(budget):
        BOXES[:] = [BlackBox(load("tiny-2-1"), budget)]
        with multiprocessing.get_context("fork").Pool(1) as pool:
            return pool.apply(score, (np.zeros(BOXES[0].dimension),))

    assert in_a_fork(None) == score(np.zeros(BOXES[0].dimension))
    with pytest.raises(InputError, match="nor used in a fork"):
        in_a_fork(Budget(evaluations=100))


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
def test_cma_es_does_not_take_an_interruption_for_convergence(monkeypatch, error):
    solver = installed("cma-es")()
    solver.warm_up()

    def interrupted(*arguments, **options):
        raise error

    monkeypatch.setattr("cma.CMAEvolutionStrategy.tell", interrupted)
    with pytest.raises(error):
        solve(load("tiny-3-1"), solver, evaluations=200)
