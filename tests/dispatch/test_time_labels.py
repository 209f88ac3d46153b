import pytest

from draybench.dispatch.time_labels import cut_off_text
from support.dispatch import morning_rush


@pytest.mark.parametrize(
    ("starts_at", "closes_min", "day_of_min", "expected"),
    [
        ("06:00", 240, None, "10:00"),
        ("06:00", 1080, None, "24:00"),
        ("06:00", 1081, None, "day 2 00:01"),
        ("22:00", 60, None, "day 1 23:00"),
        ("2026-03-02 06:00", 240, None, "2026-03-02 10:00"),
        ("2026-03-02 06:00", 240, 30, "10:00"),
        ("2026-03-02 06:00", 2520, 30, "2026-03-03 24:00"),
    ],
)
def test_a_cut_off_has_its_day_unless_that_is_known(starts_at, closes_min, day_of_min, expected):
    """The periods last four hours, so from 22:00 they cover two days."""
    assert cut_off_text(morning_rush(starts_at=starts_at), closes_min, day_of_min) == expected
