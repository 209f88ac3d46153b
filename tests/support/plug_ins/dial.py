"""A solver whose plans are good only in one corner of its parameters."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from draybench.model import Trip
from draybench.solvers import Outcome

# The two vessels' seven containers, each with its period and start.
BOOKINGS = [("Aurora", 1, 0)] * 2 + [("Aurora", 2, 33)] + [("Borealis", 2, 33)] * 2
BOOKINGS += [("Borealis", 4, 153)] * 2


@dataclass(frozen=True)
class Dial:
    """Needs 7 trucks for the two vessels. A ``rate`` above 0.5 saves one, and ``reuse`` another."""

    rate: float = 0.1
    style: str = "plain"
    size: int = 3
    tunable: ClassVar = {"rate": (0.01, 1.0, "log"), "style": ["plain", "reuse"], "size": (1, 9)}

    def __post_init__(self):
        if self.style == "reuse" and self.rate < 0.05:
            raise ValueError("reuse needs a rate of at least 0.05")

    def solve(self, problem, budget):
        with Path("calls.txt").open("a") as file:
            print(problem.name, self, file=file)
        trucks = [1, 2, 3, 4, 5, 1 if self.rate > 0.5 else 6, 2 if self.style == "reuse" else 7]
        trips = [Trip(truck, *booking) for truck, booking in zip(trucks, BOOKINGS, strict=True)]
        return Outcome(trips, evaluations=budget.evaluations)
