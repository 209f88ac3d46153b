from dataclasses import replace

import pytest

from draybench.instances import problem_to_dict
from support import two_vessels


@pytest.mark.parametrize(
    ("starts_at", "minute", "moment", "hour_before"),
    [
        ("08:00", 150, "10:30", "09:30 to 10:30"),
        ("2026-03-02 08:00", 150, "10:30", "09:30 to 10:30"),
        ("20:00", 240, "24:00", "23:00 to 24:00"),
        ("20:00", 270, "day 2 00:30", "day 1 23:30 to day 2 00:30"),
        ("22:00", 90, "day 1 23:30", "day 1 22:30 to 23:30"),
        ("2026-03-02 22:00", 200, "2026-03-03 01:20", "2026-03-03 00:20 to 01:20"),
        ("2026-03-02 00:00", -5, "2026-03-01 23:55", "2026-03-01 22:55 to 23:55"),
        (
            "2026-03-02 00:00",
            1440 * 2_950_000 + 60,
            "day 2950001 01:00",
            "day 2950001 00:00 to 01:00",
        ),
    ],
)
def test_a_clock_time_has_its_day_where_it_needs_one(starts_at, minute, moment, hour_before):
    """That is on every time if the four hours pass midnight, and else only off the first day."""
    problem = replace(two_vessels(starts_at=starts_at), clock_times=True)
    assert problem.moment(minute) == moment
    assert problem.span(minute - 60, minute) == hour_before


def test_clock_times_are_for_display_only():
    """Without them messages speak in minutes, and the instance is the same."""
    plain = two_vessels()
    assert (plain.moment(630), plain.span(60, 120)) == ("minute 630", "minutes 60 to 120")
    assert replace(plain, clock_times=True) == plain
    assert problem_to_dict(replace(plain, clock_times=True)) == problem_to_dict(plain)
