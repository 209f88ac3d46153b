import pytest

from draybench.dispatch.plan_report import working_days
from draybench.model import Trip, timetable
from support.dispatch import morning_rush


@pytest.mark.parametrize(
    ("start_hours", "expected_hours"),
    [
        pytest.param([6, 10, 17], [12], id="waits at the yard count"),
        pytest.param([2, 20], [19], id="a long rest does not split a calendar day"),
        pytest.param([6, 12, 30, 36], [7, 7], id="two days"),
        pytest.param([17, 22, 27, 31], [15], id="a night is one day"),
        pytest.param([22, 27, 46, 51], [6, 6], id="two nights"),
        pytest.param(range(0, 48, 4), [21, 21], id="round the clock"),
    ],
)
def test_a_working_day_runs_from_the_first_loading_to_the_last_return(start_hours, expected_hours):
    """Each trip takes an hour."""
    trips = timetable(morning_rush(), [Trip(1, "Aurora", 1, 60 * hour) for hour in start_hours])
    days = working_days(trips, morning_rush(starts_at="00:00").clock)
    assert [(day.end_min - day.start_min) / 60 for day in days] == expected_hours
