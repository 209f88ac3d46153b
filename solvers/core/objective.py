"""What a search minimises, and between which values."""

from math import ceil
from typing import NamedTuple

from .schedule import Schedule

_BACK_END_TOLERANCE = 1e-4


class Objective(NamedTuple):
    """Either `FEWEST_TRUCKS`, or the `least_cost` of a fleet. It passes straight into kernels.

    Attributes
    ----------
    fleet
        The trucks whose cost is minimised. It has no meaning if the objective ``counts_trucks``.
    partial
        Whether the cost is what plans leave over of the counted class. Trips then cost nothing.
    """

    counts_trucks: bool
    fleet: int
    partial: bool

    @property
    def cost_weight(self) -> float:
        """What a unit of a trip's cost adds to the objective."""
        return 0.0 if self.counts_trucks or self.partial else 1.0


FEWEST_TRUCKS = Objective(counts_trucks=True, fleet=0, partial=False)


def least_cost(fleet: int, partial: bool = False) -> Objective:
    """Return the objective of the least cost with at most ``fleet`` trucks."""
    return Objective(counts_trucks=False, fleet=fleet, partial=partial)


def rounded_up(bound: float) -> int:
    """Return the least whole number that a bound allows, forgiving floating-point noise."""
    return ceil(bound - 1e-6 - 1e-11 * abs(bound))


class Goal(NamedTuple):
    """The values of an objective that an exact search looks for.

    Attributes
    ----------
    least
        A known bound: a plan that reaches it ends the search.
    most
        The cutoff: plans worth more are of no interest.
    start
        A plan worth at most ``most`` to start from.
    """

    least: int
    most: int
    objective: Objective = FEWEST_TRUCKS
    start: Schedule | None = None

    @property
    def most_trucks(self) -> int:
        """The most trucks that a plan of interest has."""
        return self.most if self.objective.counts_trucks else self.objective.fleet

    def whole_bound(self, bound: float) -> int:
        """Round up a back end's bound, forgiving its noise. It says nothing beyond the cutoff."""
        return ceil(min(max(bound - _BACK_END_TOLERANCE, self.least), self.most + 1))
