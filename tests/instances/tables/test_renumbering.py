"""A plan in a table keeps its periods' times, whatever has happened to their numbers."""

import pytest

from draybench.instances import InputError, load_solution, save_solution
from draybench.instances.tables.trips_writer import TRIPS_HEADER, trip_rows, with_planned_periods
from draybench.model import Solution, Trip, check, timetable
from support.tables import csv_text, read, write

DAY = "2027-03-16"
YARD = f"""\
loading_min,10

order,terminal,containers,opens,closes,direction
Alder,Pier A,4,{DAY} 08:00,{DAY} 16:00,export
Birch,Pier A,2,{DAY} 08:00,{DAY} 16:00,import

terminal,drive_min,gate_wait_min,handling_min
Pier A,20,5,5

terminal,date,from,to,quota
"""
GRID = ("08:00,10:00,4", "10:00,12:00,4", "12:00,14:00,4")
OWN = ("08:00,10:00,4", "10:00,12:00,4", "12:00,13:30,4")
# Truck, order, start and which of the three periods. Three trips are admitted on a border.
PLAN = (
    (1, "Alder", "08:00", 0),
    (1, "Alder", "09:30", 0),
    (2, "Alder", "09:30", 1),
    (2, "Birch", "09:30", 1),
    (3, "Alder", "10:45", 1),
    (4, "Birch", "11:40", 2),
)
TIMES = ["08:00-10:00"] * 2 + ["10:00-12:00"] * 3
WITH_AND_WITHOUT_THE_COLUMN = pytest.mark.parametrize("planned", [True, False])


def yard(folder, quotas, text=YARD):
    rows = (row if row.startswith("2027") else f"{DAY},{row}" for row in quotas)
    return read(folder, text + "".join(f"Pier A,{row}\n" for row in rows))[0]


def table(problem, planned):
    """Return the rows of `PLAN`, with `planned_period` or as earlier releases wrote them."""
    first = problem.terminals[0].quota.index(4) + 1
    trips = [
        Trip(truck, order, first + later, int(start[:2]) * 60 + int(start[3:]))
        for truck, order, start, later in PLAN
    ]
    assert check(problem, Solution("yard", tuple(trips))).violations == ()
    rows = [list(TRIPS_HEADER), *trip_rows(problem, trips)]
    return with_planned_periods(problem, rows, timetable(problem, trips)) if planned else rows


def loaded(folder, rows, problem, **options):
    notes = []
    path = write(folder, csv_text(rows), "plan")
    return load_solution(path, problem, notes.append, **options), "\n".join(notes)


def times(problem, plan):
    periods = problem.periods_of(problem.terminals[0])
    clock = problem.clock.time_of_day
    return [t.period and "-".join(map(clock, periods[t.period - 1])) for t in plan.trips]


@WITH_AND_WITHOUT_THE_COLUMN
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (GRID, ("2027-03-15,08:00,10:00,1", *GRID)),
        (GRID, ("06:30,07:30,1", *GRID)),
        (OWN, ("06:00,08:00,1", *OWN)),
        (OWN, ("2027-03-15,08:00,09:00,1", "06:00,08:00,1", *OWN)),
        (("06:30,07:30,1", *OWN), OWN),
        (("06:30,07:30,1", *GRID), GRID),
    ],
)
def test_rows_added_or_removed_elsewhere(tmp_path, before, after, planned):
    rows = table(yard(tmp_path, before), planned)
    problem = yard(tmp_path, after)
    plan, notes = loaded(tmp_path, rows, problem)
    assert times(problem, plan) == [*TIMES, after[-1][:11].replace(",", "-")]
    assert check(problem, plan).violations == ()
    assert "found by their times in rows 2, 3, 4, 5, 6, 7" in notes and "warning" not in notes


