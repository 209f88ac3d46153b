"""Invented files in the layouts of dispatchers and terminals, each with its right reading."""

from pathlib import Path

import openpyxl
import pytest

from draybench.instances import InputError, load, load_solution
from draybench.model import Order, check
from draybench.solvers import solve
from support.tables import faults, places, read, windows, write

FILES = Path(__file__).parent / "dispatchers"
BASE = load(FILES / "base.csv")


def file(number):
    (path,) = FILES.glob(f"{number}-*")
    return path


def opened(number, **options):
    notes = []
    return load(file(number), notes.append, **options), "\n".join(notes)


def with_settings(folder, number, settings):
    return read(folder, f"{settings}\n{file(number).read_text()}")


def plan(number):
    notes = []
    return load_solution(file(number), BASE, notes.append), notes


def trucks_needed(problem):
    return solve(problem, "greedy", time_limit=60).trucks


REFUSED = {
    "01": ("ambiguous", "set repeat_daily to yes", "set starts_at to the date"),
    "01b": ("ambiguous", "2027-02-26 08:00 to 2027-03-02 16:00"),
    "02": ("ambiguous", "repeat_daily", "starts_at"),
    "04": ("row 2, column E (closes): '2027-02-19' has no time",),
    "11": ("column L (2:00): 02:00 lies outside every window, but 14:00 would lie inside",),
    "14": ("row 2, column C (containers): holds a formula with no stored result",),
    "21": (
        "the columns containers, distance_km, gate_wait_min, handling_min and quota are missing",
        "headings berth, carrier, route, etb, etd, work_start, work_end, discharge, load, shift;",
        "--column",
    ),
    "21b": ("before the last cut-off at 2027-03-07 19:00; raise periods to 211, or remove it",),
    "25b": ("the columns distance_km, gate_wait_min and handling_min are missing",),
    "26e": ("repeats the period of column J; times are read as on a clock that is never changed",),
}


@pytest.mark.parametrize("number", REFUSED)
def test_refused_in_one_message(number):
    """The message says how to settle it."""
    with pytest.raises(InputError) as raised:
        load(file(number))
    (fault,) = raised.value.faults
    assert [part for part in REFUSED[number] if part not in fault] == []


NOTED = {
    "05": ("no truck loads before starts_at, 08:00", "set yard_opens"),
    "06": ("read the hidden row 3",),
    "06b": ("left out the struck-out row 3",),
    "06c": ("left out the cancelled row 3",),
    "07": ("converted mph to km/h",),
    "07c": ("(distance): has no unit, so taken as miles", "(handling): has no unit"),
    "09": ("Pier B is empty in columns J (09:00), L (11:00)", "quota table"),
    "09b": ("from 10:00 to 12:00, so no places", "quota table"),
    "10": ("2027-03-14 02:00 to 2027-03-14 03:00", "a clock that is never changed"),
    "13": ("read as GBK", "--encoding"),
    "22e": ("taking -08:00 to be the yard's own time zone",),
    "26d": ("(00:00): read as 2027-03-03 00:00",),
    "27": ("CO₂ rests on the speed: 35 minutes at 60 km/h are 35 km",),
}


@pytest.mark.parametrize("number", NOTED)
def test_noted(number):
    """A reading that changes the answer is never silent."""
    _, notes = opened(number)
    assert [part for part in NOTED[number] if part not in notes] == []


@pytest.mark.parametrize(
    ("number", "orders"),
    [
        ("06", {"Aurora": "08:00 to 12:00", "Borealis": "08:00 to 12:00"}),
        ("06b", {"Aurora": "08:00 to 12:00"}),
        ("06c", {"Aurora": "08:00 to 12:00"}),
        ("15", {"Aurora": "2026-03-02 08:00 to 2026-03-02 14:00"}),
        ("20", {"BK100": "08:00 to 10:00", "BK101": "09:00 to 11:00"}),
        ("22", {"Aurora": "07:00 to 16:00"}),
        ("22e", {"Aurora": "2027-03-02 08:00 to 2027-03-02 16:00"}),
        ("23", {"Aurora": "2027-03-02 08:00 to 2027-03-02 14:00"}),
        ("24", {f"Aurora ABCU10000{n}": "08:00 to 12:00" for n in (11, 27, 32)}),
        ("40b", {"Aurora": "00:00 to 00:30"}),
    ],
)
def test_orders(number, orders):
    """Each has its name and its window."""
    assert windows(opened(number)[0]) == orders


