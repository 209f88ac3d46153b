"""A doubtful or oversized table is refused, with the place and the cause."""

import io
import zipfile

import pytest

from draybench.instances import limits
from support.tables import YARD, faults, rows_of, workbook


def changed(old, new):
    assert old in YARD
    return YARD.replace(old, new, 1)


CASES = {
    "row 2, column E (closes): the window closes at 02:00, before it opens at 22:00; for the": (
        changed("08:00,10:00,12.5", "22:00,02:00,12.5")
    ),
    "row 2, column E (closes): '2026-03-02' has no time": changed("10:00,12.5", "2026-03-02,12.5"),
    "row 2, column E (closes): 02/03/2026 could have the day or the month first": (
        changed("10:00,12.5", "02/03/2026 10:00,12.5")
    ),
    "row 2, column C (containers): is empty": changed("Pier A,3", "Pier A,"),
    "row 2, column B (terminal): is empty": changed("Aurora,Pier A", "Aurora,").replace(
        "11:00,,,,,,", "11:00,1,1,1,1,1,1"
    ),
    "row 2, column G (gate_wait_min): must be a whole number, not 9.5": changed(
        ",10,25", ",9.5,25"
    ),
    "row 2, column A (order): is longer than the limit of 200": changed("Aurora", "x" * 201),
    "row 3, column A (order): the order 'Aurora' is repeated from row 2": (
        changed("Borealis", "Aurora")
    ),
    "row 3, column F (distance_km): 13 disagrees with 12.5 in row 2, for terminal Pier A": (
        changed("11:00,,", "11:00,13,")
    ),
    "row 3, column K (10:00): 4 disagrees with an empty cell in row 2": (
        changed("2,3,4", "2,3,").replace(",,,,,,", ",,,,,,4")
    ),
    "row 4, column F (distance_km): is empty, and no other row gives it": changed(",20,", ",,"),
    "row 4: has more cells than the header": changed(",20,", ",20,5,"),
    "row 2: has more cells than the header": (
        changed("10:00\n", "10:00,remarks\n").replace("12.5,10,25,2,3,4", "12,5,10,25,2,3,4,")
    ),
    "row 1, column K (09:30-11:00): the period 09:30 to 11:00 overlaps 09:00 to 10:00": (
        changed("08:00,09:00,10:00", "08:00-09:00,09:00-10:00,09:30-11:00").replace("1,1,1", "1,,")
    ),
    "row 1, column K (9:00): repeats the period of column J": changed("10:00\n", "9:00\n"),
    "row 1, column K (10:0O): must be a time": changed("10:00\n", "10:0O\n"),
    "row 1, column K (10): 10 could be hours": changed("10:00\n", "10\n"),
    "row 1, column K (gate_wiat 09:00): unknown heading; did you mean gate_wait_min?": (
        changed("10:00\n", "gate_wiat 09:00\n")
    ),
    "row 1, column K (00:00): could be on the first day or the next": (
        changed("08:00,09:00,10:00", "22:00,23:00,00:00").replace("08:45,11:00", "0:00,25:00")
    ),
    "row 1, column L (Closes): the heading is repeated": changed("10:00\n", "10:00,Closes\n"),
    "row 1, column L (opens_min): there is also a column opens": (
        changed("10:00\n", "10:00,opens_min\n")
    ),
    "row 1: the column containers is missing; is it column C (contaners)?": (
        changed("containers", "contaners")
    ),
    "row 1: the column distance_km is missing": changed("distance_km", "return trip"),
    "row 1: the column terminal is missing": changed("terminal", "place"),
    "row 1: no column is headed by a time": changed("08:00,09:00,10:00", "a,b,c"),
    "row 1: the length of a period cannot be told": changed("09:00,10:00", "b,c"),
    "row 1, column A: unknown setting 'sped_kmh'; did you mean speed_kmh?": "sped_kmh,50\n" + YARD,
    "row 1, column A: unknown setting 'Drivers'": "Drivers,12\n" + YARD,
    "row 1, column B: speed_kmh: must be more than 0": "speed_kmh,0\n" + YARD,
    "row 1, column B: must be at least 0.001": "speed_kmh,0.0001\n" + YARD,
    "row 1, column C: follows the value of speed_kmh": "speed_kmh,42,5\n" + YARD,
    "row 2, column B: trucks is already set to another value": "trucks,4\ntrucks,5\n" + YARD,
    "row 2, column I (08:00): is before starts_at, 09:00": "starts_at,09:00\n" + YARD,
    "row 2, column K (10:00): is after the last of the 10 periods": "periods,10\n" + YARD,
    "row 5, column H (handling_min): a trip takes no time": (
        "loading_min,0\n" + changed("20,5,15", "0,0,0")
    ),
    "row 3: a cell never ends": changed("Borealis", '"Borealis'),
    "line 3: is damaged or in an unknown encoding": (
        changed("Aurora", "Jetée Süd").encode().replace(b"Borealis", b"\xff")
    ),
    "has no header row with columns such as terminal": "just,some,words\n",
    "is empty": "",
    "is an .xls workbook or has a password": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "is damaged, or is not an .xlsx workbook": b"PK\x03\x04 and no more",
    "row 1, column B: 60,000,000,000 minutes in the horizon are more than the limit": (
        "periods,1000000000\n" + YARD
    ),
    "2,000,006 containers are more than the limit": changed("Pier A,3", "Pier A,2000000"),
    "has more rows than the limit": YARD + "x\n" * 30_000,
}


