"""Boards with exports, imports and empties, and terminals that list import places apart."""

import pytest

from draybench import check, solve
from draybench.instances import load, write_template
from support.tables import (
    DAY,
    SLOTS,
    TERMINAL,
    board,
    faults,
    places,
    read,
    rows_of,
    windows,
    workbook,
    write,
)

BOTH_WAYS = f"""\
Order,Qty,Move,Terminal,Closes
Out,1,Export,Quay 4,{DAY} 18:00
Back,1,Import,Quay 4,{DAY} 18:00
"""


def moves(heading, *cells):
    rows = (f"Job {i},1,{cell},Quay 4,{DAY} 18:00\n" for i, cell in enumerate(cells))
    return board(f"Order,Qty,{heading},Terminal,Closes\n{''.join(rows)}")


def directions(problem):
    return [order.direction for order in problem.orders]


def planned(problem):
    verdict = check(problem, solve(problem, time_limit=1).solution)
    assert verdict.valid
    return verdict.trucks, verdict.dual_trips


@pytest.mark.parametrize(
    ("orders", "dual_trips"),
    [
        (
            "Box no,Move Type,Terminal,Date,Window\n"
            f"ABCU1000011,Pick Import,Quay 4,{DAY},08:00-09:00\n"
            f"ABCU1000022,Drop Empty,Quay 4,{DAY},08:00-09:00\n",
            1,
        ),
        (
            "Container,Type,Terminal,ERD,Cutoff,LFD\n"
            f"ABCU1000011,Export,Quay 4,2027-05-03 07:00,{DAY} 16:00,\n"
            "ABCU1000022,Import,Quay 4,,,2027-05-05\n",
            1,
        ),
        (
            "Container,Type,Terminal,Available,LFD\n"
            f"ABCU1000011,Import,Quay 4,2027-05-03 07:00,{DAY}\n"
            "ABCU1000022,Import,Quay 4,2027-05-03 07:00,2027-05-05\n",
            0,
        ),
        ("Container,Terminal,Discharged,LFD\nABCU1000011,Quay 4,4/30/2027,5/4/2027\n", 0),
        (f"Container,Terminal,Cutoff\nABCU1000011,Quay 4,{DAY} 16:00\n", 0),
    ],
)
def test_boards_that_need_one_truck(tmp_path, orders, dual_trips):
    problem, _ = read(tmp_path, board(orders))
    assert planned(problem) == (1, dual_trips)


def test_the_templates_plan_has_dual_trips(tmp_path):
    write_template(tmp_path / "yard.csv")
    _, dual_trips = planned(load(tmp_path / "yard.csv"))
    assert dual_trips > 0


WORDS = {
    "export": "Export|EXP|E|Exp 40HC|O/B|Outbound|Drop|Drop-off|DropOff|Drop loaded|Deliver|"
    "Delivery|Empty return|MT RTN|Return empty|Import empty return|Empty in|Full in|In-gate|"
    "Dehire|Export In|Export (live load)|Yard to terminal|Yard -> Quay 4|Pick up from yard|RE|"
    "出口|还空|出口重箱",
    "import": "Import|IMP|I|I/B|Inbound|Pick|Pick-up|P/U|Collect|Collection|Pre-pull|Pick loaded|"
    "Empty pickup|MTY pick up|Export empty pickup|Empty out|Empty release|Out-gate|Import Out|"
    "Import delivery|Terminal to yard|Deliver to yard|PUI|进口|提空箱",
}


@pytest.mark.parametrize("direction", WORDS)
def test_words_for_a_move(tmp_path, direction):
    words = WORDS[direction].split("|")
    problem, _ = read(tmp_path, moves("Move", *words))
    assert dict(zip(words, directions(problem), strict=True)) == dict.fromkeys(words, direction)