TWO_BY_TWO = {"08:00 to 10:00": 2, "10:00 to 12:00": 2}


@pytest.mark.parametrize(
    ("number", "terminal", "quotas"),
    [
        ("09", 1, {"08:00 to 09:00": 3, "10:00 to 11:00": 3}),
        (
            "23b",
            0,
            {f"2027-03-0{d} {p[:5]} to 2027-03-0{d} {p[-5:]}": 2 for d in "23" for p in TWO_BY_TWO},
        ),
        ("25", 0, TWO_BY_TWO),
        ("25c", 0, {f"2027-03-02 {p[:5]} to 2027-03-02 {p[-5:]}": 2 for p in TWO_BY_TWO}),
        ("26", 0, {f"{h:02}:00 to {h + 1:02}:00": 1 for h in range(8, 12)}),
        ("26", 1, TWO_BY_TWO),
        ("26b", 0, TWO_BY_TWO | {"13:00 to 15:00": 2, "15:00 to 17:00": 2}),
    ],
)
def test_quotas(number, terminal, quotas):
    """These are all the periods with places."""
    assert places(opened(number)[0], terminal) == quotas


@pytest.mark.parametrize(
    ("number", "distance_km", "speed_kmh", "drive_min", "trucks"),
    [
        ("07", 12.5, 48.28032, None, None),
        ("07c", 48.28032, 60, None, None),
        ("08", 12, 60, 45, None),
        ("20", 19.312128, 60, None, None),
        ("25d", 30, 30, None, 1),
        ("27", 35, 60, 35, None),
        ("41", 12.5, 45, None, 2),
        ("42", 20.1168, 45, None, None),
        ("42b", 12.5, 48.28032, None, None),
        ("43", 12.5, 30, None, 2),
    ],
)
def test_figures(number, distance_km, speed_kmh, drive_min, trucks):
    """A mile is 1.609344 km."""
    problem, _ = opened(number)
    first = problem.terminals[0]
    assert (first.distance_km, problem.truck.speed_kmh) == (distance_km, speed_kmh)
    assert (first.drive_min and first.drive_min[-1], problem.yard.trucks) == (drive_min, trucks)


@pytest.mark.parametrize("number", ["27b", "29"])
def test_other_spellings_of_the_base(number):
    """Waits as 0:10, and a row of units."""
    problem, _ = opened(number)
    assert (problem.terminals, problem.orders) == (BASE.terminals, BASE.orders)


def test_the_two_ways_out_of_ambiguous_quotas(tmp_path):
    """Daily, 8 places on each of four days suit one truck. On one day there are too few."""
    assert trucks_needed(with_settings(tmp_path, "02", "repeat_daily,yes")[0]) == 1
    problem, _ = with_settings(tmp_path, "01", "starts_at,2027-03-02")
    assert {period[:10] for period in places(problem)} == {"2027-03-02"}


def test_a_date_joins_its_rows_times_and_quotas():
    """Three containers on each of three days need one truck."""
    problem, _ = opened("03")
    assert windows(problem)["Cygnus"] == "2027-03-04 08:00 to 2027-03-04 14:00"
    assert (len(places(problem)), trucks_needed(problem)) == (9, 1)


def test_a_korean_code_page():
    """With its name, there is nothing to warn of."""
    problem, notes = opened("13", encoding="cp949")
    assert problem.terminals[0].name == "땋붉멉 뗌얏"
    assert "--encoding" not in notes


