"""Rosters as dispatchers keep them, and plans that name a roster's trucks."""

import json
from datetime import datetime, timedelta

import pytest

from draybench.instances import InputError, load, load_solution
from support.tables import DAY, SLOTS, board, boxes, faults, read, roster, rows_of, workbook, write

NEXT = "2027-05-05"  # A Wednesday.
TWO_DAYS = f"{SLOTS}Quay 4,{NEXT},12:00,13:00,2\n"
ORDERS = boxes("Size", "40HC", end=f"{NEXT} 18:00")


def with_roster(text, quotas=SLOTS):
    return board(ORDERS, quotas, f"{text}\n")


def hours(tmp_path, text, quotas=SLOTS):
    """Return each truck's ranges, with the days as Tue and Wed."""
    problem, _ = read(tmp_path, with_roster(text, quotas))
    return {
        name: ranges and [each.replace(DAY, "Tue").replace(NEXT, "Wed") for each in ranges]
        for name, ranges in roster(problem).items()
    }


@pytest.mark.parametrize(
    "text",
    [
        "truck,driver,date,from,to\nT1,A,2027-05-04,06:00,14:00\nT2,B,2027-05-04,off,",
        "Driver,Start,End\nT1,6:00 AM,2:00 PM\nT2,OFF,OFF",
        "Roster\nName,Shift Start,Shift End\nT1,0600,1400\nT2,Vacation,",
        "Unit #,Operator,On duty,Off,Status\nT1,A,06:00,14:00,Active\nT2,B,06:00,14:00,In shop",
        "Tractor,Shift,Phone\nT1,06:00-14:00,555-0101\nT2,-,555-0102",
        "Truck,Shift,Start Time,End Time,Notes\nT1,Early,06:00,14:00,\nT2,Late,14:00,22:00,sick",
        "Vehicle,Available,Available from,Available until\nT1,Y,06:00,14:00\nT2,N,06:00,14:00",
        "Truck,Days,From,To\nT1,Mon-Fri,06:00,14:00\nT2,Sat,06:00,14:00",
        "Truck,From,To,Days off\nT1,06:00,14:00,Sun\nT2,06:00,14:00,Tue",
        "Truck,Start,Hours\nT1,06:00,8\nT2,off,\n-----",
        "Driver,Mon,Tue,Wed\nT1,OFF,06:00-14:00,\nT2,06:00-14:00,OFF,06:00-14:00",
        "Truck,From,To,Mon,Tue\nT1,06:00,14:00,,x\nT2,06:00,14:00,x,",
        "Truck,2027-05-04\nT1,6am-2pm\nT2,RDO",
        "Tue 4 May 2027\nTruck,From,To\nT1,06:00,14:00\n\nMon 3 May 2027\nT2,06:00,14:00",
        "Truck,From,To\nT1,06:00,10:00\nt1,10:00,14:00\nT2,off,",
        "车牌,司机,上班,下班\nT1,甲,06:00,14:00\nT2,乙,休息,",
    ],
)
def test_layouts(tmp_path, text):
    assert hours(tmp_path, text) == {"T1": ["Tue 06:00 to Tue 14:00"], "T2": ()}


@pytest.mark.parametrize("text", ["Driver\nT1\nT2", "Trucks\nT1\nT2", "Truck,Driver\nT1,A\nT2,B"])
def test_a_list_of_names_is_always_available(tmp_path, text):
    assert hours(tmp_path, text) == {"T1": None, "T2": None}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("A,,06:00,14:00", ["Tue 06:00 to Tue 14:00", "Wed 06:00 to Wed 14:00"]),
        (f"A,,06:00,14:00\nT1,A,{NEXT},off,", ["Tue 06:00 to Tue 14:00"]),
        (
            f"A,,06:00,14:00\nT1,B,{DAY},09:00,12:00",
            ["Tue 09:00 to Tue 12:00", "Wed 06:00 to Wed 14:00"],
        ),
        (f"A,{DAY},22:00,06:00", ["Tue 22:00 to Wed 06:00"]),
        ("A,Mon-Tue,22:00,06:00", ["Tue 00:00 to Tue 06:00", "Tue 22:00 to Wed 06:00"]),
        (f"A,{DAY},20:00,24:00\nT1,A,{NEXT},00:00,04:00", ["Tue 20:00 to Wed 04:00"]),
        (
            f"A,{DAY},06:00,14:00\nT1,B,,14:00,22:00",
            ["Tue 06:00 to Tue 14:00", "Tue 14:00 to Tue 22:00"],
        ),
        (f"A,{DAY},,", ["Tue 00:00 to Wed 00:00"]),
    ],
)
def test_days_and_nights(tmp_path, rows, expected):
    assert hours(tmp_path, f"Truck,Driver,Date,From,To\nT1,{rows}", TWO_DAYS) == {"T1": expected}


def test_one_drivers_day_off_leaves_the_others_hours(tmp_path):
    text = f"Truck,Driver,Date,From,To\nT1,A,,04:00,10:00\nT1,B,,10:00,16:00\nT1,A,{NEXT},off,"
    problem, notes = read(tmp_path, with_roster(text, TWO_DAYS))
    (truck,) = problem.yard.roster
    assert (truck.driver, truck.available_min) == ("A / B", ((240, 600), (600, 960), (2040, 2400)))
    assert "truck T1 changes drivers in the yard" in notes


def test_a_sheet_of_its_own_replaces_the_setting(tmp_path):
    book = workbook(rows_of(board(ORDERS, settings="trucks,5\n")))
    sheet = book.create_sheet("Drivers")
    for row in (["Truck #", "Driver", "Hours"], [7, "A", "06:00-10:00, 11:00-15:00"]):
        sheet.append(row)
    sheet["A2"].number_format = "000"
    problem, notes = read(tmp_path, book)
    assert (problem.yard.trucks, problem.yard.truck_names) == (None, ("007",))
    assert problem.yard.roster[0].available_min == ((360, 600), (660, 900))
    assert "is not used, since the roster lists 1 truck" in notes


