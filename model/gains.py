"""What each trip earns at a certificate's prices, from the instance alone."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .gates import Gates
from .problem import Ints, Problem, Ranges, Terminal
from .solution import Certificate

Money = NDArray[Any]
"""Whole numbers: 64-bit, or else Python's own, of any size."""

_BATCH_GATES = 2**18  # Gates that are paired with windows at once.
_FEW = 200  # Merging so few ranges would take longer than it saves.


class Gains(NamedTuple):
    """Ranges of starts, ends included, in each of which a trip has one duration and one gain > 0.

    Between them they hold the best gain for every start and duration. The yard's hours are not
    applied yet.
    """

    first: Ints
    last: Ints
    duration: Ints
    gain: Money

    @property
    def last_back(self) -> int:
        """The minute by which every trip is back."""
        return int((self.last + self.duration).max(initial=0))

    def within(self, begins: int, ends: int) -> "Gains":
        """Return the starts from ``begins`` to before ``ends``."""
        kept = (self.first < ends) & (self.last >= begins)
        first, last, duration, gain = (column[kept] for column in self)
        return Gains(np.maximum(first, begins), np.minimum(last, ends - 1), duration, gain)


def trip_gains(problem: Problem, gates: Gates, certificate: Certificate, dtype: type) -> Gains:
    """Return the trips that earn something and are not too long for a driver."""
    step, batches = max(_BATCH_GATES // gates.quota.shape[1], 1), []
    for first in range(0, len(problem.terminals) or 1, step):
        rows = slice(first, first + step)
        own_gates = Gates(*(table[rows] for table in gates))
        gains = _gains_at(problem, problem.terminals[rows], own_gates, certificate, dtype)
        batches.append(merged(gains) if problem.drivers or len(gains.gain) > _FEW else gains)
    if len(batches) == 1:
        return batches[0]
    return merged(Gains(*map(np.concatenate, zip(*batches, strict=True))))


def _gains_at(
    problem: Problem,
    terminals: Sequence[Terminal],
    gates: Gates,
    certificate: Certificate,
    dtype: type,
) -> Gains:
    """Return the gains at some terminals, whose minutes are laid end to end on one line."""
    span = problem.horizon_min + 1
    lifts = {terminal.name: row * span for row, terminal in enumerate(terminals)}
    opens, closes, price = _dearest_windows(problem, lifts, certificate, dtype)
    tolls, dearest = np.zeros(gates.quota.shape, dtype), int(price.max(initial=0))
    for row, terminal in enumerate(terminals):
        if own := certificate.quota_prices.get(terminal.name):
            tolls[row, : len(own)] = own if max(own) <= dearest else [min(t, dearest) for t in own]

    # Pair each window with the open gates that share more than a point with it (rule 3).
    open_gates = np.flatnonzero(gates.quota)
    lift = open_gates // gates.quota.shape[1] * span
    begins, ends = gates.begins.take(open_gates) + lift, gates.ends.take(open_gates) + lift
    window, pair = spread(ends.searchsorted(opens, "right"), begins.searchsorted(closes))
    gate = open_gates[pair]
    drive = gates.drive.take(gate)
    lead = problem.yard.loading_min + drive
    first = np.maximum(np.maximum(begins[pair], opens[window]) - lift[pair] - lead, 0)
    last = np.minimum(ends[pair], closes[window]) - lift[pair] - lead
    duration = lead + gates.gate_wait.take(gate) + gates.handling.take(gate) + drive
    gain = price[window] - tolls.take(gate)

    usable = (gain > 0) & (last >= 0)
    if problem.drivers is not None:
        usable &= duration <= problem.drivers.longest_trip_min
    return Gains(first[usable], last[usable], duration[usable], gain[usable])


def _dearest_windows(
    problem: Problem, lifts: dict[str, int], certificate: Certificate, dtype: type
) -> tuple[Ints, Ints, Money]:
    """Return the priced windows of the terminals in ``lifts``, each moved by its terminal's lift.

    All of a terminal's orders have the same times in a period, so where their windows overlap only
    the dearest matters.
    """
    windows, prices, priced_terminals, horizon = [], [], set(), problem.horizon_min
    for order in problem.orders:
        if (lift := lifts.get(order.terminal)) is None or not order.containers:
            continue
        opens, closes = max(order.opens_min, 0), min(order.closes_min, horizon)
        if (price := certificate.order_prices.get(order.name, 0)) > 0 and opens < closes:
            windows.append((lift + opens, lift + closes))
            prices.append(price)
            priced_terminals.add(order.terminal)
    opens, closes = np.array(windows, np.int64).reshape(-1, 2).T
    columns = opens, closes, np.array(prices, dtype)
    return _upper_envelope(*columns) if len(priced_terminals) < len(windows) else columns


def open_minutes(open_min: Ranges | None, minutes: int) -> NDArray[np.bool_] | None:
    """Mark those of the first ``minutes`` at which a trip may start; None if it may at any."""
    if open_min is None:
        return None
    is_open = np.zeros(minutes, bool)
    for opens, closes in open_min:
        is_open[opens : closes + 1] = True
    return is_open


def spread(firsts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """List each i with each number from ``firsts[i]`` to before ``ends[i]``."""
    counts = ends - firsts
    owner = np.arange(len(counts)).repeat(counts)
    return owner, np.arange(len(owner)) + (ends - counts.cumsum())[owner]


def merged(gains: Gains) -> Gains:
    """Keep only the best gain for each start and duration, in as few ranges as possible."""
    span = gains.last_back + 1
    lift = gains.duration * span
    begins, ends, gain = _upper_envelope(lift + gains.first, lift + gains.last + 1, gains.gain)
    duration, first = np.divmod(begins, span)
    return Gains(first, first + ends - begins - 1, duration, gain)


def _upper_envelope(begins: Ints, ends: Ints, values: Money) -> tuple[Ints, Ints, Money]:
    """Turn ranges [begins, ends) with values > 0 into disjoint ones with the highest value.

    The line is cut at every end. Two runs of 2^k pieces cover any range, and each run hands its
    value down to its two halves: a sparse table for range maxima, worked from the top.
    """
    cuts, piece = np.unique(np.concatenate((begins, ends)), return_inverse=True)
    low, high = piece.reshape(2, -1)
    levels, best = np.frexp(high - low)[1] - 1, np.zeros(len(cuts), values.dtype)
    for level in range(levels.max(initial=0), -1, -1):
        chosen, run = np.flatnonzero(levels == level), 1 << level
        np.maximum.at(best, low[chosen], values[chosen])
        np.maximum.at(best, high[chosen] - run, values[chosen])
        if half := run // 2:
            best[half:] = np.maximum(best[half:], best[:-half])
    changes = np.flatnonzero(np.diff(best, prepend=0))
    cuts, best = cuts[changes], best[changes]
    covered = np.flatnonzero(best)
    return cuts[covered], cuts[covered + 1], best[covered]
