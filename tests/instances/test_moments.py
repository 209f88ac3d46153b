"""Times and trucks as someone types them for a command."""

import pytest

from draybench.instances.moments import read_minute
from draybench.instances.roster_names import find_truck
from draybench.model import Solution
from support import two_vessels
from support.tables import board, read

ORDER = "Order,Terminal,Containers,Cut-off\nAlder,Quay 4,1,2027-03-05 18:00\n"
DAY = ["2027-03-04,08:00,10:00,2"]
NIGHT = ["2027-03-04,22:00,24:00,2", "2027-03-05,04:00,06:00,2"]
TWO_DAYS = [*DAY, "2027-03-05,08:00,10:00,2", "2027-03-04,16:00,18:00,2"]
FIRST_DAY_CLOSED = ["2027-03-04,08:00,10:00,closed", "2027-03-05,08:00,10:00,2"]


def yard(folder, quotas, settings=""):
    rows = "".join(f"Quay 4,{row}\n" for row in quotas)
    return read(folder, board(ORDER, f"Terminal,Date,From,To,Available\n{rows}", settings))[0]


def test_the_spellings_of_a_time(tmp_path):
    problem = yard(tmp_path, DAY)
    texts = "09:30", "9:30 AM", "0930", "930", "2027-03-04 09:30", "3/4/2027 9:30", "4/3/2027 9:30"
    more = "4 Mar 9:30", "day 1 09:30", "minute 570", "570 min"
    assert {read_minute(problem, text) for text in (*texts, *more)} == {570}


@pytest.mark.parametrize(
    ("quotas", "text", "hours"),
    [
        (NIGHT, "21:00", 21),
        (NIGHT, "01:00", 25),
        (NIGHT, "07:00", 31),
        (NIGHT, "26:00", 26),
        (TWO_DAYS, "17:00", 17),
        (TWO_DAYS, "day 2 09:00", 33),
    ],
)
def test_a_time_goes_on_the_only_day_that_fits(tmp_path, quotas, text, hours):
    assert read_minute(yard(tmp_path, quotas), text) == hours * 60


@pytest.mark.parametrize(
    ("quotas", "settings", "time"),
    [
        (TWO_DAYS, "", "09:30"),
        (TWO_DAYS, "", "23:00"),
        (TWO_DAYS, "yard_hours,06:00-18:00", "17:00"),
        (FIRST_DAY_CLOSED, "", "09:30"),
    ],
)
def test_a_time_that_fits_two_days_or_none_needs_its_day(tmp_path, quotas, settings, time):
    with pytest.raises(ValueError, match=f'as in "2027-03-04 {time}" or "2027-03-05 {time}"'):
        read_minute(yard(tmp_path, quotas, settings), time)


def test_a_night_in_json():
    problem = two_vessels(starts_at="22:00")
    texts = "22:30", "01:00", "0100", "day 2 01:00", "180"
    assert [read_minute(problem, text) for text in texts] == [30, 180, 180, 180, 180]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("130", 'write 01:30 or "minute 130"'),
        ("9", 'write 09:00 or "minute 9"'),
        ("9.30", "write a time such as 08:30"),
        ("", "must be a time"),
        ("soon", "must be a time"),
        ("2027-03-04", "has no time of day"),
        ("2027-03-04 09:30", "the instance has none"),
        ("09:30 UTC", "has a time zone"),
        ("day 2 26:00", "gives its day twice"),
    ],
)
def test_what_is_no_plain_time_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_minute(two_vessels(), text)


def test_a_truck_is_found_on_the_roster_or_in_the_plan(tmp_path):
    problem = yard(tmp_path, DAY, "truck,driver\nT-101,Early\nT-102,Late\n")
    plan = Solution("yard", truck_names=("T-101", "T-102", "T-103"))
    texts = "t101", "Late", "102", "1", "t-103"
    assert [find_truck(problem, plan, text) for text in texts] == [1, 2, 2, 1, 3]
    with pytest.raises(ValueError, match="'Blue' is not on the roster"):
        find_truck(problem, plan, "Blue")


def test_with_no_roster_a_truck_is_a_name_in_the_plan_or_a_number():
    plan = Solution("yard", truck_names=("Blue", "", "007"))
    assert [find_truck(two_vessels(), plan, text) for text in ("blue", "2", "7")] == [1, 2, 3]
    with pytest.raises(ValueError, match="'Red' is not in the plan"):
        find_truck(two_vessels(), plan, "Red")
