"""Give each held appointment its start and end on the `Calendar`."""

from ..finding.table import listed
from ..tidying.tidy import USUAL_APPOINTMENT_MIN, Periods, Tidy
from .calendar import Calendar, Range
from .spans import Span

_LONGEST_APPOINTMENT_MIN = 4 * 60


def place_appointments(
    tidy: Tidy, calendar: Calendar, placed: dict[Periods, list[Span]]
) -> dict[str, Range]:
    """Return the appointments by order. A start alone lasts until its terminal's period ends."""
    usual_min = tidy.setting("period_min") or USUAL_APPOINTMENT_MIN
    quotas = {terminal.name: terminal.quotas for terminal in tidy.terminals}
    period_ends: dict[tuple[str, int], int | None] = {}
    held = {}
    assumed: dict[str, list[int | None]] = {}
    for order in tidy.orders:
        if not (appointment := order.appointment) or not appointment.start:
            continue
        begins = calendar.minute(appointment.start)
        if length_min := appointment.length_min:
            held[order.name] = begins, begins + length_min
            continue
        if (key := (order.terminal, begins)) not in period_ends:
            spans = [span for each in quotas[order.terminal] for span in placed[each.periods]]
            period_ends[key] = _end_of_period(spans, begins)
        held[order.name] = begins, period_ends[key] or begins + usual_min
        how = f"{usual_min} minutes; for another length, give its end or set period_min"
        how = "until its period ends" if period_ends[key] else how
        assumed.setdefault(how, []).append(appointment.place.row)
    for how, rows in assumed.items():
        tidy.note(
            f"an appointment with no end, in {listed('row', dict.fromkeys(rows))}, lasts {how}"
        )
    return held


def _end_of_period(spans: list[Span], minute: int) -> int | None:
    short = (span for span in spans if span.ends - span.begins <= _LONGEST_APPOINTMENT_MIN)
    return min((span.ends for span in short if span.begins <= minute < span.ends), default=None)
