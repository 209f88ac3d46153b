"""The most that one truck can earn at a certificate's prices: the certificate's B.

`trip_gains` finds what each trip earns, from the instance alone. From those gains, `best_day` finds
B for a truck that may run day and night, and `best_shifts` within its driver's hours.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .problem import Drivers, Ints, Order, Problem, Ranges, Terminal
from .solution import Certificate
from .times import Gates

_Money = NDArray[Any]
"""Whole numbers: 64-bit, or else Python's own, of any size."""

_BATCH_GATES = 2**18  # Gates that are paired with windows at once.
_FEW = 200  # Merging so few ranges would take longer than it saves.
_BATCH_STARTS = 2**18  # Starts that are listed at once.
_BLOCK_MIN = 256  # Minutes whose shifts are valued at once.
_SECTION_SHIFTS = 3  # Shifts between the beginnings of two `_sections`.
_CALL_STEPS = 2_000  # What calling NumPy costs, in additions.


class Gains(NamedTuple):
    """Ranges of starts, ends included, in each of which a trip has one duration and one gain > 0.

    Between them they hold the best gain for every start and duration. The yard's hours are not
    applied yet.
    """

    first: Ints
    last: Ints
    duration: Ints
    gain: _Money

    @property
    def last_back(self) -> int:
        """The minute by which every trip is back."""
        return int((self.last + self.duration).max(initial=0))

    def within(self, begins: int, ends: int) -> "Gains":
        """Return the starts from ``begins`` to before ``ends``."""
        kept = (self.first < ends) & (self.last >= begins)
        first, last, duration, gain = (column[kept] for column in self)
        return Gains(np.maximum(first, begins), np.minimum(last, ends - 1), duration, gain)

    def for_truck(self, available_min: Ranges) -> "Gains":
        """Return the trips that lie within one of a truck's ranges (rule 12)."""
        begins, ends = np.array(available_min, np.int64).reshape(-1, 2).T
        earliest = ends.searchsorted(self.first + self.duration)
        end = np.maximum(begins.searchsorted(self.last, "right"), earliest)
        row, own = _spread(earliest, end)
        first = np.maximum(self.first[row], begins[own])
        last = np.minimum(self.last[row], ends[own] - self.duration[row])
        kept = first <= last
        return Gains(first[kept], last[kept], self.duration[row[kept]], self.gain[row[kept]])


class Effort(NamedTuple):
    """What a calculation takes: additions and comparisons, and numbers held at once."""

    steps: int
    cells: int


class _Hours(NamedTuple):
    """A driver's limits, cut down to what can matter.

    ``pause`` is the break. It is None if none is due, or if no shift has room for one: then a
    shift is a single stretch of work.
    """

    shift: int
    rest: int
    work: int
    pause: int | None


