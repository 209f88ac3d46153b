"""What to tell each driver after a replan, in sentences that can be read out on the phone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ..model import Problem, Trip
from ..solvers import Change, Replan
from ..solvers.replanning.changes import changes_between
from .appointments import appointment_min
from .time_labels import span_on_day, time_seen_from


class Calls:
    """The drivers whose work a replan changes, and the news for each."""

    def __init__(self, problem: Problem, replan: Replan) -> None:
        assert replan.solution is not None
        self._problem = problem
        self._now_min = replan.now_min
        self._orders = problem.orders_by_name
        self._lost = defaultdict[int, list[Trip]](list)
        self._gained = defaultdict[int, list[Trip]](list)
        for _, before, after in replan.changes:
            if before:
                self._lost[before.truck].append(before)
            if after:
                self._gained[after.truck].append(after)
        # By truck and start, the containers of the new plan's trips that have not begun.
        self._ahead = defaultdict[int, dict[int, list[str]]](dict)
        for trip in replan.solution.trips:
            if trip.start_min >= replan.now_min:
                self._ahead[trip.truck].setdefault(trip.start_min, []).append(trip.order)
        self._news = {truck: self._changes(truck) for truck in {*self._lost, *self._gained}}

    @property
    def trucks(self) -> list[int]:
        """The trucks to call, with the one whose change comes soonest first."""
        soonest = sorted((news[0][0], truck) for truck, news in self._news.items() if news)
        return [truck for _, truck in soonest]

    def tell(self, truck: int) -> list[str]:
        """Return a truck's changes in order of time, and what it does next if they do not say."""
        sentences = [sentence for _, sentence in self._news.get(truck, ())]
        next_min = min(self._ahead[truck], default=None)
        if next_min is None:
            return [*(sentences or ["Nothing changes."]), "You have no further trip."]
        if not sentences:
            return ["Nothing changes."]
        if all(trip.start_min != next_min for trip in self._gained[truck]):
            sentences.append(f"Your next trip starts at {self._time(next_min)}, as planned.")
        return sentences

    def _changes(self, truck: int) -> list[tuple[int, str]]:
        """Return what to say of each trip, by time, with what is cancelled before its successor."""
        failed = [trip for trip in self._lost[truck] if trip.start_min < self._now_min]
        dropped = [trip for trip in self._lost[truck] if trip.start_min >= self._now_min]
        changes = [Change(trip.order, trip, None) for trip in failed]
        changes += changes_between(dropped, self._gained[truck])
        by_trip = defaultdict(list)
        for change in changes:
            _, before, after = change
            by_trip[before and before.start_min, after and after.start_min].append(change)
        news = []
        for (old_min, new_min), alike in by_trip.items():
            minute = min(start for start in (old_min, new_min) if start is not None)
            news.append((minute, new_min is not None, " ".join(self._say(alike))))
        return [(minute, sentence) for minute, _, sentence in sorted(news)]

    def _say(self, changes: Sequence[Change]) -> Iterator[str]:
        _, before, after = changes[0]
        names = [change.order for change in changes]
        cargo = self._cargo(names)
        if after is None:
            assert before is not None
            start = self._time(before.start_min)
            if before.start_min < self._now_min:
                yield f"The trip at {start} with {cargo} has failed."
            else:
                yield f"Cancel {cargo} at {start}."
            return
        start = self._time(after.start_min)
        if before is None:
            yield f"Add {cargo} at {start}."
        elif before.start_min != after.start_min:
            yield f"Move {cargo} from {self._time(before.start_min)} to {start}."
        else:
            yield f"Keep {cargo} at {start}."
        if partners := [n for n in self._ahead[after.truck][after.start_min] if n not in names]:
            yield f"It is one trip with {self._cargo(partners)}."
        rebooked = [
            new for _, old, new in changes if new and not (old and old.period == new.period)
        ]
        if spans := dict.fromkeys(map(self._appointment, rebooked)):
            yield f"The appointment is {' and '.join(spans)}."

    def _cargo(self, names: Sequence[str]) -> str:
        """Name containers with their way, the export first: ``Aurora (to Pier A)``."""
        ways = []
        for name in names:
            if order := self._orders.get(name):
                way = "from" if order.is_import else "to"
                ways.append((order.is_import, f"{name} ({way} {order.terminal})"))
            else:
                ways.append((False, name))
        return " and ".join(text for _, text in sorted(ways))

    def _appointment(self, trip: Trip) -> str:
        span = appointment_min(self._problem, self._orders[trip.order], trip.period)
        return span_on_day(self._problem.clock, *span, trip.start_min)

    def _time(self, minute: int) -> str:
        return time_seen_from(self._problem.clock, minute, self._now_min)
