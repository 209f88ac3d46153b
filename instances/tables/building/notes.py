"""Notes on tables that read well, but may not say what was meant."""

from ....model import Problem
from ....model.clock import DAY_MIN
from ....model.gates import drive_min
from ..tidying.tidy import Tidy
from .calendar import Calendar
from .spans import Span


def note_no_overlap(tidy: Tidy, calendar: Calendar, spans: list[Span]) -> None:
    """Say if no period meets a window, as when only the orders were brought up to date."""
    if (
        spans
        and calendar.windows
        and not any(calendar.meets_a_window(b, e - b) for b, e, *_ in spans)
    ):
        ends = min(spans).begins, max(spans).ends, calendar.windows[0][0], calendar.last_cut_off_min
        first, last, opens, closes = map(calendar.clock.text, ends)
        tidy.note(
            f"no period lies inside any window: the periods run from {first} to {last}, "
            f"and the windows from {opens} to {closes}"
        )


def note_repeated_days(tidy: Tidy, calendar: Calendar) -> None:
    """Name the days that were given the daily quotas, of which some may be over."""
    if calendar.has_recurring:
        first, last = map(calendar.clock.day, (0, max(calendar.last_cut_off_min - 1, 0)))
        is_inferred = calendar.first_day is not None and "starts_at" not in tidy.settings
        advice = "; to plan from a later day, set starts_at" * is_inferred
        tidy.note(f"repeated the quotas that have no date, from {first} to {last}{advice}")


def note_late_start(tidy: Tidy, problem: Problem) -> None:
    """Say if trucks, which load from minute 0 on, are too late for a terminal's first places."""
    start, hours = tidy.settings.get("starts_at"), problem.yard.open_min
    if not problem.clock.origin.minutes or (hours and hours[0][0] > 0):
        return
    advice = "set yard_opens to when they may"
    if start and start.value.minutes:
        advice = f"remove starts_at or make it a date alone, and {advice}"
    for terminal in problem.terminals:
        drive = max(terminal.drive_min or [drive_min(problem, terminal)])
        periods = zip(problem.periods_of(terminal), terminal.quota, strict=True)
        first = next((begins for (begins, _), quota in periods if quota), DAY_MIN)
        if first < problem.yard.loading_min + drive:
            (start.place if start else tidy.header.table.at()).note(
                f"no truck loads before starts_at, {problem.starts_at}, too late for the first "
                f"places at {terminal.name}; if trucks may load earlier, {advice}"
            )
            return