def trip_gains(problem: Problem, gates: Gates, certificate: Certificate, dtype: type) -> Gains:
    """Return the trips that earn something and are not too long for a driver."""
    step = max(_BATCH_GATES // gates.quota.shape[1], 1)
    batches = []
    for first in range(0, len(problem.terminals) or 1, step):
        rows = slice(first, first + step)
        own_gates = Gates(*(table[rows] for table in gates))
        gains = _gains_at(problem, problem.terminals[rows], own_gates, certificate, dtype)
        batches.append(_merged(gains) if problem.drivers or len(gains.gain) > _FEW else gains)
    if len(batches) == 1:
        return batches[0]
    return _merged(Gains(*map(np.concatenate, zip(*batches, strict=True))))


def best_day(gains: Gains, open_min: Ranges | None) -> int:
    """Return the most that a truck without drivers' hours earns: a longest path over minutes."""
    if not len(gains.gain):
        return 0
    minutes = gains.last_back
    shortest = int(gains.duration.min())
    best_from = np.zeros(minutes + 1, gains.gain.dtype)
    is_open = _open_minutes(open_min, minutes)
    for batch_begins, batch_ends in reversed(list(pairwise(_batches(gains, minutes)))):
        batch = gains.within(batch_begins, batch_ends)
        owner, start = _spread(batch.first, batch.last + 1)
        by_start = start.argsort(kind="stable")
        if is_open is not None:
            by_start = by_start[is_open[start[by_start]]]
        owner = owner[by_start]
        start = start[by_start]
        back = start + batch.duration[owner]
        gain = batch.gain[owner]
        # No trip both starts and ends in a block as short as the shortest trip.
        edges = [*range(batch_ends, batch_begins, -shortest), batch_begins]
        blocks = zip(pairwise(edges), pairwise(start.searchsorted(edges).tolist()), strict=True)
        for (ends, begins), (high, low) in blocks:
            np.maximum.at(best_from, start[low:high], gain[low:high] + best_from[back[low:high]])
            backward = best_from[begins : ends + 1][::-1]
            np.maximum.accumulate(backward, out=backward)
    return int(best_from[0])


def day_effort(gains: Gains) -> Effort:
    """Return roughly what `best_day` takes."""
    starts = int((gains.last - gains.first + 1).sum())
    return Effort(starts, gains.last_back + min(starts, _BATCH_STARTS + len(gains.gain)))


def best_shifts(gains: Gains, open_min: Ranges | None, drivers: Drivers) -> int:
    """Return the most that a truck earns under rules 8 and 9.

    A shift is one stretch of work, or two with the break between them. Going backward, with
    W = ``work_min`` and S = ``shift_min``:

    - ``stretch[k, t]`` is the most that trips within the minutes [t, t + k] earn, for k ≤ W;
    - ``closing[k, t]`` is the most from a shift's last stretch within those minutes and from all
      later shifts: the best ``stretch[j, t] + fresh[t + j + rest]`` with j ≤ k;
    - ``fresh[t]`` is the most that a rested driver earns from minute t on: the best of
      ``fresh[t + 1]``, ``closing[W, t]`` and, for a break that ends at t + j + break,
      ``stretch[min(j, W), t] + closing[min(S − j − break, W), t + j + break]``.

    This lets a gap as long as a rest lie inside a shift, which is harmless: both parts of a valid
    shift are valid.
    """
    if not len(gains.gain):
        return 0
    minutes = gains.last_back
    hours = _hours(drivers, minutes)
    shift, rest, work, pause = hours
    is_open = _open_minutes(open_min, minutes)
    fresh = np.zeros(minutes + work + rest + 1, gains.gain.dtype)
    block = _block_min(gains, hours)
    for origin, section_ends in _sections(minutes, shift):
        stretch = _stretches(gains, is_open, work, origin, section_ends)
        closing = np.zeros((work + 1, section_ends - origin + shift), fresh.dtype)
        for ends in range(section_ends, origin, -block):
            begins = max(ends - block, origin)
            width = ends - begins
            columns = slice(begins - origin, ends - origin)
            rested = sliding_window_view(fresh[begins + rest : ends + rest + work], width)
            np.maximum.accumulate(stretch[:, columns] + rested, out=closing[:, columns])
            best = np.maximum(fresh[begins:ends], closing[work, columns])
            if pause is not None:
                j = np.arange(shift - pause + 1)
                later = sliding_window_view(closing, width, axis=1)
                earned = later[np.minimum(shift - pause - j, work), columns.start + j + pause]
                earned += stretch[np.minimum(j, work), columns]
                best = np.maximum(best, earned.max(axis=0))
            fresh[begins:ends] = np.maximum(np.maximum.accumulate(best[::-1])[::-1], fresh[ends])
    return int(fresh[0])


def shifts_effort(gains: Gains, drivers: Drivers) -> Effort:
    """Return roughly what `best_shifts` takes."""
    if not len(gains.gain):
        return Effort(0, 0)
    minutes = gains.last_back
    hours = _hours(drivers, minutes)
    shift, _, work, _ = hours
    sections = _sections(minutes, shift)
    block = _block_min(gains, hours)
    columns = sum(ends - begins for begins, ends in sections)
    trips = int(((gains.last - gains.first + 1) * (work + 1 - gains.duration)).sum())
    calls = int((work // gains.duration).sum()) + work * len(sections) + 10 * columns // block
    steps = (2 * trips + 2 * calls * _CALL_STEPS) * columns // minutes + 8 * columns * shift
    widest = min(minutes, (_SECTION_SHIFTS + 1) * shift) + shift
    return Effort(steps, 2 * (work + 1) * widest + 2 * block * shift + 3 * minutes)


def in_ticks(
    gains: Gains, open_min: Ranges | None, drivers: Drivers, tick_min: int
) -> tuple[Gains, Ranges | None, Drivers]:
    """Count time in ticks no longer than the shortest trip, so that every valid day stays valid.

    Starts and durations are rounded down, so no gap shrinks below its whole ticks and no shift
    grows beyond its begun ones. Twice the tick leaves about a quarter of the work.
    """
    first, last, duration = (minutes // tick_min for minutes in gains[:3])
    hours = Drivers(
        shift_min=ceil_div(drivers.shift_min, tick_min),
        rest_min=drivers.rest_min // tick_min,
        work_min=drivers.work_min and ceil_div(drivers.work_min, tick_min),
        break_min=drivers.break_min and drivers.break_min // tick_min,
    )
    ticks_open = open_min and tuple((a // tick_min, b // tick_min) for a, b in open_min)
    return _merged(Gains(first, last, duration, gains.gain)), ticks_open, hours


def ceil_div(dividend: int, divisor: int) -> int:
    """Divide and round up, exactly for integers of any size."""
    return (dividend + divisor - 1) // divisor


class _Admissions(NamedTuple):
    """Ranges of minutes, ends included, in which a container can be admitted, and what it earns.

    They are sorted by gate and minute, and share at most their ends.
    """

    gate: Ints
    first: Ints
    last: Ints
    gain: _Money


def _gains_at(
    problem: Problem,
    terminals: Sequence[Terminal],
    gates: Gates,
    certificate: Certificate,
    dtype: type,
) -> Gains:
    """Return the gains at some terminals, for each kind of trip."""
    loading = problem.yard.loading_min

    def timed(admissions: _Admissions, loading_first: int, containers: int) -> Gains:
        gate, first, last, gain = admissions
        drive = gates.drive.take(gate)
        lead = loading_first + drive
        standing = gates.gate_wait.take(gate) + containers * (gates.handling.take(gate) + loading)
        return Gains(np.maximum(first - lead, 0), last - lead, 2 * drive + standing, gain)

    def admitted(direction: str) -> list[_Admissions]:
        return [
            _admissions(problem, terminals, gates, certificate, dtype, direction, held)
            for held in ((False, True) if problem.has_held_appointments else (False,))
        ]

    exports = admitted("export")
    imports = admitted("import") if problem.has_imports else []
    span = problem.horizon_min + 1
    kinds = [timed(each, loading, 1) for each in exports]
    kinds += [timed(each, 0, 1) for each in imports]
    kinds += [timed(_together(*pair, span), loading, 2) for pair in product(exports, imports)]
    gains = Gains(*map(np.concatenate, zip(*kinds, strict=True)))
    usable = (gains.gain > 0) & (gains.last >= 0)
    if problem.drivers is not None:
        usable &= gains.duration <= problem.drivers.longest_trip_min
    return Gains(*(column[usable] for column in gains))


def _admissions(
    problem: Problem,
    terminals: Sequence[Terminal],
    gates: Gates,
    certificate: Certificate,
    dtype: type,
    direction: str,
    held: bool,
) -> _Admissions:
    """Return the best gains of the orders in one direction that hold appointments, or hold none.

    The terminals' minutes lie end to end on one line.
    """
    span = problem.horizon_min + 1
    offsets = {terminal.name: row * span for row, terminal in enumerate(terminals)}
    top_price = max([0, *certificate.order_prices.values()])
    # A container that earns nothing can still make a dual trip possible.
    worthless = -top_price if problem.has_imports else 0
    orders = [o for o in problem.orders if o.direction == direction and o.is_held == held]
    opens, closes, price = _best_windows(orders, offsets, span - 1, certificate, dtype, worthless)
    quota = gates.import_quota if direction == "import" else gates.quota
    if held:  # Every period is open to them, and free of tolls (rule 11).
        quota = np.arange(quota.shape[1]) < np.array([[len(t.quota)] for t in terminals])
    tolls = np.zeros(quota.shape, dtype)
    for row, terminal in enumerate(() if held else terminals):
        apart = direction == "import" and terminal.import_quota
        by_terminal = certificate.import_quota_prices if apart else certificate.quota_prices
        if own := by_terminal.get(terminal.name):
            most = top_price - worthless
            tolls[row, : len(own)] = own if max(own) <= most else [min(toll, most) for toll in own]

    # Pair each window with the open gates that share more than a point with it (rule 3).
    open_gates = np.flatnonzero(quota)
    offset = open_gates // quota.shape[1] * span
    begins = gates.begins.take(open_gates) + offset
    ends = gates.ends.take(open_gates) + offset
    window, pair = _spread(ends.searchsorted(opens, "right"), begins.searchsorted(closes))
    gate = open_gates[pair]
    first = np.maximum(begins[pair], opens[window]) - offset[pair]
    last = np.minimum(ends[pair], closes[window]) - offset[pair]
    return _Admissions(gate, first, last, price[window] - tolls.take(gate))


def _together(exports: _Admissions, imports: _Admissions, span: int) -> _Admissions:
    """Return the minutes in which an export and an import can both be admitted (rule 10)."""
    lift = exports.gate * span
    import_lift = imports.gate * span
    earliest = (import_lift + imports.last).searchsorted(lift + exports.first)
    end = (import_lift + imports.first).searchsorted(lift + exports.last, "right")
    out, back = _spread(earliest, end)
    first = np.maximum(exports.first[out], imports.first[back])
    last = np.minimum(exports.last[out], imports.last[back])
    return _Admissions(exports.gate[out], first, last, exports.gain[out] + imports.gain[back])


def _best_windows(
    orders: Sequence[Order],
    offsets: dict[str, int],
    horizon: int,
    certificate: Certificate,
    dtype: type,
    worthless: int,
) -> tuple[Ints, Ints, _Money]:
    """Return the windows with a price above ``worthless``, each moved by its terminal's offset.

    At one terminal, these orders have the same times and tolls in a period. So where their windows
    overlap, only the highest price matters.
    """
    windows = []
    prices = []
    for order in orders:
        offset = offsets.get(order.terminal)
        if offset is None or not order.containers:
            continue
        opens, closes = order.window
        opens = max(opens, 0)
        closes = min(closes, horizon)
        if (price := certificate.order_prices.get(order.name, 0)) > worthless and opens < closes:
            windows.append((offset + opens, offset + closes))
            prices.append(price - worthless)
    opens, closes = np.array(windows, np.int64).reshape(-1, 2).T
    price = np.array(prices, dtype)
    if (opens[1:] < closes[:-1]).any():
        opens, closes, price = _upper_envelope(opens, closes, price)
    return opens, closes, price + worthless


def _merged(gains: Gains) -> Gains:
    """Keep only the best gain for each start and duration, in as few ranges as possible."""
    span = gains.last_back + 1
    offset = gains.duration * span
    begins, ends, gain = _upper_envelope(offset + gains.first, offset + gains.last + 1, gains.gain)
    duration, first = np.divmod(begins, span)
    return Gains(first, first + ends - begins - 1, duration, gain)


def _upper_envelope(begins: Ints, ends: Ints, values: _Money) -> tuple[Ints, Ints, _Money]:
    """Turn ranges [begins, ends) with values > 0 into disjoint ones with the highest value.

    The line is cut at every end. Two runs of 2^k pieces cover any range, and each run hands its
    value down to its two halves: a sparse table for range maxima, worked from the top.
    """
    cuts, piece = np.unique(np.concatenate((begins, ends)), return_inverse=True)
    low, high = piece.reshape(2, -1)
    levels = np.frexp(high - low)[1] - 1
    best = np.zeros(len(cuts), values.dtype)
    for level in range(levels.max(initial=0), -1, -1):
        chosen = np.flatnonzero(levels == level)
        run = 1 << level
        np.maximum.at(best, low[chosen], values[chosen])
        np.maximum.at(best, high[chosen] - run, values[chosen])
        if half := run // 2:
            best[half:] = np.maximum(best[half:], best[:-half])
    changes = np.flatnonzero(np.diff(best, prepend=0))
    cuts = cuts[changes]
    best = best[changes]
    covered = np.flatnonzero(best)
    return cuts[covered], cuts[covered + 1], best[covered]


def _batches(gains: Gains, minutes: int) -> list[int]:
    """Cut the minutes into batches with a limited number of starts each."""
    if (gains.last - gains.first).sum() <= _BATCH_STARTS:
        return [0, int(gains.last.max()) + 1]
    opened = np.bincount(gains.first, minlength=minutes + 1)
    closed = np.bincount(gains.last + 1, minlength=minutes + 1)
    batch = (opened - closed).cumsum().cumsum() // _BATCH_STARTS
    return sorted({0, *np.flatnonzero(np.diff(batch)).tolist(), minutes})


def _hours(drivers: Drivers, minutes: int) -> _Hours:
    shift = min(drivers.shift_min, minutes)
    rest = min(drivers.rest_min, minutes)
    work = min(drivers.longest_trip_min, shift)
    pause = drivers.break_min
    if pause is None or work == shift or pause >= min(shift, rest):
        return _Hours(work, rest, work, None)
    return _Hours(min(shift, work + rest + work), rest, work, pause)


def _sections(minutes: int, shift: int) -> list[tuple[int, int]]:
    """List overlapping ranges of minutes, last first, so that every shift lies within one."""
    step = _SECTION_SHIFTS * shift
    origins = range(0, max(minutes - shift, 1), step)
    return [(origin, min(origin + step + shift, minutes)) for origin in reversed(origins)]


def _block_min(gains: Gains, hours: _Hours) -> int:
    """No shift that begins in a block so short can be followed by another that begins in it."""
    return min(int(gains.duration.min()) + hours.rest, _BLOCK_MIN)


def _stretches(
    gains: Gains, is_open: NDArray[np.bool_] | None, work: int, origin: int, ends: int
) -> _Money:
    """Return ``stretch[k, t − origin]`` for the trips that start from ``origin`` to ``ends``.

    Row k is the best of waiting a minute, from row k − 1, and of a first trip of d minutes, from
    row k − d. So once row k − 1 is done, such a trip can be added to the next d rows at once.
    """
    width = ends - origin
    stretch = np.zeros((work + 1, width + work), gains.gain.dtype)
    due = defaultdict(list)
    columns = (column.tolist() for column in gains.within(origin, ends))
    for first, last, duration, gain in zip(*columns, strict=True):
        due[duration].append((first - origin, last + 1 - origin, duration, gain))
    for k in range(min(due, default=work + 1), work + 1):
        for trip in due.pop(k, ()):
            low, high, d, gain = trip
            rows = stretch[k : k + d, low:high]
            after_trip = stretch[k - d : k - d + len(rows), low + d : high + d]
            np.maximum(rows, after_trip + gain, out=rows)
            due[k + d].append(trip)
        row = stretch[k, :width]
        if is_open is not None:
            row *= is_open[origin:ends]
        np.maximum(row, stretch[k - 1, 1 : width + 1], out=row)
    return stretch


def _open_minutes(open_min: Ranges | None, minutes: int) -> NDArray[np.bool_] | None:
    """Mark those of the first ``minutes`` at which a trip may start; None if it may at any."""
    if open_min is None:
        return None
    is_open = np.zeros(minutes, bool)
    for opens, closes in open_min:
        is_open[opens : closes + 1] = True
    return is_open


def _spread(firsts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """List each i with each number from ``firsts[i]`` to before ``ends[i]``."""
    counts = ends - firsts
    owner = np.arange(len(counts)).repeat(counts)
    return owner, np.arange(len(owner)) + (ends - counts.cumsum())[owner]