@pytest.mark.parametrize("name", ["Mon", "25/03/2026", "truck", "from", "Early shift"])
def test_the_setting_name_is_no_roster(tmp_path, name):
    problem, _ = read(tmp_path, f"name,{name},What reports call it\n\n{board(ORDERS)}")
    assert (problem.name, problem.yard.roster) == (name, None)


def test_a_rosters_own_headings(tmp_path):
    path = write(tmp_path, with_roster("Roster\nFahrer,Von,Bis\nA,06:00,14:00"))
    with pytest.raises(InputError, match="looks like a roster, but has no heading truck or driver"):
        load(path)
    problem = load(path, columns={"Fahrer": "driver", "Von": "from", "Bis": "to"})
    assert roster(problem) == {"A": [f"{DAY} 06:00 to {DAY} 14:00"]}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("T1,A,06:00,14:00,", "truck T1 is already on the roster at that time, in row 12"),
        ("T1,B,13:00,20:00,", "truck T1 is already on the roster at that time, in row 12"),
        ("T1,A,off,,", "truck T1 is off, but has hours in row 12"),
        ("T2,B,17:00,09:00,", "the shift ends before it starts; if it runs into the next day"),
        ("T2,B,09:00,09:00,", "the shift ends when it starts"),
        ("T2,B,9:00,5:00,", "write 17:00 or 29:00"),
        ("T2,B,09:00,,", "is empty"),
        ("T2,B,early,17:00,", "must be a time"),
        ("T2,B,09:00,17:00,maybe", "does not say whether the truck works"),
        (",B,09:00,17:00,", "names no truck"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, message):
    text = with_roster(f"Truck,Driver,From,To,Status\nT1,A,06:00,14:00,\n{row}")
    (fault,) = faults(tmp_path, text)
    assert fault.startswith("row 13")
    assert message in fault


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Truck,Driver,Lunch\nT1,A,12:00-12:30", "(Lunch): looks like a truck's hours"),
        ("Truck,Knock off\nT1,1700", "(Knock off): looks like a truck's hours"),
        ("Who,From,To\nA,09:00,17:00", "lists hours, but has no heading truck"),
        ("Booking,Appt Date,Appt Time\nB7,2027-05-04,12:00", "looks like held appointments"),
    ],
)
def test_hours_under_unknown_headings_are_refused(tmp_path, text, message):
    (fault,) = faults(tmp_path, with_roster(text))
    assert message in fault


@pytest.fixture
def problem(tmp_path):
    return read(tmp_path, with_roster("Truck,Driver\nT-101,Ann\nT-102,Bo\n007,Bo"))[0]


def plan_table(truck):
    return f"truck,order,period,start\n{truck},ABCU1000011,9,{DAY} 07:30\n"


@pytest.mark.parametrize(
    ("truck", "number"), [("T-102", 2), ("t102", 2), ("102", 2), ("2", 2), ("ann", 1), ("7", 3)]
)
def test_a_plans_trucks_are_found_on_the_roster(tmp_path, problem, truck, number):
    for content in (plan_table(truck), workbook(rows_of(plan_table(truck)))):
        plan = load_solution(write(tmp_path, content, "plan"), problem)
        assert (plan.trips[0].truck, plan.truck_names) == (number, ("T-101", "T-102", "007"))


@pytest.mark.parametrize(
    ("truck", "message"),
    [
        ("T-109", "is not on the roster"),
        ("4", "is not on the"),
        ("Bo", "could be truck T-102 or 007"),
    ],
)
def test_an_unknown_truck_names_its_row(tmp_path, problem, truck, message):
    with pytest.raises(InputError, match=rf"row 2, column A \(truck\): .*{message}"):
        load_solution(write(tmp_path, plan_table(truck), "plan"), problem)


def test_a_plan_in_json_follows_a_reordered_roster(tmp_path, problem):
    def trucks(*names):
        trips = [{"truck": k, "order": "x", "period": 1, "start_min": 0} for k in (1, 3, 1)]
        content = {"format": "draybench-solution", "version": 1, "trips": trips}
        (path := tmp_path / "plan.json").write_text(json.dumps(content | {"truck_names": names}))
        return [trip.truck for trip in load_solution(path, problem).trips]

    assert trucks("T-102", "Sold since", "T-101") == [2, 1, 2]
    assert trucks() == [1, 3, 1]
    with pytest.raises(InputError, match=r"trips\[1\].truck: truck 'T-9' is not on the roster"):
        trucks("T-102", "T-101", "T-9")


@pytest.mark.parametrize(
    ("start", "style"),
    [
        (datetime.fromisoformat(f"{NEXT} 02:30"), "yyyy-mm-dd hh:mm"),
        (timedelta(hours=26.5), "[h]:mm"),
        (26.5 / 24, "hh:mm"),
    ],
)
def test_a_plan_with_excels_times_and_the_orders_own_columns(tmp_path, problem, start, style):
    header = ["truck", "driver", "order", "period", "start", "Size", "Order", "Start", "Appt #"]
    book = workbook([header, ["T-102", "Ann", "ABCU1000011", 9, 0, "Cancelled", "x", "y", "7"]])
    book.active["E2"] = start
    book.active["E2"].number_format = style
    (trip,) = load_solution(write(tmp_path, book, "plan"), problem).trips
    assert (trip.truck, trip.order, trip.start_min) == (2, "ABCU1000011", 26 * 60 + 30)
