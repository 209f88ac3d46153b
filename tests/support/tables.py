"""A small dispatcher's table, and ways to save it as people do."""

import csv
import io

import openpyxl
import pytest

from draybench.instances import InputError, load

YARD = """\
order,terminal,containers,opens,closes,distance_km,gate_wait_min,handling_min,08:00,09:00,10:00
Aurora,Pier A,3,08:00,10:00,12.5,10,25,2,3,4
Borealis,Pier A,4,08:45,11:00,,,,,,
Cygnus,Pier B,2,09:00,11:00,20,5,15,1,1,1
"""


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def csv_text(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def typed(cell):
    """What Excel makes of a cell's text, apart from times."""
    try:
        return float(cell)
    except (TypeError, ValueError):
        return cell or None if isinstance(cell, str) else cell


def workbook(rows):
    """A workbook by openpyxl, which shares no code with our writer or reader."""
    book = openpyxl.Workbook()
    book.active.title = "Monday"
    for row in rows:
        book.active.append([typed(cell) for cell in row])
    return book


def write(folder, content, stem="yard"):
    """Save text, bytes or a workbook, and return the path."""
    if isinstance(content, openpyxl.Workbook):
        content.save(path := folder / f"{stem}.xlsx")
    else:
        path = folder / f"{stem}.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content):
    """Return the problem in some content, and its notes as one text."""
    notes = []
    return load(write(folder, content), notes.append), "\n".join(notes)


def faults(folder, content):
    """Return the errors in some content, without the file's name that each must start with."""
    path = write(folder, content)
    with pytest.raises(InputError) as raised:
        load(path)
    assert all(fault.startswith(f"{path}: ") for fault in raised.value.faults)
    return [fault.removeprefix(f"{path}: ") for fault in raised.value.faults]


def _span(problem, begins, ends):
    return f"{problem.clock.text(begins)} to {problem.clock.text(ends)}"


def windows(problem):
    """Return each order's window in clock times, by name."""
    return {each.name: _span(problem, each.opens_min, each.closes_min) for each in problem.orders}


def places(problem, index=0):
    """Return a terminal's quotas by period in clock times, without the closed periods."""
    terminal = problem.terminals[index]
    periods = zip(problem.periods_of(terminal), terminal.quota, strict=True)
    return {_span(problem, *period): quota for period, quota in periods if quota}


def yard_hours(problem):
    """Return the yard's ranges in clock times."""
    return [_span(problem, *each) for each in problem.yard.open_min]


DAY = "2027-05-04"
TERMINAL = "Terminal,Km,Drive (min),Gate wait (min),Handling (min)\nQuay 4,20,30,25,40\n\n"
SLOTS = f"""\
Terminal,Date,From,To,Available
Quay 4,{DAY},08:00,09:00,2
Quay 4,{DAY},12:00,13:00,2
"""


def board(orders, quotas=SLOTS, settings=""):
    """Return a haulier's orders with one terminal, its slots, and perhaps more below them."""
    return f"{orders}\n{TERMINAL}{quotas}\n{settings}"


def boxes(headings, *rows, end=f"{DAY} 18:00"):
    """Return orders with further columns. With no ``end``, they have no cut-off."""
    heading, cell = (",Cut-off", f",{end}") if end else ("", "")
    lines = (f"ABCU10000{i}1,Quay 4{cell},{row}\n" for i, row in enumerate(rows, 1))
    return f"Container,Terminal{heading},{headings}\n{''.join(lines)}"


def appointments(problem):
    """Return each order's held appointment in clock times, or None."""
    return [each.booked_min and _span(problem, *each.booked_min) for each in problem.orders]


def roster(problem):
    """Return each truck's ranges in clock times by name, or None for always."""
    return {
        truck.name: truck.available_min and [_span(problem, *each) for each in truck.available_min]
        for truck in problem.yard.roster
    }