@WITH_AND_WITHOUT_THE_COLUMN
@pytest.mark.parametrize("quotas", [GRID, OWN])
def test_an_unchanged_instance_needs_no_note(tmp_path, quotas, planned):
    problem = yard(tmp_path, quotas)
    plan, notes = loaded(tmp_path, table(problem, planned), problem)
    assert (times(problem, plan)[:5], notes) == (TIMES, "")


def test_a_split_period_gives_the_part_that_admits_the_trip(tmp_path):
    """At 10:00, a trip stays on its own side of the border."""
    rows = table(yard(tmp_path, GRID), planned=True)
    problem = yard(tmp_path, [f"{hour}:00,{hour + 1}:00,4" for hour in range(8, 14)])
    plan, _ = loaded(tmp_path, rows, problem)
    assert [each[:2] for each in times(problem, plan)] == ["08", "09", "10", "10", "11", "12"]


def test_a_split_period_is_found_by_its_own_drive(tmp_path):
    """The trip at 10:45 is admitted at 10:59 with a drive of 4, and at 10:58 with one of 3."""
    rows = table(yard(tmp_path, GRID), planned=True)
    quotas = "08:00,10:00,4,20", "10:00,11:00,4,4", "11:00,12:00,4,3", "12:00,14:00,4,20"
    problem = yard(tmp_path, quotas, YARD.replace("quota\n", "quota,drive_min\n"))
    assert times(problem, loaded(tmp_path, rows, problem)[0])[4] == "10:00-11:00"


@WITH_AND_WITHOUT_THE_COLUMN
@pytest.mark.parametrize("middle", [(), ("10:00,12:00,0",)])
def test_a_closed_period_on_the_grid_keeps_its_trips(tmp_path, middle, planned):
    """The trip at 10:00 does not slip into the open period that ends then."""
    rows = table(yard(tmp_path, GRID), planned)
    problem = yard(tmp_path, ("2027-03-15,08:00,10:00,1", GRID[0], *middle, GRID[2]))
    plan, _ = loaded(tmp_path, rows, problem)
    assert times(problem, plan)[:5] == TIMES
    assert "over its quota of 0" in check(problem, plan).violations[0]


def test_a_period_that_is_gone_is_period_0(tmp_path):
    """Its number now belongs to the next period, which its trips must not book."""
    rows = table(yard(tmp_path, OWN), planned=True)
    problem = yard(tmp_path, (OWN[0], OWN[2]))
    plan, notes = loaded(tmp_path, rows, problem)
    assert times(problem, plan) == [*TIMES[:2], 0, 0, 0, "12:00-13:30"]
    assert "no longer has the period that is booked in rows 4, 5, 6" in notes
    assert "(row 4) has period 0" in check(problem, plan).violations[0]


def test_trips_before_a_later_minute_0_keep_their_clock_times(tmp_path):
    rows = table(yard(tmp_path, GRID), planned=True)
    problem = yard(tmp_path, GRID, f"starts_at,{DAY} 10:00\n{YARD}")
    plan, _ = loaded(tmp_path, rows, problem)
    assert [(trip.period, trip.start_min) for trip in plan.trips[::4]] == [(0, -120), (1, 45)]


def test_a_night_with_no_dates(tmp_path):
    text = "order,terminal,containers,opens,closes,drive_min,gate_wait_min,handling_min,{}\n"
    text += "Alder,Pier A,1,20:00,28:00,20,5,5,{}\n"
    before, _ = read(tmp_path, text.format("22:00-24:00,24:00-25:30", "1,1"))
    trips = [Trip(1, "Alder", 2, 24 * 60 - 23)]
    rows = [TRIPS_HEADER, *trip_rows(before, trips)]
    rows = with_planned_periods(before, rows, timetable(before, trips))
    assert rows[1][-1] == "2 (24:00 to 25:30)"
    after, _ = read(tmp_path, text.format("20:00-22:00,22:00-24:00,24:00-25:30", "1,1,1"))
    assert loaded(tmp_path, rows, after)[0].trips[0].period == 3