@pytest.mark.parametrize("message", CASES)
def test_one_mistake_gives_one_message(tmp_path, message):
    """The message starts with the row and column, and no other error follows from the mistake."""
    (fault,) = faults(tmp_path, CASES[message])
    assert fault.startswith(message)


def test_all_errors_come_at_once_in_reading_order(tmp_path):
    """Faulty settings and headings do not hide the faults in the rows."""
    text = "colour,blue\nperiod_min,soon\n" + changed("Pier A,3", "Pier A,three")
    text = text.replace("08:45", "12:00").replace("1,1,1", "1,-1,1")
    assert [fault.split(": ")[0] for fault in faults(tmp_path, workbook(rows_of(text)))] == [
        "sheet Monday, row 1, column A",
        "sheet Monday, row 2, column B",
        "sheet Monday, row 4, column C (containers)",
        "sheet Monday, row 5, column E (closes)",
        "sheet Monday, row 6, column J (09:00)",
    ]


def test_an_open_period_needs_its_gate_wait(tmp_path):
    """With waits by period only, a missing one is not taken as 0."""
    first, _ = faults(tmp_path, changed("gate_wait_min", "gate_wait 08:00"))
    assert "terminal Pier A has places from 09:00 to 11:00, but no gate_wait_min" in first


@pytest.mark.parametrize(
    ("value", "cause"),
    [("#N/A", "holds an Excel error"), ("=1+1", "holds a formula with no stored")],
)
def test_a_broken_quota_is_not_an_empty_one(tmp_path, value, cause):
    """An error or an uncomputed formula would otherwise close the period."""
    book = workbook(rows_of(YARD))
    book.active["J2"] = value
    (fault,) = faults(tmp_path, book)
    assert fault.startswith(f"sheet Monday, row 2, column J (09:00): {cause}")


@pytest.mark.parametrize(
    ("cells", "place"), [("C2:C3", "row 3, column C"), ("I2:J2", "row 2, column J")]
)
def test_merged_counts_are_ambiguous(tmp_path, cells, place):
    """A count over two orders or two periods could be for each or for both."""
    book = workbook(rows_of(YARD))
    book.active.merge_cells(cells)
    (fault,) = faults(tmp_path, book)
    assert place in fault and "is merged" in fault


def test_two_tables_are_ambiguous(tmp_path):
    """The reader does not pick a day."""
    book = workbook(rows_of(YARD))
    book.copy_worksheet(book.active).title = "Tuesday"
    assert "sheets Monday and Tuesday both hold such a table" in faults(tmp_path, book)[0]


def test_a_far_cell_is_refused_before_the_grid_is_allocated(tmp_path):
    """The rectangle up to Excel's last cell would take hundreds of gigabytes."""
    book = workbook(rows_of(YARD))
    book.active["XFD1048576"] = 1
    assert "1,048,576 rows by 16,384 columns are more than the limit" in faults(tmp_path, book)[0]


def test_a_workbook_that_unpacks_to_something_huge(tmp_path):
    """It is refused by its stated size, unopened."""
    content = io.BytesIO()
    workbook(rows_of(YARD)).save(content)
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 40 * 2**20)
    assert faults(tmp_path, content.getvalue())[0].startswith("unpacks to 40 MB")


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("FILE_BYTES", 100, "is larger than the limit"),
        ("TABLE_CELLS", 40, "44 cells are more than the limit of 40"),
        ("TERMINALS", 1, "2 terminals are more than the limit of 1"),
        ("ORDERS", 2, "3 orders are more than the limit of 2"),
        ("TERMINAL_PERIODS", 21, "22 quotas are more than the limit of 21"),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, value, message):
    """Each limit is enforced, and named."""
    monkeypatch.setattr(limits, limit, value)
    assert faults(tmp_path, YARD)[0].startswith(message)


def test_a_flood_of_errors_ends_with_a_count(tmp_path):
    """The first thousand are shown."""
    rows = "".join(f"Order {number // 2},Pier A,1,08:00,09:00\n" for number in range(2010))
    assert faults(tmp_path, YARD + rows)[1000:] == ["and 5 more errors"]
