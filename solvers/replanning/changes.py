"""What a replan gives its caller: the new plan, and how it differs from the old."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from operator import attrgetter
from typing import NamedTuple

from ...model import Solution, Trip
from ...model.problem import Ranges
from ..result import Result

# Old and new trips of an order are paired by each of these in turn.
_LIKENESSES: tuple[Callable[[Trip], Hashable], ...] = (
    lambda trip: trip,
    attrgetter("order", "period", "truck"),
    attrgetter("order", "period", "start_min"),
    attrgetter("order", "period"),
    attrgetter("order", "truck"),
)


class Change(NamedTuple):
    """One container whose trip is not what it was.

    ``before`` is None if it had no trip, and ``after`` if it now has none.
    """

    order: str
    before: Trip | None
    after: Trip | None


@dataclass(frozen=True)
class Replan(Result):
    """The checked outcome of `replan`. Its plan covers the whole day, begun trips included.

    Attributes
    ----------
    now_min
        The time of the replan.
    appointments_kept, appointments_kept_bound
        Of the trips that had not begun, the containers that keep their period; and the proven most
        for any plan that delivers as many of each class.
    failed, why_failed
        The old plan's begun trips that the instance no longer allows, and a reason for each.
    changes
        Each container whose truck, period or start is new, by time. Failed trips are among them.
    old_plan
        The plan that was being driven, with its trucks numbered and named as in the new one.
    worked
        By truck: when its driver is at work before the new trips, failed ones and delays included.
    """

    now_min: int = 0
    appointments_kept: int = 0
    appointments_kept_bound: int = 0
    failed: tuple[Trip, ...] = ()
    why_failed: tuple[str, ...] = ()
    changes: tuple[Change, ...] = field(default=(), repr=False)
    old_plan: Solution | None = field(default=None, repr=False)
    worked: Mapping[int, Ranges] = field(default_factory=dict, repr=False, hash=False)

    def __str__(self) -> str:
        kept = f"{self.appointments_kept:,} (at most {self.appointments_kept_bound:,})"
        changes = f"{len(self.changes):,} containers, of which {len(self.failed):,} had failed"
        return f"{super().__str__()}\nAppointments kept: {kept}\nChanges: {changes}"


def paired(old: Iterable[Trip], new: Iterable[Trip], failed: Iterable[Trip] = ()) -> list[Change]:
    """Pair each old trip with the new one that is most like it, unchanged ones included.

    The ``failed`` trips take what new ones are left.
    """
    before = sorted(old, key=attrgetter("start_min"))
    after = sorted(new, key=attrgetter("start_min"))
    pairs = []
    for likeness in _LIKENESSES:
        groups = _grouped(before, after, likeness)
        before = []
        after = []
        for own_before, own_after in groups:
            while own_before and own_after:
                # Of the side that has more, the trip that is nearest in time takes the partner.
                fewer, more = sorted((own_before, own_after), key=len)
                trip = fewer.pop(0)
                nearest = min(
                    more[: len(more) - len(fewer)], key=lambda t: abs(t.start_min - trip.start_min)
                )
                more.remove(nearest)
                pair = (trip, nearest) if fewer is own_before else (nearest, trip)
                pairs.append(Change(trip.order, *pair))
            before += own_before
            after += own_after
        before.sort(key=attrgetter("start_min"))
        after.sort(key=attrgetter("start_min"))
    for own_before, own_after in _grouped([*before, *failed], after, attrgetter("order")):
        order = (own_before or own_after)[0].order
        pairs += [Change(order, *pair) for pair in zip_longest(own_before, own_after)]
    return sorted(pairs, key=lambda pair: min(trip.start_min for trip in pair[1:] if trip))


def _grouped(
    before: list[Trip], after: list[Trip], likeness: Callable[[Trip], Hashable]
) -> list[tuple[list[Trip], list[Trip]]]:
    groups = defaultdict(lambda: ([], []))
    for side, trips in enumerate((before, after)):
        for trip in trips:
            groups[likeness(trip)][side].append(trip)
    return list(groups.values())
