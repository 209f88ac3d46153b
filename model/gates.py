"""Each terminal's periods as tables, for the checker. No solver uses this module."""

from fractions import Fraction
from functools import lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np

from .problem import Ints, Problem, Terminal


class Gates(NamedTuple):
    """Tables with a row a terminal and a column a period. Past its last period, a quota is 0."""

    begins: Ints
    ends: Ints
    quota: Ints
    drive: Ints
    gate_wait: Ints
    handling: Ints


def gate_table(problem: Problem) -> Gates:
    """Return the times and the quota of every terminal in each of its periods."""
    quota, gate_wait, handling = map(problem.by_period, ("quota", "gate_wait_min", "handling_min"))
    begins, drive = np.empty_like(quota), np.empty_like(quota)
    begins[:] = np.arange(quota.shape[1]) * problem.period_min
    ends = begins + problem.period_min
    drive.T[:] = [drive_min(problem, terminal) for terminal in problem.terminals]
    for row, terminal in enumerate(problem.terminals):
        if terminal.drive_min is not None:
            drive[row, : len(terminal.quota)] = terminal.drive_min
        if terminal.periods_min is not None:
            own = row, slice(len(terminal.quota))
            begins[own], ends[own] = zip(*terminal.periods_min, strict=True)
    return Gates(begins, ends, quota, drive, gate_wait, handling)


def drive_min(problem: Problem, terminal: Terminal) -> int:
    """Return distance over speed, rounded up from exact decimals: 12.3 km at 41 km/h is 18."""
    return _exact_minutes(terminal.distance_km, problem.truck.speed_kmh)


@lru_cache(maxsize=4096)
def _exact_minutes(distance_km: float, speed_kmh: float) -> int:
    return ceil(Fraction(f"{distance_km:.6f}") * 60 / Fraction(f"{speed_kmh:.6f}"))