@WITH_AND_WITHOUT_THE_COLUMN
@pytest.mark.parametrize("quotas", [GRID, OWN])
@pytest.mark.parametrize("added", [(), ("2027-03-15,08:00,10:00,1",)])
@pytest.mark.parametrize("column", ["period", "start"])
def test_half_an_edit_is_left_to_the_checker(tmp_path, quotas, added, column, planned):
    rows = table(yard(tmp_path, quotas), planned)
    index = TRIPS_HEADER.index(column)
    rows[1][index] = rows[5][index] if column == "period" else f"{DAY} 10:45"
    problem = yard(tmp_path, (*added, *quotas))
    plan, _ = loaded(tmp_path, rows, problem)
    violations = check(problem, plan).violations
    assert any("outside period" in each for each in violations)
    if planned or not added:  # Otherwise nothing says which row was edited.
        assert len(violations) == 1 and "(row 2) is admitted at" in violations[0]


@WITH_AND_WITHOUT_THE_COLUMN
@pytest.mark.parametrize("number", [3, 5])
def test_a_whole_edit_may_use_either_numbering(tmp_path, number, planned):
    rows = table(yard(tmp_path, OWN), planned)
    rows[1][3:5] = number, f"{DAY} 12:30"
    problem = yard(tmp_path, ("04:00,06:00,1", "06:00,08:00,1", *OWN))
    plan, _ = loaded(tmp_path, rows, problem)
    assert times(problem, plan) == ["12:00-13:30", *TIMES[1:], "12:00-13:30"]


def test_a_typed_plan_is_matched_only_if_it_is_outdated(tmp_path):
    """Nothing in it tells a renumbering from a mistake."""
    rows = [["truck", "order", "period", "start"], [1, "Alder", 1, "08:00"]]
    problem = yard(tmp_path, GRID)
    assert loaded(tmp_path, rows, problem)[0].trips[0].period == 1
    assert loaded(tmp_path, rows, problem, outdated=True)[0].trips[0].period == 5


def test_a_spoilt_planned_period_is_named(tmp_path):
    rows = table(problem := yard(tmp_path, GRID), planned=True)
    rows[2][-1] = "morning"
    with pytest.raises(InputError, match=r"row 3, column J \(planned_period\): must be like 5"):
        loaded(tmp_path, rows, problem)


def test_an_outdated_plan_warns_only_of_edited_cells(tmp_path):
    """A slower gate changes every return, which is no news. A typed return is not read."""
    rows = table(problem := yard(tmp_path, GRID), planned=True)
    slower = yard(tmp_path, GRID, YARD.replace("20,5,5", "20,15,5"))
    assert loaded(tmp_path, rows, slower)[1].count("warning") == 6
    assert loaded(tmp_path, rows, slower, outdated=True)[1] == ""
    rows[1][7] = "09:20"
    assert "(back): warning: says 09:20" in loaded(tmp_path, rows, problem, outdated=True)[1]


@pytest.mark.parametrize("suffix", [".csv", ".json"])
@pytest.mark.parametrize("names", [("T-1", "T-2", "T-3"), ("7", "2", "9")])
def test_a_truck_that_has_left_the_roster_keeps_its_name(tmp_path, names, suffix):
    """Truck 2 is not the second of those that remain."""
    problem = yard(tmp_path, GRID, f"truck,hours\n{names[2]},6:00-18:00\n{names[0]},\n\n{YARD}")
    trips = tuple(Trip(truck, "Alder", 5, 480) for truck in (1, 2, 3, 2))
    save_solution(Solution("yard", trips, truck_names=names), path := tmp_path / f"plan{suffix}")
    notes = []
    plan = load_solution(path, problem, notes.append, outdated=True)
    assert [trip.truck for trip in plan.trips] == [2, 3, 1, 3]
    assert plan.truck_names == (names[2], names[0], names[1])
    assert notes == [f"{path}: has trucks that are not on the roster: '{names[1]}'"]
