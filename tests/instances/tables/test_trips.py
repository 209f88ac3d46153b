"""A plan kept as a table reads back, also after Excel or a person has changed it."""

from datetime import datetime, time, timedelta

import pytest

from draybench.instances import InputError, load_solution, save_solution
from draybench.instances.tables.trips_writer import TRIPS_HEADER, trip_rows
from draybench.instances.tables.writing import csv_bytes, workbook_bytes
from draybench.model import Solution, Trip, check
from support import order, two_vessels
from support.tables import workbook, write

TRIPS = (Trip(1, "Aurora", 1, 0), Trip(1, "Borealis", 4, 150, 3), Trip(2, "Aurora", 2, 40))
HEADER = ["truck", "order", "period", "start", "terminal_wait_min"]


def read_back(folder, content, problem):
    return load_solution(write(folder, content, "plan"), problem).trips


def test_rows_are_on_the_yards_clock():
    """10 minutes' loading, 17 of driving, 3 of queueing, 10 at the gate and 25 of handling."""
    row = trip_rows(two_vessels(starts_at="22:00"), TRIPS)[1]
    assert row == [1, "Borealis", "Pier A", 4, "24:30", "24:40", "24:57", "25:52", 3]


@pytest.mark.parametrize("starts_at", ["00:00", "22:00", "2026-03-02 22:00"])
def test_csv_and_workbook_read_back(tmp_path, starts_at):
    """Awkward names too, and from the sheet Trips though another looks like a plan."""
    names = ["=A1", "'=A1", "007", "7", " a ", "a", "Total"]
    problem = two_vessels(
        starts_at=starts_at, orders=[order(n, "Pier A", 1, 0, 240) for n in names]
    )
    trips = tuple(Trip(truck, name, 4, 153) for truck, name in enumerate(names, 1))
    rows = [TRIPS_HEADER, *trip_rows(problem, trips)]

    def fill(book):
        book.add_worksheet("Old").write_row(0, 0, TRIPS_HEADER)
        sheet = book.add_worksheet("Trips")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)

    assert read_back(tmp_path, csv_bytes(rows), problem) == trips
    (path := tmp_path / "plan.xlsx").write_bytes(workbook_bytes(fill))
    assert load_solution(path, problem).trips == trips


@pytest.mark.parametrize(
    ("starts_at", "starts"),
    [
        ("22:00", [time(22), timedelta(hours=24, minutes=30), "10:40 PM"]),
        ("2026-03-02 22:00", [datetime(2026, 3, 2, 22), datetime(2026, 3, 3, 0, 30), "22:40"]),
        ("2026-03-02 22:00", ["3/2/2026 22:00", "3/3/2026 0:30", "3/2/2026 22:40"]),
        ("2026-03-02 22:00", ["02/03/2026 22:00", "03/03/2026 00:30", "02/03/2026 22:40"]),
    ],
)
def test_times_as_excel_saves_them(tmp_path, starts_at, starts):
    """The instance's own dates tell whether the day or the month comes first."""
    rows = [
        [trip.truck, trip.order, trip.period, start, trip.terminal_wait_min or ""]
        for trip, start in zip(TRIPS, starts, strict=True)
    ]
    assert read_back(tmp_path, workbook([HEADER, *rows]), two_vessels(starts_at=starts_at)) == TRIPS


def test_dual_trips_and_lone_imports_read_back(tmp_path):
    """An import alone leaves at once. Further columns are not read, whatever order they name."""
    orders = [order("Void", "Pier A", 1, 0, 240), order("Lyra", "Pier A", 2, 0, 240)]
    orders[1]["direction"] = "import"
    problem = two_vessels(version=3, orders=orders)
    trips = Trip(1, "Void", 1, 0), Trip(1, "Lyra", 1, 0), Trip(1, "Lyra", 3, 130)
    rows = trip_rows(problem, trips)
    assert [row[4:6] for row in rows] == [["00:00", "00:10"]] * 2 + [["02:10", "02:10"]]
    further = ["export", "Lyra"], ["import", "Void"], ["import", ""]
    rows = [row + more for row, more in zip(rows, further, strict=True)]
    notes = []
    path = write(tmp_path, csv_bytes([[*TRIPS_HEADER, "Move", "With"], *rows]))
    plan = load_solution(path, problem, notes.append)
    assert (plan.trips, notes, check(problem, plan).dual_trips) == (trips, [], 1)
    save_solution(plan, tmp_path / "plan.xlsx")
    assert load_solution(tmp_path / "plan.xlsx", problem).trips == trips