@pytest.mark.parametrize(
    "heading", ["Move type", "Direction", "Type", "Import/Export", "I/E", "Job type", "Verkehr"]
)
def test_headings_for_a_move(tmp_path, heading):
    """Under any heading, a column of exports and imports is plain."""
    problem, _ = read(tmp_path, moves(heading, "Import", "Export"))
    assert directions(problem) == ["import", "export"]


@pytest.mark.parametrize(
    "cell",
    [
        *("", "Empty", "Loaded", "In", "Street turn", "Import/Export", "Export pickup", "Dual"),
        *("Drop empty / pick loaded", "Pick up at customer", "Empty return to shipper"),
    ],
)
def test_a_move_that_cannot_be_told(tmp_path, cell):
    (fault,) = faults(tmp_path, moves("Move", "Export", cell))
    assert fault.startswith("row 3, column C (Move): ")
    assert "does not say whether this is an export or an import" in fault


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("I/E,Move", ("Import,Empty return", "Export,Drop"), ["export", "export"]),
        ("Move,Type", ("Pick,E", "Drop,F"), ["import", "export"]),
        ("P/D,L/E", ("P,E", "D,E"), ["import", "export"]),
        ("Type,ERD", (f"Full,{DAY}", f"Empty,{DAY}"), ["export", "export"]),
        ("Move", ("Receival", "Delivery"), ["export", "import"]),
        ("Type", ("40HC", "Reefer"), ["export", "export"]),
        ("Move #", ("M-1001", "M-1002"), ["export", "export"]),
        ("Remark", ("import", ""), ["export", "export"]),
    ],
)
def test_cells_are_read_in_their_setting(tmp_path, heading, cells, expected):
    problem, _ = read(tmp_path, moves(heading, *cells).replace("Closes", "Cut-off"))
    assert directions(problem) == expected


def test_a_column_of_moves_can_be_named_or_ignored(tmp_path):
    path = write(tmp_path, moves("Art,Move", "Pick,Shuttle"))
    assert directions(load(path, columns={"Art": "direction", "Move": "ignore"})) == ["import"]
    assert 'pass --column "Move=ignore"' in faults(tmp_path, moves("Move", "Shuttle"))[0]


def test_titles_and_sheets_give_the_direction(tmp_path):
    rows = [f"{name},1,Quay 4,{DAY} 18:00\n" for name in "AB"]
    orders = f"Order,Qty,Terminal,Closes\nEXPORTS\n{rows[0]}\nIMPORTS\n{rows[1]}"
    assert directions(read(tmp_path, board(orders))[0]) == ["export", "import"]
    book = workbook(rows_of(board(f"Order,Qty,Terminal,Closes\n{rows[0]}")))
    book.active.title = "Import board"
    assert directions(read(tmp_path, book)[0]) == ["import"]
    book = workbook(rows_of(board(f"Order,Qty,Terminal,LFD\n{rows[0]}")))
    book.active.title = "Export"
    assert directions(read(tmp_path, book)[0]) == ["import"]
    firm = f"Acme Import Services\nOrder,Qty,Terminal,Closes\n{rows[0]}"
    assert directions(read(tmp_path, board(firm))[0]) == ["export"]


def test_a_sheet_for_each_direction(tmp_path):
    book = workbook(rows_of(TERMINAL + SLOTS))
    for title, deadline in ("Exports", "Cut-off"), ("Imports 4 May", "Deadline"):
        sheet = book.create_sheet(title)
        sheet.append(["Vessel", "Qty", "Terminal", deadline])
        sheet.append(["Gull", 2, "Quay 4", f"{DAY} 18:00"])
    problem, _ = read(tmp_path, book)
    assert directions(problem) == ["export", "import"]
    assert problem.rows == {"Gull export": "row 2", "Gull import": "sheet Imports 4 May, row 2"}
    book["Exports"].title = "Empties"
    assert faults(tmp_path, book)[0].startswith("sheet Empties, row 2: does not say whether")


