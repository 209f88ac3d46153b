"""The control: an optimiser that cannot beat this one owes its plans to the decoder."""

from dataclasses import dataclass

import numpy as np

from .box import BlackBox
from .solver import BlackBoxSolver

_KEYS_PER_DRAW = 20_000


@dataclass(frozen=True)
class RandomSearch(BlackBoxSolver):
    """Score uniformly random vectors of the black box, and keep the best plan."""

    def search(self, box: BlackBox) -> None:
        random = np.random.default_rng(box.seed)
        while True:
            box(random.random((_KEYS_PER_DRAW // box.dimension + 1, box.dimension)))
