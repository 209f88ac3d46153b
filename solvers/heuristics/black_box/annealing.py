"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on the keys."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...core.parameters import require_range
from .box import BlackBox
from .solver import BlackBoxSolver

_FIRST_COOLING_STEPS = 2_000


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
            places, keys = random.random((2, count))
            neighbour = current.copy()
            neighbour[(places * box.dimension).astype(int)] = keys
            if (new := box(neighbour)) - fitness <= random.exponential(temperature):
                current, fitness = neighbour, new

    def _temperatures(self, evaluations: int | None) -> Iterator[float]:
        """Cool geometrically over all the evaluations, or again and again, each time twice as long.

        The clock plays no part, so a run with more time only continues one with less.
        """
        steps, fall = (
            evaluations or _FIRST_COOLING_STEPS,
            self.end_temperature / self.start_temperature,
        )
        while True:
            for step in range(steps):
                yield self.start_temperature * fall ** (step / steps)
            steps *= 2
