"""How the checker's messages name the trucks, trips and periods of a plan."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .problem import Problem, Terminal

_ROWS_NAMED = 6


@dataclass(frozen=True)
class Wording:
    """The names that a plan's author knows.

    Attributes
    ----------
    truck_name
        `Solution.truck_name` of the plan.
    rows
        Each trip's place in its table, or nothing if the plan came from none.
    """

    problem: Problem
    truck_name: Callable[[int], str]
    rows: Sequence[str]

    def truck(self, number: int) -> str:
        """Begin a sentence about a truck: ``Truck 4``, ``Truck KX 12``."""
        name = self.truck_name(number)
        return name if name.casefold().startswith("truck") else f"Truck {name}"

    def period(self, terminal: Terminal, number: int) -> str:
        """Name a period with its times: ``period 2 (09:00 to 10:00)``."""
        times = self.problem.span(*self.problem.periods_of(terminal)[number - 1])
        return f"period {number} ({times})"

    def places(self, positions: Sequence[int]) -> str:
        """Point to some trips in their table: `` (row 7, row 9)``, or nothing without a table."""
        if not self.rows or not positions:
            return ""
        named = ", ".join(self.rows[position] for position in sorted(positions)[:_ROWS_NAMED])
        more = len(positions) - _ROWS_NAMED
        return f" ({named} and {more} more)" if more > 0 else f" ({named})"