def test_deadlines_side_by_side(tmp_path):
    """Each direction takes its own columns, and an empty's return may have a last free day."""
    orders = f"""\
Order,Qty,Move,Terminal,ERD,Cut-off,Available,Last Free Day
A,1,,Quay 4,{DAY} 07:00,{DAY} 16:00,-,N/A
B,1,,Quay 4,-,-,{DAY} 09:00,{DAY}
C,1,Import,Quay 4,{DAY} 07:00,{DAY} 10:00,{DAY} 09:00,{DAY} 00:00
D,1,Empty return,Quay 4,,,,{DAY}
E,1,Delivery,Quay 4,,,Yes,{DAY} 15:00
"""
    problem, notes = read(tmp_path, board(orders))
    assert directions(problem) == ["export", "import", "import", "export", "import"]
    assert windows(problem) == {
        "A": f"{DAY} 07:00 to {DAY} 16:00",
        "B": f"{DAY} 09:00 to 2027-05-05 00:00",
        "C": f"{DAY} 09:00 to 2027-05-05 00:00",
        "D": f"{DAY} 00:00 to 2027-05-05 00:00",
        "E": f"{DAY} 00:00 to {DAY} 15:00",
    }
    assert "with no opening in rows 5, 6, the window is open from the start of the plan" in notes


def test_an_imports_window_ends_with_its_last_free_day(tmp_path):
    orders = f"Order,Qty,Terminal,From,To,LFD\nA,1,Quay 4,{DAY} 07:00,2027-05-06 12:00,{DAY}\n"
    assert windows(read(tmp_path, board(orders))[0]) == {"A": f"{DAY} 07:00 to 2027-05-05 00:00"}


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Cutoff,LFD", f"{DAY} 16:00,{DAY}", "row 2: does not say whether"),
        ("Cutoff/LFD", f"{DAY} 16:00", "row 2: does not say whether"),
        ("Discharged,Deadline", f"{DAY},{DAY} 16:00", "row 2: does not say whether"),
        ("Type,LFD", f"Empty,{DAY}", "row 2, column D (Type): 'Empty' does not say"),
        ("Type,Cutoff,LFD", "Import,,", "row 2, column F (LFD): is empty"),
        ("Type,Cutoff,LFD", "Export,-,", "row 2, column E (Cutoff): gives no time"),
        ("Type,Cutoff,LFD", "Import,,TBA", "row 2, column F (LFD): must be a time"),
        ("Available,LFD", f"2027-05-06,{DAY}", "row 2, column E (LFD): the window closes at"),
    ],
)
def test_faulty_deadlines(tmp_path, headings, cells, expected):
    (fault,) = faults(tmp_path, board(f"Order,Qty,Terminal,{headings}\nA,1,Quay 4,{cells}\n"))
    assert fault.startswith(expected)


def test_undated_quotas_are_for_the_last_free_day_itself(tmp_path):
    orders = f"Order,Qty,Terminal,LFD\nA,1,Quay 4,{DAY}\n"
    problem, _ = read(tmp_path, board(orders, "Terminal,From,To,Slots\nQuay 4,08:00,09:00,2\n"))
    assert places(problem) == {f"{DAY} 08:00 to {DAY} 09:00": 2}


def test_imports_that_are_not_ready(tmp_path):
    """An export that was picked up from its shipper has yet to go to the terminal."""
    orders = f"""\
Order,Qty,Type,Terminal,Available,Closes,Status
A,1,Import,Quay 4,No,{DAY} 18:00,
B,1,Import,Quay 4,Yes,{DAY} 18:00,Picked up
C,1,Export,Quay 4,,{DAY} 18:00,Picked up
D,1,?,Quay 4,,{DAY} 18:00,Cancelled
"""
    problem, notes = read(tmp_path, board(orders))
    assert [order.name for order in problem.orders] == ["C"]
    assert "left out the held row 2, as not available" in notes


