"""What the decoders read, and what they use up while they build one plan."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model import Drivers
from ....model.slots import Ints, Slots
from ...kernels.reserve import Reserve, reserve_of
from ...kernels.residual import Residual
from ...kernels.time_rules import Hours
from ...kernels.timeline import Timeline, timeline_of

Floats = NDArray[np.float64]

# Weighing every choice for every trip would take seconds a vector on the largest instances.
_CHOICES_IN_ALL = 20_000_000
_FEWEST_CHOICES = 64


class Tables(NamedTuple):
    """A problem as the decoders read it.

    Attributes
    ----------
    reserve
        As it stands before the first trip.
    mean_trip_min
        The mean duration of the reserve's trips.
    most_choices
        How many slots, or how many trucks, a decoder weighs for one trip.
    most_idle_min
        No plan idles for longer.
    """

    slots: Slots
    timeline: Timeline
    reserve: Reserve
    mean_trip_min: float
    most_choices: int
    most_idle_min: int


class Unbooked(NamedTuple):
    """What the trips so far have left. `next_free` keeps ``skip``."""

    residual: Residual
    reserve: Reserve
    skip: Ints


def tables_of(slots: Slots, drivers: Drivers | None) -> Tables:
    """Return the tables of slots whose quotas allow a plan."""
    containers, reserve = int(slots.containers.sum()), reserve_of(slots)
    if not len(slots.order):
        none = slots.order
        return Tables(slots, Timeline(none, none, none, none, 0, 0, Hours()), reserve, 0.0, 0, 0)
    return Tables(
        slots,
        timeline_of(slots, drivers),
        reserve,
        mean_trip_min=float(reserve.booked @ slots.duration / containers),
        most_choices=max(_CHOICES_IN_ALL // containers, _FEWEST_CHOICES),
        most_idle_min=int(slots.idle.max()) * containers,
    )
