"""What a replan gives its caller: the new plan, and how it differs from the old."""

from collections import Counter, defaultdict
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


def appointments(trips: Iterable[Trip]) -> Counter[tuple[str, int]]:
    """Count the containers by order and period."""
    return Counter((trip.order, trip.period) for trip in trips)


def changes_between(
    old: Iterable[Trip], new: Iterable[Trip], failed: Iterable[Trip] = ()
) -> list[Change]:
    """Pair each old trip that is gone with the new one that is most like it.

    The ``failed`` trips take what new ones are left.
    """
    surplus = Counter(old)
    surplus.subtract(new)
    before = sorted((+surplus).elements(), key=attrgetter("start_min"))
    after = sorted((-surplus).elements(), key=attrgetter("start_min"))
    pairs = []
    for likeness in _LIKENESSES:
        groups = _grouped(before, after, likeness)
        before = []
        after = []
        for own_before, own_after in groups:
            starts = ([trip.start_min for trip in own] for own in (own_before, own_after))
            partner = dict(nearest_in_order(*starts))
            taken = set(partner.values())
            pairs += [
                Change(own_after[j].order, own_before[i], own_after[j]) for i, j in partner.items()
            ]
            before += [trip for i, trip in enumerate(own_before) if i not in partner]
            after += [trip for j, trip in enumerate(own_after) if j not in taken]
        before.sort(key=attrgetter("start_min"))
        after.sort(key=attrgetter("start_min"))
    for own_before, own_after in _grouped([*before, *failed], after, attrgetter("order")):
        order = (own_before or own_after)[0].order
        pairs += [Change(order, *pair) for pair in zip_longest(own_before, own_after)]
    return sorted(pairs, key=lambda pair: min(trip.start_min for trip in pair[1:] if trip))


def nearest_in_order(first: list[int], second: list[int]) -> list[tuple[int, int]]:
    """Pair the indices of two sorted lists of minutes. Of the longer, the nearest get a partner."""
    if len(first) > len(second):
        return [(i, j) for j, i in nearest_in_order(second, first)]
    pairs = []
    j = 0
    for i, minute in enumerate(first):
        last = len(second) - (len(first) - i)
        while j < last and second[j + 1] - minute < minute - second[j]:
            j += 1
        pairs.append((i, j))
        j += 1
    return pairs


def _grouped(
    before: list[Trip], after: list[Trip], likeness: Callable[[Trip], Hashable]
) -> list[tuple[list[Trip], list[Trip]]]:
    groups = defaultdict(lambda: ([], []))
    for side, trips in enumerate((before, after)):
        for trip in trips:
            groups[likeness(trip)][side].append(trip)
    return list(groups.values())
