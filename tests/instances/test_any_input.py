"""Whatever a file holds, a reader returns its result or raises `InputError`."""

import io
import json
import zipfile
from collections import Counter
from contextlib import suppress
from functools import reduce
from operator import getitem

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from draybench.instances import (
    InputError,
    load,
    load_solution,
    problem_from_dict,
    problem_to_dict,
    solution_from_dict,
    solution_to_dict,
)
from draybench.model import check
from support import two_vessels, two_vessels_dict
from support.tables import YARD, csv_text, rows_of, workbook

INSTANCE = "name,x\nstarts_at,08:00\nperiod_min,60\nperiods,3\n" + YARD
BLOCKS = """repeat_daily,yes
shift_min,660
rest_min,660

date,container,vessel,terminal,window,status
2026-03-02,ABCU1000011,Aurora,Pier A,08:00-36:00,ok

terminal,miles,gate_wait_min,handling_min,own_periods
Pier A,10,5,20,no

terminal,day,from,to,slots,drive_min
Pier A,Mon-Fri,22:00,00:00,2,30
Pier A,2026-03-03,00:00,01:30,2,30

date,yard_opens,yard_closes
2026-03-02,06:00,18:00
"""
PLAN = "truck,order,period,start,terminal_wait_min\n1,Aurora,1,00:00,0\n2,Borealis,2,00:40,\n"
PLAN_DICT = {
    "format": "draybench-solution",
    "version": 1,
    "certificate": {"order_prices": {"Aurora": 1}, "quota_prices": {"Pier A": [0, 0, 0, 0]}},
    "trips": [{"truck": 1, "order": "Aurora", "period": 1, "start_min": 0}],
}
WORDS = [
    *("", "0", "-1", "1,000", "1e400", "1000000000", "9" * 400, "²", "٣", "Total", "km", '"', "'"),
    *("00:00", "24:00", "99999999:00", "08:00-07:00", "2026-03-02", "9499-12-31 23:00", "0.5"),
    *("1/2/2026 8:00", "1900-01-01 8:00", "gate_wait 09:00", "opens_min", "quota", "date_order"),
    *(
        "Mon",
        "0700",
        "3/2",
        "29 Feb",
        "2026-03-02T08:00Z",
        "cancelled",
        "FULL",
        "0:10",
        "1 h",
        "no",
    ),
    *("from", "date", "time", "slots", "yard_opens", "starts_at", "miles", "Pier A", "1999-01-01"),
    *("order", "terminal", "containers", "start_min", "periods", "trucks=", "speed_kmh"),
]
CELLS = st.sampled_from(WORDS) | st.text("019:-/., apm", max_size=10) | st.text(max_size=3)
VALUES = st.recursive(
    st.sampled_from([None, True, 0, -1, 10**9, 10**400, "", "\ud800", "Pier A"]) | st.floats(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("name"), inner),
    max_leaves=3,
)
INDEX = st.integers(0, 10_000)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("any")


def read_as_both(path, content):
    """What does load must be sound: it is valid as JSON, and a plan short of boxes fails."""
    path.write_bytes(content)
    problem = plan = None
    with suppress(InputError):
        problem = load(path)
    with suppress(InputError):
        plan = load_solution(path, two_vessels(starts_at="2026-03-02 00:00"))
    assert problem is None or problem_from_dict(problem_to_dict(problem)) == problem
    if plan is not None:
        assert solution_from_dict(solution_to_dict(plan)) == plan
        delivered = Counter(trip.order for trip in plan.trips)
        wanted = Counter({order.name: order.containers for order in two_vessels().orders})
        assert check(two_vessels(), plan).violations or delivered == wanted or plan.infeasible


def spliced(content, edits):
    for position, length, insert in edits:
        at = position % (len(content) + 1)
        content = content[:at] + insert + content[at + length :]
    return content


def splices(inserts):
    return st.lists(st.tuples(INDEX, st.integers(0, 8), inserts), min_size=1, max_size=3)


@settings(max_examples=400)
@given(
    st.sampled_from([INSTANCE, YARD, BLOCKS, PLAN]),
    st.lists(st.tuples(INDEX, INDEX, CELLS), max_size=4),
)
def test_any_cells(folder, text, edits):
    """Cells of a good table are replaced by things that nearly make sense."""
    rows = rows_of(text)
    for row, column, cell in edits:
        cells = rows[row % len(rows)] or [None]
        cells[column % len(cells)] = cell
    read_as_both(folder / "any.csv", csv_text(rows).encode())


@settings(max_examples=150)
@given(
    st.sampled_from(
        [(".csv", INSTANCE), (".csv", PLAN), (".json", json.dumps(two_vessels_dict()))]
    ),
    st.sampled_from(["utf-8", "utf-16"]),
    splices(st.binary(max_size=4)),
)
def test_any_bytes(folder, sample, encoding, edits):
    """Bytes of a good file are cut and replaced."""
    suffix, text = sample
    read_as_both(folder / f"any{suffix}", spliced(text.encode(encoding), edits))


@pytest.fixture(scope="module")
def parts():
    content = io.BytesIO()
    workbook(rows_of(INSTANCE)).save(content)
    with zipfile.ZipFile(content) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "theme" not in name}


@settings(max_examples=100)
@given(INDEX, splices(st.sampled_from([b"", b"9", b"999999", b"-", b"Z", b'"', b"<"])))
def test_any_damage_to_a_workbook(folder, parts, index, edits):
    """The XML inside a sound archive is cut and replaced."""
    names = sorted(name for name in parts if name.startswith("xl/"))
    damaged, content = names[index % len(names)], io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, spliced(part, edits) if name == damaged else part)
    read_as_both(folder / "any.xlsx", content.getvalue())


def paths(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from paths(value[key], (*path, key))


@settings(max_examples=250)
@given(
    st.sampled_from([two_vessels_dict(), PLAN_DICT]), st.lists(st.tuples(INDEX, VALUES), max_size=2)
)
def test_any_json_values(folder, document, edits):
    """Fields of a good document are replaced by values of any type."""
    document = json.loads(json.dumps(document))
    for index, value in edits:
        places = list(paths(document))
        *parents, key = places[index % len(places)]
        reduce(getitem, parents, document)[key] = value
    read_as_both(folder / "any.json", json.dumps(document).encode())