def test_a_container_goes_once_each_way(tmp_path):
    orders = "Container,Move,Terminal,Closes\n"
    orders += "".join(f"ABCU1000011,{m},Quay 4,{DAY} 18:00\n" for m in ("Import", "Empty return"))
    problem, notes = read(tmp_path, board(orders))
    assert list(windows(problem)) == ["ABCU1000011 import", "ABCU1000011 export"]
    assert "in rows 2, 3, a container goes both ways" in notes
    again = faults(tmp_path, board(f"{orders}ABCU1000011,Pick,Quay 4,{DAY} 18:00\n"))
    assert any("repeated from row 2; it can be collected only once" in each for each in again)


def test_totals_under_a_board_with_no_counts(tmp_path):
    orders = f"Container,Terminal,LFD,Km\nABCU1000011,Quay 4,{DAY},20\nTotal,,,20\n"
    problem, notes = read(tmp_path, board(orders))
    assert directions(problem) == ["import"]
    assert "row 3: ignored a row of totals" in notes


def test_a_cut_off_time_and_margin_are_for_exports(tmp_path):
    orders = BOTH_WAYS.replace(" 18:00", "")
    assert "or set cut_off_time" in faults(tmp_path, board(orders))[0]
    settings = "cut_off_time,4 PM\nCut-off margin,0.5 h\n"
    assert windows(read(tmp_path, board(orders, settings=settings))[0]) == {
        "Out": f"{DAY} 00:00 to {DAY} 15:30",
        "Back": f"{DAY} 00:00 to 2027-05-05 00:00",
    }
    (fault,) = faults(tmp_path, board(BOTH_WAYS, settings=f"cut_off_time,{DAY} 16:00\n"))
    assert "cut_off_time: must be a time of day" in fault


def test_a_margin_can_leave_no_plan(tmp_path):
    orders = f"Container,Terminal,ERD,Cutoff\nABCU1000011,Quay 4,{DAY} 12:55,{DAY} 13:00\n"
    assert planned(read(tmp_path, board(orders))[0]) == (1, 0)
    problem, notes = read(tmp_path, board(orders, settings="cut_off_margin_min,30\n"))
    assert solve(problem, time_limit=2).status == "infeasible"
    assert "row 2, column D (Cutoff): leaves no time to arrive" in notes


def pools(problem):
    """Return the export and import places of the periods that have any, by their start."""
    terminal = problem.terminals[0]
    rows = zip(problem.periods_of(terminal), terminal.quota, terminal.import_quota, strict=True)
    return {problem.clock.time_of_day(at): (a, b) for (at, _), a, b in rows if a or b}


@pytest.mark.parametrize(
    "quotas",
    [
        "Terminal,From,To,Move Type,Slots\nQuay 4,08:00,09:00,Export In,3\n"
        "Quay 4,08:00,09:00,Import Out,5\nQuay 4,09:00,10:00,Import Out,4\n"
        "Quay 4,08:00,09:00,Empty In,7\nQuay 4,08:00,09:00,Empty,9\n",
        "Terminal,From,To,quota,import_quota\nQuay 4,08:00,09:00,3,5\nQuay 4,09:00,10:00,,4\n",
        "Terminal,Time,Exports,Imports\nQuay 4,08:00-09:00,3,5\nQuay 4,09:00-10:00,FULL,4\n",
        "Terminal,From,To,Export slots per hour,Import slots per hour\n"
        "Quay 4,08:00,09:00,3,5\nQuay 4,09:00,10:00,0,4\n",
        "From,To,Type,Quay 4\n08:00,09:00,Drop,3\n08:00,09:00,Pick,5\n09:00,10:00,Pick,4\n",
        "Terminal,Direction,From,To,Tue\nQuay 4,EXP,08:00,09:00,3\nQuay 4,IMP,08:00,09:00,5\n"
        "Quay 4,IMP,09:00,10:00,4\n",
        "Terminal,Direction,08:00,09:00\nQuay 4,Export,3,\nQuay 4,Import,5,4\n",
        "Terminal,08:00,Import 08:00,Import 09:00\nQuay 4,3,5,4\n",
        ",Export slots,,Import slots,\nTerminal,08:00,09:00,08:00,09:00\nQuay 4,3,0,5,4\n",
        "Quay 4 export slots\nFrom,To,Slots\n08:00,09:00,3\n\n"
        "Quay 4 import slots\nFrom,To,Slots\n08:00,09:00,5\n09:00,10:00,4\n",
    ],
)
def test_import_places_in_every_layout(tmp_path, quotas):
    problem, _ = read(tmp_path, board(BOTH_WAYS, quotas))
    assert pools(problem) == {"08:00": (3, 5), "09:00": (0, 4)}


