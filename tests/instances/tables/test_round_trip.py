"""Saving an instance in any form and loading it again changes nothing."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from draybench.instances import (
    InputError,
    builtin_names,
    load,
    problem_from_dict,
    problem_to_dict,
    save,
    write_template,
)
from draybench.model import ALL_RULES
from support import order, terminal, two_vessels
from support.random_problems import RULE_MIXES, random_problem, with_priorities

SUFFIXES = [".json", ".csv", ".xlsx"]
AWKWARD = [
    *("=A1", "+x", "-1", "@home", "{=1+1}", "<r>x</r>", "http://example.org", "'=A1", "'", "#N/A"),
    *("007", "7", "1e3", "1,5", "25/03/2026", "08:00", "TRUE", "Total", "order", "trucks", "km"),
    *(" ", " a", "a ", "a", "A", "a  b", "a b", "a\r\nb", 'say "hi"', "a;b\tc", "\0", "_x000D_"),
    *("洋山", "🚢", "terminal", "cancelled", "value", "Mon", "#1 berth by the old gate"),
    *("import", "Exports", "direction", "LFD", "n/a"),
]


def reloaded(problem, path):
    save(problem, path)
    return load(path)


@pytest.mark.parametrize("name", builtin_names())
def test_built_in_instances(tmp_path, name):
    """Each survives JSON. Tables get the paper's, and each family's first if its seed is 1."""
    problem, family = load(name), re.sub(r"(-\d+)+$", "", name)
    first = next(each for each in builtin_names() if re.fullmatch(rf"{family}(-\d+)*", each))
    is_for_tables = name == first and (name == family or name.endswith("-1"))
    for suffix in SUFFIXES if is_for_tables else SUFFIXES[:1]:
        assert reloaded(problem, tmp_path / f"copy{suffix}") == problem


def awkward_problem():
    return two_vessels(
        name="=cmd()",
        terminals=[terminal(name, 0.1 + 0.2, 1, 2, 3) for name in AWKWARD],
        orders=[order(name, name, 1, 0, 60) for name in AWKWARD],
    )


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_awkward_names(tmp_path, suffix):
    """Names that look like formulas, numbers, headings or each other come back exactly."""
    assert reloaded(awkward_problem(), tmp_path / f"odd{suffix}") == awkward_problem()


def test_no_name_becomes_a_formula_or_a_link(tmp_path):
    """Another library finds only text and numbers in what we write."""
    save(awkward_problem(), tmp_path / "odd.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "odd.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    save(awkward_problem(), tmp_path / "odd.csv")
    with (tmp_path / "odd.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell[:1] in set("=+-@")]


@st.composite
def problems(draw):
    name = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=4)
    periods, minutes = draw(st.integers(1, 4)), st.integers(0, 3000) | st.just(10**9)
    small = st.integers(0, 2000)
    each = small | st.lists(small, min_size=periods, max_size=periods)
    places = draw(st.lists(name, max_size=3, unique=True))
    vessels = draw(st.lists(name, max_size=4 * bool(places), unique=True))
    return two_vessels(
        name=draw(name),
        starts_at=draw(st.sampled_from(["00:00", "22:10", "2026-12-31 23:59", "8999-12-31 06:00"])),
        period_min=draw(st.sampled_from([1, 7, 60, 1440, 2000])),
        periods=periods,
        yard={"loading_min": 1, "trucks": draw(st.none() | small)},
        terminals=[
            terminal(t, *draw(st.tuples(st.floats(0, 2000), each, each, each))) for t in places
        ],
        orders=[
            order(
                v,
                *draw(st.tuples(st.sampled_from(places), small)),
                *sorted(draw(st.tuples(minutes, minutes))),
            )
            for v in vessels
        ],
    )


@settings(max_examples=40)
@given(problems())
def test_any_problem(tmp_path_factory, problem):
    """Also with several days, unused terminals, no orders, and windows past the horizon."""
    for suffix in SUFFIXES:
        assert reloaded(problem, tmp_path_factory.getbasetemp() / f"any{suffix}") == problem


@st.composite
def ranges(draw, least_length):
    steps = st.sampled_from([0, 1, 59, 60, 720, 1440])
    pairs, end = [], 0
    for gap, length in draw(st.lists(st.tuples(steps, steps), min_size=1, max_size=3)):
        pairs.append([end + gap, end := end + gap + max(length, least_length)])
    return pairs


@st.composite
def problems_with_hours(draw):
    content = problem_to_dict(draw(problems())) | {"version": 2}
    for each in content["terminals"]:
        if own := draw(st.none() | ranges(1)):
            each["periods_min"] = own
        count = len(own) if own else content["periods"]
        values = st.integers(0, 3) | st.lists(st.integers(0, 3), min_size=count, max_size=count)
        each |= {key: draw(values) for key in ("quota", "gate_wait_min", "handling_min")}
        each["drive_min"] = draw(st.none() | values)
    content["yard"]["open_min"] = draw(st.none() | ranges(0) | st.just([[5, 5], [9, 10**9]]))
    shifts = {"shift_min": 660, "rest_min": 1}
    hours = [None, shifts, shifts | {"work_min": 360, "break_min": 30}]
    return problem_from_dict(content | {"drivers": draw(st.sampled_from(hours))})


@settings(max_examples=40)
@given(problems_with_hours())
def test_any_problem_with_real_hours(tmp_path_factory, problem):
    """Also with own periods that lie on the grid, and a yard that opens on the first day only."""
    for suffix in SUFFIXES[1:]:
        assert reloaded(problem, tmp_path_factory.getbasetemp() / f"any{suffix}") == problem


@st.composite
def problems_with_imports(draw):
    content = problem_to_dict(draw(problems() | problems_with_hours())) | {"version": 3}
    for each in content["orders"]:
        each["direction"] = draw(st.sampled_from(["export", "import"]))
    for each in content["terminals"]:
        count = len(each.get("periods_min", ())) or content["periods"]
        values = st.lists(st.integers(0, 3), min_size=count, max_size=count)
        each["import_quota"] = draw(st.none() | st.integers(0, 3) | values)
    return problem_from_dict(content)


@settings(max_examples=40)
@given(problems_with_imports())
def test_any_problem_with_imports(tmp_path_factory, problem):
    """Also with an import quota but no imports, and with one at only some terminals."""
    for suffix in SUFFIXES[1:]:
        assert reloaded(problem, tmp_path_factory.getbasetemp() / f"any{suffix}") == problem


@pytest.mark.parametrize("rules", RULE_MIXES, ids="+".join)
def test_every_mix_of_rules(tmp_path, rules):
    plain = random_problem(len(rules), rules=rules)
    dated = replace(with_priorities(plain, len(rules)), starts_at="2027-03-16 23:50")
    assert reloaded(plain, tmp_path / "mix.csv") == plain
    assert reloaded(dated, tmp_path / "mix.xlsx") == dated


@pytest.mark.parametrize("suffix", SUFFIXES[1:])
@pytest.mark.parametrize("ranges", [None, [], [[0, 0], [5, 60], [60, 3000]], [[9, 10**9]]], ids=str)
def test_awkward_rosters(tmp_path, suffix, ranges):
    names = [*AWKWARD, "truck", "driver", "off", "always", "-"]
    trucks = [{"name": name, "driver": name, "available_min": ranges} for name in names]
    problem = two_vessels(version=3, yard={"loading_min": 1, "roster": trucks})
    assert reloaded(problem, tmp_path / f"odd{suffix}") == problem


def test_a_first_order_that_reads_like_headings(tmp_path):
    first = order("order", "terminal", 100, 0, 60) | {"direction": "import"}
    problem = two_vessels(version=3, terminals=[terminal("terminal", 1, 1, 1, 1)], orders=[first])
    assert reloaded(problem, tmp_path / "odd.csv") == problem


def test_the_paper_converts_as_it_did(tmp_path):
    """The bytes are those that version 0.1 wrote."""
    save(load("paper"), path := tmp_path / "paper.csv")
    assert (
        path.read_bytes()
        == (Path(__file__).parents[2] / "data/released/0.1/paper.csv").read_bytes()
    )


def test_the_template_reads_with_no_note_on_its_periods(tmp_path):
    """Each has its start and end, so nothing about them is inferred."""
    write_template(tmp_path / "yard.csv")
    notes = []
    load(tmp_path / "yard.csv", notes.append)
    assert not [note for note in notes if "period" in note]


def test_the_template(tmp_path):
    """Both forms hold one yard with every rule, leave the grid to the quotas, and print well."""
    for suffix in (".xlsx", ".csv"):
        write_template(tmp_path / f"yard{suffix}")
    problem, book = load(tmp_path / "yard.xlsx"), openpyxl.load_workbook(tmp_path / "yard.xlsx")
    assert (problem, problem.rules, problem.clock_times) == (
        load(tmp_path / "yard.csv"),
        ALL_RULES,
        True,
    )
    assert book.sheetnames == ["Orders", "Terminals", "Quotas", "Roster", "Settings", "Help"]
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book)
    assert not {"starts_at", "period_min", "periods"} & {
        cell.value for cell in book["Settings"]["A"]
    }
    with pytest.raises(InputError, match="must end in"):
        write_template(tmp_path / "yard.json")


def test_more_periods_than_excel_has_columns(tmp_path):
    """The workbook is refused rather than cut short; a CSV file can hold them."""
    problem = two_vessels(period_min=1, periods=17_000, terminals=[terminal("Pier A", 1, 1, 1, 1)])
    with pytest.raises(InputError, match="need 17,008 columns, but Excel has 16,384"):
        save(problem, tmp_path / "long.xlsx")
    assert not list(tmp_path.iterdir())
    assert reloaded(problem, tmp_path / "long.csv") == problem


def test_a_converted_workbook_can_be_edited_by_another_program(tmp_path):
    """A cleared setting is assumed, not read from the remark beside it; a new row is an order."""
    save(load("paper"), path := tmp_path / "yard.xlsx")
    book, notes = openpyxl.load_workbook(path), []
    next(row for row in book["Orders"] if row[0].value == "trucks")[1].value = None
    book["Orders"].append(["Late", "T7", 5, "20:00", "23:00"])
    book.save(path)
    problem = load(path, notes.append)
    assert replace(problem, orders=problem.orders[:-1]) == load("paper").with_fleet(None)
    assert (problem.orders[-1].opens_min, problem.orders[-1].closes_min) == (1200, 1380)
    assert notes == [f"{path}: sheet Orders: assumed trucks = no limit"]
