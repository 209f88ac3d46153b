"""A terminal's values for each period: on the grid if its periods fit that, or else on its own."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean
from typing import Any

from ... import limits
from ...problem_format import merged
from ..cells.values import CLOSED, PLACES
from ..finding.header import BY_PERIOD, MINUTES_BY_PERIOD
from ..finding.table import listed
from ..tidying.tidy import Period, Periods, Quotas, TerminalRows, field_for
from .calendar import Calendar, Range, overlaps
from .grid import Grid
from .spans import LONGER_PERIODS, Span

_Given = dict[str, dict[Range, int]]


class TerminalBuilder:
    """Builds terminals, given the spans of each list of periods in minutes from 0.

    Attributes
    ----------
    listed
        By terminal so far, the periods that its tables list and do not call closed.
    """

    def __init__(
        self, grid: Grid, calendar: Calendar, placed: dict[Periods, list[Span]], speed_kmh: float
    ) -> None:
        self._calendar = calendar
        self.listed: dict[str, frozenset[int]] = {}
        self._grid = grid
        self._placed = placed
        self._speed_kmh = speed_kmh
        self._ranges = {key: [span.range for span in spans] for key, spans in placed.items()}
        self._off_grid = {
            key: {each for each in ranges if not grid.holds(*each)}
            for key, ranges in self._ranges.items()
        }
        steps = range(0, (grid.periods + 1) * grid.period_min, grid.period_min)
        self._steps: list[Range] = list(pairwise(steps))

    def content(self, terminal: TerminalRows, held: list[Range]) -> dict[str, Any]:
        """Return the terminal as in an instance file, with periods for the ``held`` ranges."""
        given = self._given(terminal)
        usual = {field: figure.value for field, figure in terminal.figures.items()}
        content: dict[str, Any] = {"name": terminal.name}
        if own := self._own_periods(terminal, given):
            if "own_periods" not in terminal.figures:
                own = sorted((*own, *_uncovered(merged(held), own)))
            content["periods_min"] = [list(each) for each in own]
        periods = own or self._steps
        opened = {each for field in PLACES for each, n in given[field].items() if n is not CLOSED}
        if not _lists_places(given) and not usual.keys().isdisjoint(PLACES):
            opened = set(periods)
        self.listed[terminal.name] = frozenset(n for n, p in enumerate(periods, 1) if p in opened)
        pools = PLACES if _has_import_quota(terminal) else PLACES[:1]
        for field in pools:
            if given[field] and field in usual:
                terminal.figures[field].place.note(
                    "is not used, since each period has its own quota"
                )
            everywhere = int(usual.get(field, 0))
            places = given[field] or dict.fromkeys(opened, everywhere)
            content[field] = [int(places.get(each, 0)) for each in periods]
        for field in MINUTES_BY_PERIOD:
            by_period = given[field]
            if field == "drive_min" and not (by_period or field in usual):
                continue
            if field not in usual:
                quotas = zip(periods, *(content[pool] for pool in pools), strict=True)
                open_periods = (each for each, *places in quotas if any(places))
                unknown = [each for each in open_periods if each not in by_period]
                self._refuse_unknown(terminal, field, unknown)
            # A period with no places needs no value, so it borrows one.
            default = usual.get(field, by_period[min(by_period)] if by_period else 0)
            content[field] = [by_period.get(p, default) for p in periods] if by_period else default
        if "distance_km" not in usual:
            usual["distance_km"] = self._distance(terminal, given["drive_min"])
        for quotas in terminal.quotas:
            for field in pools:
                self._note_empty_cells(terminal, quotas, field, given[field])
        return content | {"distance_km": usual["distance_km"]}

    def _given(self, terminal: TerminalRows) -> _Given:
        """Return the values that are given for single periods, of which each may have one."""
        given: _Given = {field: {} for field in BY_PERIOD}
        for_empties: _Given = {field: {} for field in PLACES}
        replaced = {field: self._replaced(terminal, field) for field in PLACES}
        for quotas in terminal.quotas:
            spans = self._placed[quotas.periods]
            ranges = self._ranges[quotas.periods]
            for field, values in quotas.values.items():
                known = (for_empties if quotas.move.is_empty and field in PLACES else given)[field]
                gone = replaced[field if field in PLACES else field_for(quotas.move, "quota")]
                for span, each in zip(spans, ranges, strict=True):
                    value = values[span.period]
                    if value is None or (gone and span in gone):
                        continue
                    if known.setdefault(each, value) != value:
                        quotas.periods.each[span.period].place.fault(
                            f"terminal {terminal.name} has both {known[each]} and {value} as its "
                            f"{field} from {self._grid.span(*each)}"
                        )
        for field, places in for_empties.items():
            given[field] |= {each: given[field].get(each, 0) + n for each, n in places.items()}
        # A date's period that gives no minutes of its own keeps those of the same weekly one.
        for quotas in terminal.quotas if any(replaced.values()) else ():
            for field in quotas.values.keys() & MINUTES_BY_PERIOD:
                for span in self._placed[quotas.periods]:
                    value = quotas.values[field][span.period]
                    if value is not None and any(span.range in given[pool] for pool in PLACES):
                        given[field].setdefault(span.range, value)
        return given

    def _replaced(self, terminal: TerminalRows, field: str) -> set[Span]:
        """Return the recurring spans that give way to dated places, on their day or their time.

        A period that is closed, and not for one direction alone, is closed to both.
        """
        if not self._calendar.has_recurring:
            return set()
        recurring = []
        dated: dict[Range, Period] = {}
        for quotas in terminal.quotas:
            places = quotas.values.get(field)
            shared = None if quotas.move.direction else quotas.values.get("quota")
            for span in self._placed[quotas.periods]:
                period = quotas.periods.each[span.period]
                if span.recurs_on is not None:
                    recurring.append(span)
                elif (places and places[span.period] is not None) or (
                    shared and shared[span.period] is CLOSED
                ):
                    dated[span.range] = period
        days = {self._calendar.midnight(p.day): p for p in reversed(dated.values()) if p.day}
        times = merged(dated)
        replaced = {s for s in recurring if s.recurs_on in days or overlaps(times, *s.range)}
        for midnight in sorted(days.keys() & {span.recurs_on for span in replaced}):
            days[midnight].place.table.note(
                f"the quotas of terminal {terminal.name} for {days[midnight].day} replace its "
                "weekly or daily ones on that day"
            )
        return replaced

    def _own_periods(self, terminal: TerminalRows, given: _Given) -> list[Range] | None:
        grid = self._grid
        listed_ranges = {each for values in given.values() for each in values}
        is_asked = "own_periods" in terminal.figures and terminal.figures["own_periods"].value
        off_grid = any(self._off_grid[q.periods] & listed_ranges for q in terminal.quotas)
        if not (off_grid or is_asked):
            if (last := max(listed_ranges, default=(0, 0)))[1] > self._steps[-1][1]:
                cause = f"is after the last of the {grid.periods} periods"
                self._period(terminal, last).place.fault(f"{cause}; raise or remove that setting")
            return None
        own = sorted(listed_ranges)
        for before, after in pairwise(own):
            if after[0] < before[1]:
                self._period(terminal, after).place.fault(
                    f"the period {grid.span(*after)} overlaps {grid.span(*before)}, "
                    f"for terminal {terminal.name}"
                )
        if own and not _lists_places(given) and "quota" in terminal.figures:
            cause = f"the periods are uneven, so terminal {terminal.name} needs a quota for each"
            terminal.figures["quota"].place.fault(cause)
        if any(period.is_heading or not period.length_min for period, _ in self._periods(terminal)):
            terminal.place.note(
                f"terminal {terminal.name} keeps periods of its own, as they do not fit the grid "
                f"of {grid.period_min} minutes from {grid.clock.time_of_day(0)}"
            )
        return own or None

    def _period(self, terminal: TerminalRows, wanted: Range) -> Period:
        return next(period for period, each in self._periods(terminal) if each == wanted)

    def _periods(self, terminal: TerminalRows) -> Iterator[tuple[Period, Range]]:
        for quotas in terminal.quotas:
            for span in self._placed[quotas.periods]:
                yield quotas.periods.each[span.period], span.range

    def _refuse_unknown(self, terminal: TerminalRows, field: str, periods: list[Range]) -> None:
        starting = {each[0]: period for period, each in self._periods(terminal)} if periods else {}
        for begins, ends in merged(periods):
            period = starting.get(begins)
            place = period.place if period and not period.is_heading else terminal.place
            span = self._grid.span(begins, ends)
            place.fault(f"terminal {terminal.name} has places from {span}, but no {field}")

    def _distance(self, terminal: TerminalRows, drives: dict[Range, int]) -> float:
        usual = terminal.figures.get("drive_min")
        minutes = usual.value if usual else fmean(drives.values() or [0])
        distance_km = round(minutes * self._speed_kmh / 60, 3)
        terminal.place.note(
            f"terminal {terminal.name} has no distance, so its CO₂ rests on the speed: "
            f"{minutes:g} minutes at {self._speed_kmh:g} km/h are {distance_km:g} km"
        )
        return distance_km

    def _note_empty_cells(
        self, terminal: TerminalRows, quotas: Quotas, field: str, places: dict[Range, int]
    ) -> None:
        """An empty cell after a filled one may have been meant as the rest of a longer period."""
        values = quotas.values.get(field, ())
        periods = quotas.periods.each
        if None not in values:
            return
        covered = {begins for begins, _ in places}
        after_places = {ends for (_, ends), quota in places.items() if quota}
        empty = dict.fromkeys(
            periods[span.period].place
            for span in self._placed[quotas.periods]
            if values[span.period] is None and periods[span.period].has_quota
            if span.begins not in covered and (span.begins in after_places or not places)
        )
        if empty:
            table = quotas.place.table
            columns = table.described(place.column or 0 for place in empty)
            rows = (place.row for place in empty)
            cells = listed("column", columns) if periods[0].is_heading else listed("row", rows)
            remark = f"the {field} of terminal {terminal.name} is empty in {cells}"
            quotas.place.note(f"{remark}, so no places then; {LONGER_PERIODS}")


def _uncovered(ranges: list[Range], periods: list[Range]) -> Iterator[Range]:
    """Yield the parts of some ranges that lie in none of the periods."""
    gaps = [(a[1], b[0]) for a, b in pairwise([(0, 0), *periods, (limits.NUMBER, 0)])]
    for begins, ends in ranges:
        parts = ((max(begins, first), min(ends, last)) for first, last in gaps)
        yield from (part for part in parts if part[0] < part[1])


def _lists_places(given: _Given) -> bool:
    return any(given[field] for field in PLACES)


def _has_import_quota(terminal: TerminalRows) -> bool:
    """If all its places are said to be for exports, its imports have none."""
    has_imports = any(move.direction == "import" for move in terminal.moves)
    return terminal.gives("import_quota") or (has_imports and terminal.keeps_quota_for_exports)