def test_vessel_calls_once_the_rest_is_given(tmp_path):
    """The voyage tells two calls of one vessel apart, and the periods reach the last cut-off."""
    rest = "\nterminal,miles,gate_wait_min,handling_min,quota\nNQCT,10,15,20,4\n\nperiod_min,60\n"
    problem = load(write(tmp_path, file("21").read_text() + rest), columns={"load": "containers"})
    assert problem.orders[0] == Order("GULL HARMONY GLHM-2027-0001", "NQCT", 24, 0, 3 * 1440 + 900)
    assert problem.orders[1].name == "TERN VALOUR"
    assert problem.terminals[0].quota == (4,) * (8 * 24 + 19)


@pytest.mark.parametrize(("number", "day"), [("22c", "2026-03-02"), ("22d", "2027-02-19")])
def test_dates_with_no_year(tmp_path, number, day):
    """They take it from starts_at, and are refused without."""
    assert "has no year; add it, or set starts_at" in faults(tmp_path, file(number).read_text())[0]
    problem, _ = with_settings(tmp_path, number, f"starts_at,{day} 00:00")
    assert windows(problem)["Aurora"].endswith(f" to {day} 16:00")


def test_a_terminals_own_list_of_slots(tmp_path):
    """The workbook lacks only the terminal's figures."""
    book = openpyxl.load_workbook(file("25b"))
    sheet = book.create_sheet("Distances")
    sheet.append(["terminal", "distance_km", "gate_wait_min", "handling_min"])
    sheet.append(["Pier A", 15, 10, 20])
    problem, listed_below = read(tmp_path, book)[0], opened("25c")[0]
    assert (problem.terminals, problem.orders) == (listed_below.terminals, listed_below.orders)


def test_headings_that_run_past_midnight():
    """The five periods follow one another."""
    assert list(places(opened("26d")[0]))[2:] == [
        "2027-03-02 22:00 to 2027-03-03 00:00",
        "2027-03-03 00:00 to 2027-03-03 02:00",
        "2027-03-03 02:00 to 2027-03-03 04:00",
    ]


def test_a_cut_off_that_has_passed():
    """The order stays, with its cut-off, and no period can take it."""
    problem, _ = opened("28")
    assert windows(problem)["Aurora"].endswith("to 2027-03-01 16:00")
    assert min(places(problem)) == "2027-03-02 08:00 to 2027-03-02 10:00"


def test_full_is_no_places_but_open_is_no_number(tmp_path):
    """Neither "open" nor "x" says how many."""
    text = file("29b").read_text()
    assert [fault[:15] for fault in faults(tmp_path, text)] == [
        "row 2, column J",
        "row 2, column K",
    ]
    problem, _ = read(tmp_path, text.replace("open,x", "1,1"))
    assert list(places(problem).values()) == [1, 1, 4]


def test_edited_cells_that_are_not_read():
    """The plan is still valid, and a warning names each."""
    solution, (terminal, arrive) = plan("12")
    assert check(BASE, solution).valid
    assert "row 2, column C (terminal): warning: says Pier B, but the order Aurora goes" in terminal
    assert (
        "row 2, column G (arrive): warning: says 15:30, but the trip's start gives 08:00" in arrive
    )


def test_the_fleets_own_names():
    """Numbered trucks keep their numbers."""
    solution, notes = plan("30")
    names = dict.fromkeys(solution.truck_name(trip.truck) for trip in solution.trips)
    assert (list(names), check(BASE, solution).trucks, notes) == (["TRK-12", "2", "3", "4"], 4, [])


def test_violations_speak_of_rows_and_clock_times():
    """A start of 10:30 is admitted at 10:57."""
    violations = "\n".join(check(BASE, plan("40")[0]).violations).lower()
    assert "row 2" in violations and "10:57" in violations and "minute 6" not in violations


def test_a_plans_summary_saved_as_csv():
    """Excel saves only the sheet in view."""
    with pytest.raises(InputError, match="save the sheet Trips"):
        plan("44")