def test_a_plan_typed_by_hand(tmp_path):
    """Only four columns are needed; derived ones, a title and totals are passed over."""
    text = "My plan\nStart;Truck;Order;Period;Back\n0:00;1; aurora;1;nonsense\n;Total;1\n"
    assert read_back(tmp_path, text, two_vessels()) == (Trip(1, "Aurora", 1, 0),)


def test_a_name_that_excel_made_a_number(tmp_path):
    """7 is the order 007 when there is no other candidate."""
    problem = two_vessels(orders=[order("007", "Pier A", 1, 0, 240)])
    assert read_back(tmp_path, workbook([HEADER, [1, 7, 1, "00:00"]]), problem)[0].order == "007"


def test_the_fleets_own_names_survive(tmp_path):
    """A name takes the lowest free number, in any letter case, and 007 keeps its zeros."""
    problem, trucks = two_vessels(), ["Blue", "1", "BLUE", "007", "=T9"]
    text = "Lkw,order,period,start\n" + "".join(f"{truck},Aurora,1,00:00\n" for truck in trucks)
    plan = load_solution(write(tmp_path, text), problem, columns={"Lkw": "truck"})
    assert [trip.truck for trip in plan.trips] == [2, 1, 2, 7, 3]
    assert [plan.truck_name(truck) for truck in (1, 2, 3, 7)] == ["1", "Blue", "=T9", "007"]
    assert plan.rows[-1] == "row 6"
    for suffix in (".json", ".csv", ".xlsx"):
        save_solution(plan, tmp_path / f"copy{suffix}")
        assert load_solution(tmp_path / f"copy{suffix}", problem) == plan


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "names",
    [
        ("012345", "12E3"),
        ("10.1", "10.10"),
        ("007", "7"),
        ("07", "007"),
        ("1.0", "1"),
        ("0", "-1"),
        ("1,250", "123456789012"),
        (" KX 1", "3-4"),
    ],
)
def test_names_that_look_like_numbers_survive(tmp_path, names, suffix):
    trips = Trip(1, "Aurora", 1, 0), Trip(2, "Aurora", 1, 0)
    save_solution(Solution("x", trips, truck_names=names), path := tmp_path / f"plan{suffix}")
    plan = load_solution(path, two_vessels())
    assert tuple(plan.truck_name(trip.truck) for trip in plan.trips) == names


def test_derived_cells_may_be_spelt_otherwise(tmp_path):
    """Only the one that means another time gets a warning."""
    text = "truck,order,terminal,period,start,leave,arrive,back\n"
    text += "1,Borealis,PIER A,4,24:30,00:40,2026-03-03 00:57,2:00\n"
    notes = []
    load_solution(write(tmp_path, text), two_vessels(starts_at="2026-03-02 22:00"), notes.append)
    (note,) = notes
    assert "(back): warning: says 2:00, but the trip's start gives 2026-03-03 01:49" in note


def test_wrong_plans_are_left_to_the_checker(tmp_path):
    """An unknown order or a start before minute 0 is a violation, not a fault in the file."""
    problem = two_vessels(starts_at="06:00")
    rows = [HEADER, [1, "Nobody", 1, "06:00"], [2, "Aurora", 1, "05:50"]]
    plan = load_solution(write(tmp_path, workbook(rows)), problem)
    violations = " ".join(check(problem, plan).violations)
    assert "Nobody" in violations and "starts before minute 0" in violations


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("truck,order,start\n1,Aurora,00:00\n", ["row 1: the column period is missing"]),
        (
            "truck,order,period,start\n1,Aurora,1.5,00:00\n1,Aurora,,2026-03-02 08:00\n",
            [
                "row 2, column C (period): must be a whole number",
                "row 3, column C (period): is empty",
                "row 3, column D (start): has a date, but the instance's starts_at has none",
            ],
        ),
    ],
)
def test_unreadable_cells_are_all_named(tmp_path, text, places):
    """Each gets its own message."""
    with pytest.raises(InputError) as raised:
        read_back(tmp_path, text, two_vessels())
    assert all(place in fault for place, fault in zip(places, raised.value.faults, strict=True))
