"""The JSON forms of instances and plans."""

import json
import pickle
import re
import subprocess
import sys

import pytest

from draybench.instances import (
    InputError,
    load,
    load_solution,
    problem_from_dict,
    save_solution,
    solution_from_dict,
    solution_to_dict,
)
from draybench.model import Certificate, Solution, Trip
from support import order, terminal, two_vessels, two_vessels_dict

TEXT = json.dumps(two_vessels_dict(), indent=1)


def faults_of(folder, text):
    (path := folder / "day.json").write_text(text, "utf-8")
    with pytest.raises(InputError) as raised:
        load(path)
    return [fault.removeprefix(f"{path}: ") for fault in raised.value.faults]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "洋山 Süd") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le")),
        ("gbk", "洋山"),
        ("cp1252", "Jetée Süd"),
    ],
)
def test_files_from_windows_editors(tmp_path, encoding, name):
    """Marks, UTF-16, code pages and Windows line ends all open."""
    text = TEXT.replace("two-vessels", name).replace("\n", "\r\n")
    (path := tmp_path / "DAY.JSON").write_bytes(text.encode(encoding))
    assert load(path) == two_vessels(name=name)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 4', "version: 4 is newer than this draybench"),
        ('"version": 1', '"version": true', "version: must be a whole number"),
        ("-instance", "-solution", "format: is 'draybench-solution', but must be"),
        ('"periods": 4,', '"periods": 4,,', "line 6, column 15: is not valid JSON"),
        (
            '"containers": 3',
            '"containers": 3, "containers": 4',
            "the key 'containers' is repeated in 'Aurora'",
        ),
        (
            '"containers": 3',
            '"contaners": 3',
            "orders[0].contaners (Aurora): unknown key; did you mean containers?",
        ),
        (
            '"containers": 3',
            '"containers": 2.5',
            "orders[0].containers (Aurora): must be a whole number, not 2.5",
        ),
        (
            '"containers": 3',
            '"containers": true',
            "orders[0].containers (Aurora): must be a whole number, not true",
        ),
        (
            '"containers": 3',
            '"containers": -1',
            "orders[0].containers (Aurora): must be at least 0",
        ),
        (
            '"containers": 3',
            '"containers": 1000000',
            "orders: 1,000,004 containers are more than the limit",
        ),
        (
            '"containers": 3',
            '"containers": ' + "9" * 5000,
            "holds a number with thousands of digits",
        ),
        ("12.5", "NaN", "terminals[0].distance_km (Pier A): must be a finite number"),
        ("12.5", "1e999", "terminals[0].distance_km (Pier A): must be a finite number"),
        ("12.5", '"12.5"', "terminals[0].distance_km (Pier A): must be a number, not '12.5'"),
        ("12.5", "1e8", "terminals[0].distance_km (Pier A): takes 133,333,333 minutes"),
        ("35,", "35.5,", "terminals[0].gate_wait_min[1] (Pier A): must be a whole number"),
        ("35,", "", "terminals[0].gate_wait_min (Pier A): has 3 values for 4 periods"),
        ('"loading_min": 10', "", "yard.loading_min: is missing"),
        (
            '"loading_min": 10',
            '"loading_min": 10, "truck": 3',
            "yard.truck: unknown key; did you mean trucks?",
        ),
        ('"period_min": 60', '"period_min": 0', "period_min: must be at least 1, not 0"),
        ('"period_min": 60', '"period_min": 60000', "periods: 240,000 minutes in the horizon"),
        ('"periods": 4', '"periods": 4, "starts_at": "soon"', "starts_at: must be like 06:00"),
        ("Aurora", "\\ud800", "orders[0].name: holds half of a Unicode character"),
        ("Aurora", "", "orders[0].name: must not be empty"),
        ("Borealis", "Aurora", "orders[1].name: 'Aurora' is repeated from orders[0]"),
        (
            '"terminal": "Pier A"',
            '"terminal": "pier a"',
            "orders[0].terminal (Aurora): unknown terminal 'pier a'; did you mean Pier A?",
        ),
        (
            '"closes_min": 240',
            '"closes_min": 30',
            "orders[1].closes_min (Borealis): the window closes at minute 30",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_one_mistake_gives_one_message(tmp_path, old, new, message):
    """It names the field, the order or terminal, and the cause."""
    (fault,) = faults_of(tmp_path, TEXT.replace(old, new, 1))
    assert fault.startswith(message)


@pytest.mark.parametrize(
    ("text", "message"),
    [(" \n", "is empty"), ("[]", "must hold a JSON object"), ("[" * 200_000, "nested too deeply")],
    ids=["empty", "list", "deep"],
)
def test_files_that_are_no_document(tmp_path, text, message):
    """They get a message, not a traceback."""
    assert message in faults_of(tmp_path, text)[0]


def test_all_errors_come_at_once():
    """An unknown key or a wrong type hides no other fault, and the error survives pickling."""
    orders = [order("A", "Pier A", "three", 0, 60), order("A", "Nowhere", 1, 60, 0)]
    with pytest.raises(InputError) as raised:
        two_vessels(colour="blue", orders=orders)
    assert {fault.split()[1].rstrip(":") for fault in raised.value.faults} == {
        "colour",
        "orders[0].containers",
        "orders[1].name",
        "orders[1].terminal",
        "orders[1].closes_min",
    }
    assert pickle.loads(pickle.dumps(raised.value)).faults == raised.value.faults


def test_zeros_are_allowed_but_not_a_trip_of_no_length():
    """One minute of loading is enough."""
    content = two_vessels_dict(terminals=[terminal("Pier A", 0, 0, 0, 0)])
    assert problem_from_dict(content | {"yard": {"loading_min": 1.0}}).yard.loading_min == 1
    with pytest.raises(InputError, match="a trip takes no time"):
        problem_from_dict(content | {"yard": {"loading_min": 0}})


def test_a_plan_keeps_its_claims_and_certificate(tmp_path):
    """Saving and loading changes nothing."""
    certificate = Certificate({"Aurora": 7}, {"Pier A": (0, 2, 0, 0)})
    plan = Solution("day", (Trip(1, "Aurora", 1, 0, 5),), 2, 10.5, False, certificate, ("KX 12",))
    save_solution(plan, tmp_path / "plan.json")
    assert load_solution(tmp_path / "plan.json", two_vessels()) == plan


def test_a_plan_without_truck_names_has_no_key_for_them():
    """Nor are the rows of a table written."""
    content = solution_to_dict(Solution("day", (Trip(1, "Aurora", 1, 0),), rows=("row 2",)))
    assert list(content) == ["format", "version", "instance", "trips"]


@pytest.mark.parametrize(
    ("distance_km", "speed_kmh", "words"),
    [
        (16.666666666666664, 50, "takes 21 minutes.* for 20 minutes, write 16.666666 km at 50.0"),
        (16.6666667, 50, "takes 21 minutes"),
        (10, 100 / 3, "takes 19 minutes.* for 18 minutes, write 10.0 km at 33.333334 km/h"),
        (16.666667, 50, None),
        (12.300000000000002, 41, None),
        (12.3456789, 50, None),
    ],
)
def test_a_minute_lost_to_the_seventh_decimal_gets_a_note(distance_km, speed_kmh, words):
    """Long decimals that cost nothing get none, and nor does a terminal with its own drive."""
    site = terminal("Pier A", distance_km, 5, 5, 5)
    content = two_vessels_dict(terminals=[site, site | {"name": "B", "drive_min": 20}])
    content["truck"]["speed_kmh"], notes = speed_kmh, []
    assert problem_from_dict(content, "day", notes.append).terminals[0].distance_km == distance_km
    pattern = rf"day: terminals\[0\].distance_km \(Pier A\): the drive {words}"
    assert [bool(re.match(pattern, note)) for note in notes] == ([True] if words else [])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"co2_bound_kg": float("nan")}, "co2_bound_kg: must be a finite number"),
        ({"status": "good"}, "status: must be 'optimal', 'feasible' or 'infeasible', not 'good'"),
        ({"certificate": {"order_price": {}}}, "unknown key; did you mean order_prices"),
        ({"certificate": {"order_prices": {"\ud800": 1}}}, "half of a Unicode character"),
        ({"trips": [{"truck": 1, "order": "A", "period": 1, "start": 0}]}, "mean start_min"),
        ({"\ud800": 1}, "half of a Unicode character"),
    ],
)
def test_faults_in_a_plan(content, message):
    """Plans are held to the same standard, and the message can always be printed."""
    with pytest.raises(InputError, match=message) as raised:
        solution_from_dict({"format": "draybench-solution", "version": 1} | content)
    assert len(str(raised.value).encode().splitlines()) == 1


@pytest.mark.parametrize(
    ("source", "message"),
    [("papr", "did you mean paper?"), ("none.json", "cannot be read"), ("x" * 5000, "neither")],
    ids=["misspelt", "missing", "long"],
)
def test_sources_that_do_not_exist(source, message):
    """A misspelt built-in name gets a suggestion."""
    with pytest.raises(InputError, match=message):
        load(source)


def test_json_needs_no_table_library():
    """Loading a built-in instance imports neither the Excel reader nor the writer."""
    code = (
        "import sys; from draybench.instances import load; load('paper');"
        "sys.exit(bool({'python_calamine', 'xlsxwriter'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
