"""What each trip earns at a certificate's prices, from the instance alone."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .gates import Gates
from .problem import Ints, Problem
from .solution import Certificate

Money = NDArray[Any]
"""Whole numbers: 64-bit, or else Python's own, of any size."""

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

    def within(self, begins: int, ends: int) -> "Gains":
        """Return the starts from ``begins`` to before ``ends``."""
        kept = (self.first < ends) & (self.last >= begins)
        first, last, duration, gain = (column[kept] for column in self)
        return Gains(np.maximum(first, begins), np.minimum(last, ends - 1), duration, gain)


def trip_gains(problem: Problem, gates: Gates, certificate: Certificate, dtype: type) -> Gains:
    """Return the trips that earn something and are not too long for a driver.

    All of a terminal's orders have the same times in a period, so at any minute only the dearest
    order that is open matters. Terminals are laid end to end on one line, ``span`` minutes each.
    """
    span, periods = problem.horizon_min + 1, gates.quota.shape[1]
    rows = {terminal.name: row for row, terminal in enumerate(problem.terminals)}
    windows, prices = [], []
    for order in problem.orders:
        price, closes = certificate.order_prices.get(order.name, 0), min(order.closes_min, span - 1)
        if price > 0 and order.containers and (opens := max(order.opens_min, 0)) < closes:
            windows.append(
                (rows[order.terminal] * span + opens, rows[order.terminal] * span + closes)
            )
            prices.append(price)
    opens, closes = np.array(windows, np.int64).reshape(-1, 2).T
    price, dearest = np.array(prices, dtype), max(prices, default=0)
    if len({begins // span for begins, _ in windows}) < len(windows):
        opens, closes, price = _upper_envelope(opens, closes, price)
    tolls = np.zeros(gates.quota.shape, dtype)
    for name, own in certificate.quota_prices.items():
        fit = max(own, default=0) <= dearest
        tolls[rows[name], : len(own)] = own if fit else [min(toll, dearest) for toll in own]

    # Pair each window with the open gates that share more than a point with it (rule 3).
    open_gates = np.flatnonzero(gates.quota)
    lift = open_gates // periods * span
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
    gains = Gains(first[usable], last[usable], duration[usable], gain[usable])
    return _merged(gains, span) if problem.drivers or len(gains.gain) > _FEW else gains


def spread(firsts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """List each i with each number from ``firsts[i]`` to before ``ends[i]``."""
    counts = ends - firsts
    owner = np.arange(len(counts)).repeat(counts)
    return owner, np.arange(len(owner)) + (ends - counts.cumsum())[owner]


def _merged(gains: Gains, span: int) -> Gains:
    """Keep only the best gain for each start and duration, in as few ranges as possible."""
    lift = gains.duration * (span + 1)
    begins, ends, gain = _upper_envelope(lift + gains.first, lift + gains.last + 1, gains.gain)
    duration, first = np.divmod(begins, span + 1)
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
