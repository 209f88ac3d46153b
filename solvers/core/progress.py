"""Reports a search's improvements without letting the reports crowd out the search."""

from collections.abc import Callable
from time import monotonic

from ..interface import Budget, Outcome

_FREE_S = 0.005
_SEARCH_PER_REPORT = 5


class Herald:
    """Reports news at once, unless the last report was both slow and recent.

    Checking a plan of many thousand trips takes longer than finding the next one. News that is held
    back goes out at a later call, if nothing better has replaced it.
    """

    def __init__(self, budget: Budget, news: Callable[[], Outcome], quiet_s: float = 0.0) -> None:
        self._budget, self._news = budget, news
        self._unreported, self._slowest_s = False, 0.0
        self._quiet_until = monotonic() + quiet_s

    def update(self, improved: bool = False) -> None:
        """Note whether there is news, and report any if a report is due."""
        self._unreported |= improved
        if self._unreported and (started := monotonic()) >= self._quiet_until:
            self._budget.report(self.unreported())
            took_s = monotonic() - started
            self._slowest_s = max(self._slowest_s, took_s)
            self._quiet_until = started + took_s + _SEARCH_PER_REPORT * max(took_s - _FREE_S, 0)

    def out_of_time(self) -> bool:
        """Return whether the search must end now, if its last plan is to be checked in time."""
        return self._budget.remaining_s() <= self._slowest_s

    def unreported(self) -> Outcome:
        """Return whatever is still held back, as a solver's last word."""
        unreported, self._unreported = self._unreported, False
        return self._news() if unreported else Outcome()
