"""How a construction makes dual trips: it books one container, and then looks for a partner."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.slots import Ints
from ..core.costs import CostedSlots
from ..core.prices import Floats
from ..core.roster import Duty
from ..core.schedule import single_slots
from .jit import inner
from .residual import Reserve, Residual, book, can_book, is_free
from .time_rules import Hours, earliest_on_roster, starts_of

LEAST_WORTH = 0.2
"""A partner that is worth no more is not taken."""


class Partners(NamedTuple):
    """The halves whose containers could also travel alone.

    Attributes
    ----------
    single
        Per slot: the one that its container books.
    halves, track_begins
        The halves by track, and per track where its own begin.
    urgency
        Per slot: a worth from 0.5 to 1, which is the higher the sooner its order closes.
    """

    single: Ints
    halves: Ints
    track_begins: Ints
    urgency: Floats


def partners_of(slots: CostedSlots) -> Partners:
    """Index the halves of ``slots``."""
    if not slots.is_half.any():
        none = np.zeros(0, np.int64)
        return Partners(none, none, none, np.zeros(0))
    single = single_slots(slots)
    halves, track_begins = halves_by_track(slots, slots.is_half & (single >= 0))
    closes = slots.last_start[slots.first_slot[slots.order + 1] - 1]
    return Partners(single, halves, track_begins, 1 - closes / (2 * closes.max() + 1))


def halves_by_track(slots: CostedSlots, wanted: NDArray[np.bool_]) -> tuple[Ints, Ints]:
    """Return the ``wanted`` slots by track, and per track where its own begin."""
    halves = np.flatnonzero(wanted)
    if not len(halves):
        return halves, halves
    track = slots.track[halves]
    by_track = np.argsort(track, kind="stable")
    return halves[by_track], np.searchsorted(track[by_track], np.arange(4 * slots.visit.max() + 5))


@inner
def join_a_partner(
    slots: CostedSlots,
    partners: Partners,
    residual: Residual,
    reserve: Reserve,
    worth: Floats,
    hours: Hours,
    pattern: int,
    duty: Duty,
    slot: int,
) -> tuple[int, int]:
    """Book the partner that is worth most for a container that has just booked ``slot``.

    The truck waits for it at most half as long as the trip takes.

    Returns
    -------
    tuple
        The halves of the export and the import, or ``slot`` twice if there is no partner.
    """
    own = slot
    chosen = slot
    if not len(partners.halves):
        return slot, slot
    roster = slots.roster
    first = slots.first_start[slot]
    alone = earliest_on_roster(hours, roster, pattern, duty, first, slots.duration[slot])
    latest = alone + slots.duration[slot] // 2
    most = LEAST_WORTH
    for half in range(slot, slots.first_slot[slots.order[slot] + 1]):
        if slots.period[half] != slots.period[slot]:
            break
        if slots.kind[half] == slots.kind[slot]:
            continue
        track = slots.track[half] ^ 1
        for other in partners.halves[
            partners.track_begins[track] : partners.track_begins[track + 1]
        ]:
            if worth[other] > most and is_free(residual, slots, other):
                first, last = starts_of(slots, half, other)
                start = earliest_on_roster(
                    hours, roster, pattern, duty, first, slots.duration[half]
                )
                fits = start <= min(last, latest)
                if fits and can_book(slots, reserve, int(partners.single[other])):
                    own = half
                    chosen = other
                    most = worth[other]
    if chosen != slot:
        book(slots, residual, reserve, partners.single[chosen])
    return (own, chosen) if slots.kind[own] < slots.kind[chosen] else (chosen, own)
