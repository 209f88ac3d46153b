"""Quotas under a heading such as ``Slots per hour``, as a quota for each of those hours."""

from ....model.clock import DAY_MIN, Moment
from ... import limits
from ..cells.dates import EVERY_DAY
from ..cells.times import Parts
from ..finding.headings import QUOTAS
from .tidy import Period, Periods, Quotas, TerminalRows

_HOUR_MIN = 60


def spread_rates(terminal: TerminalRows) -> None:
    """Cut a terminal's rows of quotas into hours. With no rows, its rate holds round the clock."""
    terminal.quotas = [_by_the_hour(each) if _is_hourly(each) else each for each in terminal.quotas]
    rate = terminal.figures.get("quota")
    if not rate or any("quota" in each.values for each in terminal.quotas):
        return
    if length := rate.place.table.quota_per_min():
        starts = range(0, DAY_MIN, length)
        periods = tuple(Period(rate.place, Moment(None, i), length, EVERY_DAY) for i in starts)
        terminal.quotas.append(
            Quotas(rate.place, Periods(periods), {"quota": [rate.value] * len(periods)})
        )
        del terminal.figures["quota"]
        rate.place.table.at(None, rate.place.column).note(
            "is taken to hold round the clock; for the gate's hours, add the columns from and to"
        )


def _is_hourly(quotas: Quotas) -> bool:
    table = quotas.place.table
    return table.kind == QUOTAS and table.quota_per_min() == _HOUR_MIN


def _by_the_hour(quotas: Quotas) -> Quotas:
    """Part of an hour has its share of the places, rounded down."""
    periods, values = [], {name: [] for name in quotas.values}
    for index, period in enumerate(quotas.periods.each):
        whole_min = min(period.meant_length_min or _HOUR_MIN, limits.HORIZON_MIN)
        for offset in range(0, whole_min, _HOUR_MIN):
            start = Parts(period.start.day, period.start.minutes + offset).moment()
            length = min(_HOUR_MIN, whole_min - offset)
            periods.append(period._replace(start=start, length_min=length, row_day=period.day))
            for name, column in quotas.values.items():
                value = column[index]
                values[name].append(
                    value * length // _HOUR_MIN if value and name == "quota" else value
                )
    return Quotas(quotas.place, Periods(tuple(periods)), values)
