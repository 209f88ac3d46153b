"""The places that a plan books, in each of the terminals' pools. Held containers take none."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ..model import Problem, Solution, Terminal


class Pool(NamedTuple):
    """The places of one quota, and by period from 1, the containers that take them.

    Attributes
    ----------
    places_for
        ``exports``, ``imports``, or ``both`` if they share the quota. It is empty in an instance
        without imports.
    """

    terminal: Terminal
    places_for: str
    quota: tuple[int, ...]
    exports: Counter[int]
    imports: Counter[int]

    def booked(self, period: int) -> int:
        """Return the places to book in a period."""
        return self.exports[period] + self.imports[period]

    @property
    def periods(self) -> set[int]:
        """The periods with a place to book."""
        return {*self.exports, *self.imports}


def pools(problem: Problem, plan: Solution) -> Iterator[Pool]:
    """Yield each terminal's pool, and after it any that its imports have to themselves."""
    booked = defaultdict(Counter[int])
    for trip in plan.trips:
        order = problem.orders_by_name[trip.order]
        booked[order.terminal, problem.quota_of(order), order.direction][trip.period] += 1
    for terminal in problem.terminals:
        exports = booked[terminal.name, "quota", "export"]
        if problem.has_imports and terminal.import_quota is not None:
            imports = booked[terminal.name, "import_quota", "import"]
            yield Pool(terminal, "exports", terminal.quota, exports, Counter())
            yield Pool(terminal, "imports", terminal.import_quota, Counter(), imports)
        else:
            imports = booked[terminal.name, "quota", "import"]
            places_for = "both" if problem.has_imports else ""
            yield Pool(terminal, places_for, terminal.quota, exports, imports)
