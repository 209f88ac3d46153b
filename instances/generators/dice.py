"""Random draws that are the same in every release of Python."""

from collections.abc import Sequence
from random import Random


class Dice(Random):
    """Draws only on `random.Random.random`, whose sequence Python promises to keep."""

    def between(self, low: int, high: int) -> int:
        """Return a whole number from ``low`` to ``high``, both included."""
        return low + int(self.random() * (high - low + 1))

    def pick(self, options: Sequence[int]) -> int:
        """Return one of ``options``."""
        return options[self.between(0, len(options) - 1)]
