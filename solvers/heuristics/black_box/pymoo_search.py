"""How a pymoo algorithm is run on a box, within the time and the memory."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cache
from time import monotonic
from typing import Any

import numpy as np

from ...core.warm_up import WARM_UP_PROBLEM
from ...interface import Budget, Outcome
from .box import BlackBox
from .solver import BlackBoxSolver

_MOST_NUMBERS = 4_000_000  # A generation makes some twenty arrays of this size, in about a second.


@dataclass(frozen=True)
class PymooSolver(BlackBoxSolver):
    """Runs a pymoo algorithm until the budget is spent, and afresh whenever it has converged."""

    @abstractmethod
    def algorithm(self, dimension: int, random: np.random.Generator) -> Any:
        """Return a new pymoo algorithm."""

    @abstractmethod
    def numbers_held(self, dimension: int) -> int:
        """Return the size of the algorithm's largest arrays, which its time and memory follow."""

    def tell(self, algorithm: Any, population: Any) -> None:
        """Give the algorithm its scored population."""
        algorithm.tell(population)

    def warm_up(self) -> None:
        """Import all that pymoo needs for this algorithm."""
        _run_briefly(type(self))

    def search(self, box: BlackBox) -> Outcome | None:
        if self.numbers_held(box.dimension) > _MOST_NUMBERS:
            message = f"With {box.dimension:,} keys, this population needs too much memory; try sa."
            return Outcome(status="unsupported", message=message)
        budget, random, longest_s = box.budget or Budget(), np.random.default_rng(box.seed), 0.0
        algorithm, population = self._started(box, random), None
        # The box cannot end pymoo's own work between two calls, so there must be time for that.
        while budget.remaining_s() > longest_s:
            started = monotonic()
            if population is not None:
                self.tell(algorithm, population)
            if not algorithm.has_next() or (population := algorithm.ask()) is None:
                algorithm, population = self._started(box, random), None
                continue
            longest_s = max(longest_s, monotonic() - started)
            algorithm.evaluator.eval(algorithm.problem, population)
        return None

    def _started(self, box: BlackBox, random: np.random.Generator) -> Any:
        from pymoo.config import Config
        from pymoo.core.problem import Problem
        from pymoo.core.termination import NoTermination

        class OnTheBox(Problem):
            def _evaluate(self, x: Any, out: Any, *args: Any, **kwargs: Any) -> None:
                out["F"] = box(x)

        Config.warnings["not_compiled"] = False
        return self.algorithm(box.dimension, random).setup(
            OnTheBox(n_var=box.dimension, xl=0.0, xu=1.0),
            termination=NoTermination(),
            seed=int(random.integers(1, 2**31)),
        )


@cache
def _run_briefly(solver: type[PymooSolver]) -> None:
    solver(evaluations=210).solve(WARM_UP_PROBLEM, Budget())
