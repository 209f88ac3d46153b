"""The base of any solver that minimises a black box, and the two simplest.

Random search is the control: an optimiser that cannot beat it owes its plans to the decoder.
Simulated annealing follows Kirkpatrick, Gelatt and Vecchi (1983).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ....model import Problem
from ...interface import Budget, BudgetSpent, Outcome, require_range
from .box import ENCODINGS, BlackBox, Encoding

BOX_RULES = "own-periods", "drive-times", "yard-hours", "drivers", "imports", "held-appointments"

_KEYS_PER_DRAW = 20_000
_FIRST_COOLING_STEPS = 2_000


@dataclass(frozen=True, kw_only=True)
class BlackBoxSolver(ABC):
    """An optimiser of a black box.

    A subclass writes `search`. The box keeps every rule, but a subclass must name any beyond the
    first four in its own ``supports``. To add parameters, make it a frozen dataclass too.

    Attributes
    ----------
    evaluations
        The most vectors to score. The budget's own limit holds too.
    encoding
        That of the `BlackBox`.
    """

    evaluations: int | None = None
    encoding: Encoding = "slots"

    supports: ClassVar = ("own-periods", "drive-times", "yard-hours", "drivers")
    tunable: ClassVar[dict[str, object]] = {"encoding": list(ENCODINGS)}

    def __post_init__(self) -> None:
        require_range(self, evaluations=(1, 10**15))

    @abstractmethod
    def search(self, box: BlackBox) -> object:
        """Minimise ``box``, which keeps the best plan and ends the search when the budget is spent.

        Whatever this returns is ignored, unless it is an `Outcome`, such as ``unsupported``.
        """

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        limits = [limit for limit in (self.evaluations, budget.evaluations) if limit is not None]
        budget = replace(budget, evaluations=min(limits, default=None))
        box = BlackBox(problem, budget, encoding=self.encoding)
        answer = None
        with suppress(BudgetSpent):
            answer = self.search(box)
        return answer if isinstance(answer, Outcome) else Outcome(evaluations=box.evaluations)


@dataclass(frozen=True)
class RandomSearch(BlackBoxSolver):
    """Score uniformly random vectors of the black box, and keep the best plan."""

    supports: ClassVar = BOX_RULES

    def search(self, box: BlackBox) -> None:
        random = np.random.default_rng(box.seed)
        while True:
            box(random.random((_KEYS_PER_DRAW // box.dimension + 1, box.dimension)))


@dataclass(frozen=True)
class Annealing(BlackBoxSolver):
    """Simulated annealing on the black box: each step draws a few keys afresh.

    Attributes
    ----------
    start_temperature, end_temperature
        In trucks. A step that is worse by the temperature is taken with probability 1/e.
    keys_per_step
        How many keys a step draws afresh, on average.
    """

    start_temperature: float = 0.1
    end_temperature: float = 0.01
    keys_per_step: float = 2.0

    supports: ClassVar = BOX_RULES
    tunable: ClassVar = BlackBoxSolver.tunable | {
        "start_temperature": (0.01, 1.0, "log"),
        "end_temperature": (0.0001, 0.1, "log"),
        "keys_per_step": (1.0, 30.0, "log"),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range(self, start_temperature=(1e-9, 1000), end_temperature=(1e-9, 1000))
        require_range(self, keys_per_step=(1, 10**6))

    def search(self, box: BlackBox) -> None:
        random = np.random.default_rng(box.seed)
        current = random.random(box.dimension)
        fitness = box(current)
        for temperature in self._temperatures(box.budget.evaluations if box.budget else None):
            count = min(random.geometric(1 / self.keys_per_step), box.dimension)
            positions, keys = random.random((2, count))
            neighbour = current.copy()
            neighbour[(positions * box.dimension).astype(int)] = keys
            if (new := box(neighbour)) - fitness <= random.exponential(temperature):
                current = neighbour
                fitness = new

    def _temperatures(self, evaluations: int | None) -> Iterator[float]:
        """Cool geometrically over all the evaluations, or again and again, each time twice as long.

        The clock plays no part, so a run with more time only continues one with less.
        """
        steps = evaluations or _FIRST_COOLING_STEPS
        fall = self.end_temperature / self.start_temperature
        while True:
            for step in range(steps):
                yield self.start_temperature * fall ** (step / steps)
            steps *= 2