def test_exports_keep_to_their_own_places(tmp_path):
    orders = f"Order,Qty,Terminal,Cutoff\nA,3,Quay 4,{DAY} 16:00\n"
    quotas = "Terminal,From,To,Move,Slots\nQuay 4,08:00,09:00,Export In,3\n"
    quotas += "Quay 4,08:00,09:00,Import Out,5\nQuay 4,12:00,13:00,Import Out,5\n"
    assert planned(read(tmp_path, board(orders, quotas))[0]) == (3, 0)


@pytest.mark.parametrize(
    ("quotas", "expected"),
    [
        ("Terminal,From,To,Move,Slots\nQuay 4,08:00,09:00,Export,3\n", (3, 0)),
        ("Terminal,From,To,Export slots\nQuay 4,08:00,09:00,3\n", (3, 0)),
        ("Terminal,From,To,Import slots\nQuay 4,08:00,09:00,3\n", (0, 3)),
        (
            "Terminal,From,To,Slots\nQuay 4,08:00,09:00,3\n\nTerminal,import_quota\nQuay 4,1\n",
            (3, 1),
        ),
    ],
)
def test_places_for_one_direction(tmp_path, quotas, expected):
    """One import quota for all periods does not open the gate at other times."""
    assert pools(read(tmp_path, board(BOTH_WAYS, quotas))[0]) == {"08:00": expected}


@pytest.mark.parametrize("move", ["Both", "Import/Export", ""])
def test_places_for_either_direction_are_shared(tmp_path, move):
    quotas = f"Terminal,From,To,Move,Slots\nQuay 4,08:00,09:00,{move},3\n"
    assert read(tmp_path, board(BOTH_WAYS, quotas))[0].terminals[0].import_quota is None


def test_places_for_empties_count_where_orders_need_them(tmp_path):
    quotas = "Terminal,From,To,Move,Slots\n"
    quotas += "Quay 4,08:00,09:00,Export,3\nQuay 4,08:00,09:00,Empty return,4\n"
    for words, expected in (["Export"], 3), (["Drop empty"], 4), (["Export", "Drop empty"], 7):
        problem, _ = read(tmp_path, moves("Move", *words).replace(SLOTS, quotas))
        assert list(places(problem).values()) == [expected]
    (fault,) = faults(tmp_path, board(BOTH_WAYS, quotas.replace("Export", "Rail")))
    assert "(Move): 'Rail' does not say" in fault


@pytest.mark.parametrize(
    ("dated", "expected"), [("08:00,09:00,Import,1", {"08:00": (3, 1)}), (",,,closed", {})]
)
def test_a_date_replaces_the_weekly_places_of_its_own_direction(tmp_path, dated, expected):
    quotas = "Terminal,Date,From,To,Move,Slots\nQuay 4,Mon-Fri,08:00,09:00,Export,3\n"
    quotas += f"Quay 4,Mon-Fri,08:00,09:00,Import,5\nQuay 4,{DAY},{dated}\n"
    assert pools(read(tmp_path, board(BOTH_WAYS, quotas))[0]) == expected
