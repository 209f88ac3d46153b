"""Layouts other than the single table, as dispatchers and terminals keep them."""

import zipfile
from datetime import date, datetime
from io import BytesIO

import pytest
import xlsxwriter
from openpyxl.styles import Font

from draybench.instances import InputError, load
from draybench.model import Drivers
from support.tables import YARD, faults, places, read, rows_of, windows, workbook, write, yard_hours

ORDERS = "order,terminal,containers,opens,closes\n"
SINGLE = "order,terminal,containers,opens,closes,distance_km,gate_wait_min,handling_min"
FIGURES = "\nterminal,distance_km,gate_wait_min,handling_min\nPier A,15,10,20\nPier B,20,5,15\n\n"
ONE_DAY = f"{ORDERS}Aurora,Pier A,4,08:00,16:00\n{FIGURES}"
# From a Monday to a Wednesday.
THREE_DAYS = f"{ORDERS}Aurora,Pier A,4,2027-03-01 08:00,2027-03-03 12:00\n{FIGURES}"
TWO_DAYS = f"{SINGLE},8:00-9:00\n2027-03-02,A,P,2,8:00,9:00,1,1,1,1\n2027-03-03,B,P,2,8:00,9:00\n"
SLOTS = "terminal,from,to,slots\nPier A,08:00,10:00,2\n"


def brief(spans):
    """Spell periods in March 2027 by their days alone."""
    return (
        ", ".join(f"{k}: {v}" for k, v in spans.items()).replace("2027-03-", "").replace(":00", "")
    )


def single(headings, quotas, window="08:00,16:00"):
    return f"{SINGLE},{headings}\nAurora,Pier A,4,{window},15,10,20,{quotas}\n"


QUOTAS = {
    "no empty row between tables": ((ONE_DAY + SLOTS).replace("\n\n", "\n"), "08 to 10: 2"),
    "terminals across": (
        ONE_DAY
        + "Time,Pier A,Pier B,Total\n08:00-10:00,2,1,3\n10:00-12:00,3,FULL,3\nTotal,5,1,6\n",
        "08 to 10: 2, 10 to 12: 3",
    ),
    "the terminal in a title, and last minutes": (
        ONE_DAY
        + "Pier B slots\nFrom,To,Slots\n0700,0759,5\n\nPier A slots\nFrom,To,Slots\n0800,0859,1\n",
        "08 to 09: 1",
    ),
    "starts alone": (
        ONE_DAY + "terminal,time,places\nPier A,08:00,1\n,09:30,2\n",
        "08 to 09:30: 1, 09:30 to 11: 2",
    ),
    "a booking system's export": (
        THREE_DAYS + "Facility,Date,Time Slot,Capacity,Booked,Available,Status\n"
        "PIER A,03/02/2027,08:00 - 09:00,10,7,3,Open\n"
        "Pier A,03/02/2027,09:00 - 10:00,5,0,5,Closed\n"
        "Pier Z,03/13/2027,08:00 - 09:00,5,0,5,Open\n",
        "02 08 to 02 09: 3",
    ),
    "weekdays in a column": (
        THREE_DAYS + "Terminal,Days,Start,End,Appointments\n"
        "Pier A,Sun-Mon,7:00 AM,11:00 AM,2\nPier A,Wed,8:00 AM,noon,5\n",
        "01 07 to 01 11: 2, 03 08 to 03 12: 5",
    ),
    "weekdays in headings": (
        THREE_DAYS + "terminal,Tue 08:00,Tue 10:00,Fri 08:00\nPier A,1,2,3\n",
        "02 08 to 02 10: 1, 02 10 to 02 12: 2",
    ),
    "a row for each terminal and day": (
        THREE_DAYS + "terminal,date,07:00,09:00\nPier A,2027-03-01,1,\nPier A,2027-03-03,,4\n",
        "01 07 to 01 09: 1, 03 09 to 03 11: 4",
    ),
    "one quota a day": (
        THREE_DAYS + "terminal,date,quota\nPier A,2027-03-02,5\n",
        "02 00 to 03 00: 5",
    ),
    "daily from starts_at": (
        f"repeat_daily,yes\nstarts_at,2027-03-02 09:00\n{THREE_DAYS}{SLOTS}",
        "02 09 to 02 10: 2, 03 08 to 03 10: 2",
    ),
    "a night with no dates": (
        single("22:00,00:00", "1,2", "20:00,28:00"),
        "22 to 24: 1, 24 to 26: 2",
    ),
    "receiving opened last evening": (
        single("08:00,10:00", "1,2", "2027-03-01 18:00,2027-03-02 16:00"),
        "02 08 to 02 10: 1, 02 10 to 02 12: 2",
    ),
    "times under their dates": (
        f"{SINGLE},Tue 2 Mar 2027,,Wed 3 Mar 2027\n,,,,,,,,08:00,10:00,08:00\n"
        "Aurora,Pier A,6,2027-03-02 08:00,2027-03-03 12:00,15,10,20,1,2,3\n",
        "02 08 to 02 10: 1, 02 10 to 02 12: 2, 03 08 to 03 10: 3",
    ),
    "a later day leaves them empty": (
        f"date,{SINGLE},0800-0900\n2027-03-02,A,Pier A,2,08:00,12:00,10,5,10,2\n"
        "2027-03-03,A,Pier A,2,08:00,12:00\n",
        "02 08 to 02 09: 2, 03 08 to 03 09: 2",
    ),
    "a cancelled row holds them": (
        single("08:00-09:00,Remarks", "4,Cancelled by shipper") + "Borealis,Pier A,4,08:00,12:00\n",
        "08 to 09: 4",
    ),
    "one PM for both ends": (
        single("11:00-1:00 PM,1:00-3:00 PM", "1,2"),
        "11 to 13: 1, 13 to 15: 2",
    ),
    "a whole day for each weekday": (
        THREE_DAYS + "terminal,Tue,Thu\nPier A,5,6\n",
        "02 00 to 03 00: 5",
    ),
    "a morning listed last": (
        single("10:00,12:00,8:00", "1,2,3"),
        "08 to 10: 3, 10 to 12: 1, 12 to 14: 2",
    ),
}


@pytest.mark.parametrize("layout", QUOTAS)
def test_quotas(tmp_path, layout):
    """Blocks in one file, and the same blocks on a sheet each, give these places."""
    text, expected = QUOTAS[layout]
    problem, _ = read(tmp_path, text)
    assert brief(places(problem)) == expected
    first, *others = text.split("\n\n")
    book = workbook(rows_of(first))
    for block in others:
        sheet = book.create_sheet(index=0)
        for row in rows_of(block):
            sheet.append(row)
    assert brief(places(read(tmp_path, book)[0])) == expected


REFUSED = {
    "no table gives terminal Pier A its quota; did you mean Peir A?": (
        ONE_DAY + SLOTS.replace("Pier A", "Peir A")
    ),
    "row 10, column B (from): repeats the period of row 9": ONE_DAY
    + SLOTS
    + "Pier A,8:00,10:00,3\n",
    "the period 09:00 to 11:00 overlaps 08:00 to 10:00": ONE_DAY + SLOTS + "Pier A,09:00,11:00,3\n",
    "has both 1 and 2 as its quota from 08:00 to 10:00": single("08:00-10:00", "1") + "\n" + SLOTS,
    "column F (distance_km): 12.5 disagrees with 15 in row 7": YARD
    + FIGURES.replace("10,20", "10,25"),
    "(to): the end could be in the afternoon or on the next day; write 14:00 or 26:00": ONE_DAY
    + SLOTS
    + "Pier A,12:00,2:00,3\n",
    "01:00 lies outside every window, but 13:00": ONE_DAY + SLOTS + "Pier A,1:00,2:00,3\n",
    "has places from 10:00 to 12:00, but no drive_min": (
        ONE_DAY
        + "terminal,from,to,slots,drive_min\nPier A,8:00,10:00,1,30\nPier A,10:00,12:00,1,\n"
    ),
    "it is ambiguous which days they are for": THREE_DAYS + SLOTS,
    "weekdays need a calendar": ONE_DAY + "terminal,Mon 08:00-09:00,Tue 08:00-09:00\nPier A,1,2\n",
    "column A (day): must be a date": f"day,{TWO_DAYS}".replace("2027-03-03", "2"),
    "row 7: begins a second table of orders, after row 1": f"{YARD}\nLate shift\n{YARD}",
    "row 6, column A: unknown setting 'Lorries'": f"{YARD}\nLorries,3\n",
    "before it opens at 08:00; for the afternoon, write 16:00": single(
        "8:00-9:00", "1", "8:00,4:00"
    ),
    "nothing was read from the headings From, To": YARD.replace("order,terminal", "From,To"),
    "has the time zone -07:00, but others have -08:00": (
        single("08:00,10:00", "1,1", "2027-03-13T08:00:00-08:00,2027-03-14T07:00:00-07:00")
    ),
    "mpg is not converted; give the value in l/km": f"fuel_loaded,6.5,mpg\n{YARD}",
    "10:00 could be hours or minutes": YARD.replace("12.5,10,", "12.5,10:00,"),
    "with shift_min, set rest_min too": f"shift_min,660\n{YARD}",
    "shift_min: must be more than 0": f"shift_min,0\nrest_min,60\n{YARD}",
    "row 6, column A: unknown setting 'sped_kmh'": f"{YARD}\nsped_kmh,30\n",
    "the yard is never open from 00:00 to 11:00": f"yard_opens,12:00\n{YARD}",
    "keep one of the two": f"yard_opens,06:00\n{YARD}\nyard_opens,yard_closes\n06:00,12:00\n",
    "'3' is no container's number": single("8:00-9:00", "1")
    .replace("containers", "container")
    .replace(",4,", ",3,"),
    "headings 'Auftrag', 'Ziel', 'Anzahl', say what": "Auftrag;Ziel;Anzahl\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_one_mistake_gives_one_message(tmp_path, message):
    """Nothing doubtful is guessed."""
    (fault,) = faults(tmp_path, REFUSED[message])
    assert message in fault


NOTED = {
    "read Qty as containers, ERD as opens": YARD.replace("containers,opens", "Qty,ERD"),
    "no truck loads before starts_at, 01:00": single("01:00,03:00", "1,1", "1:00,5:00"),
    "left out the terminal Pier B, with no orders": ONE_DAY + SLOTS,
    "no period lies inside any window: the periods run from 2027-04-02 08:00": (
        THREE_DAYS + "terminal,date,from,to,slots\nPier A,2027-04-02,08:00,10:00,2\n"
    ),
    'pass --column "Haul on=date"': f"Haul on,{TWO_DAYS}",
    "planned the orders with the value 'Urgent'": single("08:00-09:00,Status", "1,Urgent"),
    "(distance): has no unit, so taken as km; if it is miles": YARD.replace(
        "distance_km", "distance"
    ),
    "is read as km, as its heading says, though a remark says miles": f"{YARD}\nAll in miles\n",
    "is one period of 120 minutes, though period_min is 60": f"period_min,60\n{ONE_DAY}{SLOTS}",
    "for the afternoon, write 14:00": "repeat_daily,yes\n"
    + single("10:00,12:00,2:00", "1,1,1", "0:00,48:00"),
    "has passed, and the plan shows it as 07:00": "starts_at,07:00\n"
    + single("08:00-09:00", "1", "5:00,6:00"),
    "left out the cancelled row 3": YARD.replace("4,08:45,11:00", "cancelled,,"),
    "left out the cancelled row 2": single("08:00-09:00,Notes", "1,Booking cancelled"),
    "kept row 2, despite a word of cancelling": single("8:00-9:00,Notes", "1,Was cancelled once"),
    "taken as miles and not km": "Distance unit,mi\n" + YARD.replace("distance_km", "distance"),
    "though a window is open a day later too": (
        single("08:00-10:00", "1", "2027-03-01 09:00,2027-03-02 09:00")
    ),
    "never to close; for the evening, write 18:00": f"yard_opens,6:00\nyard_closes,6:00\n{YARD}",
    "(Capacity): is not used": ONE_DAY.replace("ling_min", "ling_min,Capacity").replace(
        "10,20", "10,20,9"
    )
    + SLOTS,
    "though that is a Tuesday": single("08:00-09:00", "1", "Mon 2027-03-02 08:00,16:00"),
    "row 3, column F (distance_km): the drive takes 21 minutes": (
        "speed_kmh,50\n" + YARD.replace("12.5", "16.6666667")
    ),
}


@pytest.mark.parametrize("remark", NOTED)
def test_notes(tmp_path, remark):
    """What could be meant otherwise is named."""
    assert remark in read(tmp_path, NOTED[remark])[1]


def test_an_american_dispatch_board(tmp_path):
    """The trade's headings, dates beside their times, miles, hours, and settings at the foot."""
    text = """Export board
Booking #,Vessel / Voyage,Marine Terminal,# Containers,ERD,ERD Time,Doc Cut,Cut-off,Time,Status
BK1,GULL 12E,Pier A,2x40HC + 1x20,3/15/2027,7:00 AM,3/14/2027,3/15/2027,4:00 PM,Confirmed
BK2,GULL 12E,Pier A,2,3/15/2027,0900,3/14/2027,3/15/2027,1500,
BK3,TERN,Pier Q,2,3/15/2027,,3/14/2027,TBA,,CXL

Terminal,One-way miles,Drive time (hrs),Avg queue (min),Unload time
Pier A,10,0.5,12,1 h 05 min

Terminal,Start time,End time,Slots
Pier A,7:00 AM,5:00 PM,8

Settings
Parameter,Value
Fleet size,4
Average speed,25,mph on the freeway
Fuel loaded (l/100 km),42
Max shift (hours),14
Rest (hours),10
Break after (h),8
Break (min),30
Yard opens,5:00 AM
Yard closes,6:00 PM
"""
    problem, _ = read(tmp_path, text)
    assert brief(windows(problem)) == "GULL 12E BK1: 15 07 to 15 16, GULL 12E BK2: 15 09 to 15 15"
    assert [order.containers for order in problem.orders] == [3, 2]
    (pier,) = problem.terminals
    figures = pier.distance_km, pier.drive_min, pier.gate_wait_min, pier.handling_min
    assert figures == (16.09344, (30,), (12,), (65,))
    assert (problem.truck.speed_kmh, problem.truck.loaded_l_per_km) == (40.2336, 0.42)
    assert (problem.drivers, problem.yard.trucks) == (Drivers(840, 600, 480, 30), 4)
    assert yard_hours(problem) == ["2027-03-15 05:00 to 2027-03-15 18:00"]


def test_a_chinese_list_of_containers(tmp_path):
    """The quota's date takes its year from the windows."""
    text = """订单号,码头,箱号,开港日期,开港时间,截港日期,截港时间,状态
A1,洋山,ABCU1000011,2027年3月2日,8:00,2027年3月2日,16:00,正常
A1,洋山,ABCU1000027,2027年3月2日,8:00,2027年3月2日,16:00,已取消

码头,距离(公里),行驶时间(分钟),排队时间,作业时间
洋山,60,70,10,20

码头,日期,时段,配额
洋山,3月2日,08:00-10:00,4
"""
    problem, _ = read(tmp_path, text)
    assert brief(windows(problem)) == "A1 ABCU1000011: 02 08 to 02 16"
    assert (brief(places(problem)), problem.terminals[0].drive_min[0]) == ("02 08 to 02 10: 4", 70)


def test_titles_over_groups_of_columns(tmp_path):
    """A title reaches to the right, and a row of units is obeyed."""
    text = """order,terminal,containers,Opens,,Cut-off,,Distance,Handling,Slots,,Gate wait,
,,,Date,Time,Date,Time,miles,min,08:00,10:00,08:00,10:00
Aurora,Pier A,3,2027-03-02,08:00,2027-03-02,14:00,10,20,1,2,5,30
"""
    problem, _ = read(tmp_path, text)
    (pier,) = problem.terminals
    assert brief(windows(problem)) == "Aurora: 02 08 to 02 14"
    assert (pier.distance_km, pier.quota[-2:], pier.gate_wait_min[-2:]) == (
        16.09344,
        (1, 2),
        (5, 30),
    )


def test_containers_numbers_go_into_the_names(tmp_path):
    """A cell may list several, and a container may have none yet."""
    text = f"""Cntr No,Booking,Terminal,Receiving window
ABCU 123456-7,BK1,Pier A,08:00-12:00
TBA,BK1,Pier A,08:00-12:00
"ABCU1000011, ABCU1000027",BK2,Pier A,08:00-12:00
{FIGURES}{SLOTS}"""
    assert {
        order.name: order.containers for order in read(tmp_path, text)[0].orders
    } == dict.fromkeys(
        ["BK1 ABCU 123456-7", "BK1 TBA (row 3)", "BK2 ABCU1000011", "BK2 ABCU1000027"], 1
    )


def test_a_bookings_count_on_each_of_its_containers(tmp_path):
    """Two rows that each say 2 are two containers, and not four."""
    rows = "".join(f"BK1,2,ABCU100001{digit},Pier A,08:00-12:00\n" for digit in "12")
    problem, _ = read(tmp_path, f"Booking,Qty,Container no,Terminal,Window\n{rows}{FIGURES}{SLOTS}")
    assert [order.containers for order in problem.orders] == [1, 1]


def test_a_converted_distance_costs_no_minute(tmp_path):
    """12.7 miles at 25.4 mph take exactly 30 minutes, though neither has six decimals in km."""
    problem, _ = read(tmp_path, "speed_mph,25.4\n" + YARD.replace("12.5", "12.7 mi"))
    assert 29.9999 < problem.terminals[0].distance_km * 60 / problem.truck.speed_kmh <= 30


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        ("yard_opens,06:00\nyard_closes,18:00", "01 06 to 01 18, 02 06 to 02 18, 03 06 to 03 18"),
        ("yard_opens,22:00\nyard_closes,06:00", "01 00 to 01 06, 01 22 to 02 06, 02 22 to 03 06"),
        (
            "yard_opens,yard_closes\n06:00,07:00\n07:00,09:00",
            "01 06 to 01 09, 02 06 to 02 09, 03 06 to 03 09",
        ),
        ("date,yard_opens,yard_closes\n2027-03-02,22:00,02:00", "02 22 to 03 02"),
        ("day,yard_opens,yard_closes\nTue,06:00,18:00\nWed,closed,", "02 06 to 02 18"),
    ],
)
def test_yard_hours(tmp_path, hours, expected):
    """A pair of settings, and rows without dates, hold every day."""
    problem, _ = read(tmp_path, f"repeat_daily,yes\n{THREE_DAYS}{SLOTS}\n{hours}\n")
    assert brief(dict.fromkeys(yard_hours(problem), "")).replace(": ", "") == expected


def test_settings_side_by_side(tmp_path):
    """A row of labels may stand over a row of values."""
    problem, _ = read(tmp_path, f"trucks,speed_kmh,loading_min\n4,50,0:15\n\n{YARD}")
    assert (problem.yard.trucks, problem.truck.speed_kmh, problem.yard.loading_min) == (4, 50, 15)


def test_the_users_own_headings(tmp_path):
    """They may name a unit, a period or a setting, outrank ours, or have a column passed over."""
    text = "Tempo;30\nZiel;#;Von;Bis;Weg;wait;unload;Früh;containers;date\n"
    text += "A;2;8:00;9:00;10;1;2;3;9;x\n"
    columns = {
        "ziel": "terminal",
        "#": "containers",
        "Von": "opens",
        "Bis": "closes",
        "Tempo": "speed_mph",
    }
    columns |= {"Weg": "distance (miles)", "Früh": "06:00-12:00", "date": "ignore", "Lkw": "truck"}
    notes = []
    problem = load(write(tmp_path, text), notes.append, columns=columns | {"Nr": "order"})
    assert (problem.containers, places(problem)) == (2, {"06:00 to 12:00": 3})
    assert (problem.terminals[0].distance_km, problem.truck.speed_kmh) == (16.09344, 48.28032)
    assert "does not have the heading Nr, given to --column" in "\n".join(notes)
    with pytest.raises(InputError, match="'contaners' is no column or setting; did you mean cont"):
        load(write(tmp_path, text), columns={"#": "contaners"})


def test_other_sheets_are_not_mistaken_for_settings(tmp_path):
    """Nor are the settings of another day's sheet read."""
    book = workbook(rows_of(YARD))
    book.active.title = "Orders"
    for name, text in {"Phones": "Name,Number\nLi,555", "Tuesday": f"trucks,1\n{YARD}"}.items():
        sheet = book.create_sheet(name)
        for row in rows_of(text):
            sheet.append(row)
    problem, notes = read(tmp_path, book)
    assert problem == read(tmp_path, YARD)[0]
    assert "ignored the other sheets Phones, Tuesday" in notes


def test_striking_out(tmp_path):
    """A struck-out name leaves out its order but not its terminal. Another cell gets a note."""
    book = workbook(rows_of(YARD))
    book.active["A2"].font = book.active["I4"].font = Font(strike=True)
    problem, notes = read(tmp_path, book)
    assert list(windows(problem)) == ["Borealis", "Cygnus"]
    assert problem.terminals == read(tmp_path, YARD)[0].terminals
    assert "row 4, column I (08:00): is struck out, but was read" in notes


@pytest.mark.parametrize(
    ("value", "style"),
    [(date(2027, 3, 2), "dd/mm/yyyy"), (date(2027, 3, 2), "mm-dd-yy"), (46448, "General")],
)
def test_a_cut_off_that_shows_no_time(tmp_path, value, style):
    """The same midnight is accepted where the cell shows it."""
    book = workbook(rows_of(YARD))
    book.active["E2"], book.active["E2"].number_format = value, style
    assert "has no time" in faults(tmp_path, book)[0]
    book.active["D2"], book.active["E2"] = datetime(2027, 3, 1, 8), datetime(2027, 3, 2)
    book.active["E2"].number_format = "dd/mm/yyyy hh:mm"
    assert read(tmp_path, book)[0].orders[0].closes_min == 1440


def with_formula(cell, value):
    """The yard as XlsxWriter saves it, which computes no formula."""
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows_of(YARD)):
            sheet.write_row(number, 0, row)
        sheet.write_formula(cell, "=1+1", None, value)
    return content.getvalue()


@pytest.mark.parametrize(
    ("cell", "value"), [("J2", 0), ("J2", ""), ("K1", 0), ("A2", 0), ("E2", 0)]
)
def test_a_formula_that_was_never_computed(tmp_path, cell, value):
    """It is refused as a quota, a heading, a name or a time."""
    assert "a formula with no stored result" in faults(tmp_path, with_formula(cell, value))[0]


def test_a_formula_that_was_computed(tmp_path):
    """Its writer may store the result; and 0 is a result once Excel has saved the file."""
    assert read(tmp_path, with_formula("J2", 7))[0].terminals[0].quota[-2] == 7
    saved = BytesIO()
    with zipfile.ZipFile(BytesIO(with_formula("J2", 0))) as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'fullCalcOnLoad="1"', b""))
    assert read(tmp_path, saved.getvalue())[0].terminals[0].quota[-2] == 0


@pytest.mark.parametrize("style", [None, "yyyy-mm-dd hh:mm"])
def test_a_workbook_that_counts_from_1904(tmp_path, style):
    """Its dates are the same with their format or without."""
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows_of(single("08:00-09:00", "1"))):
            sheet.write_row(number, 0, row)
        for column, hour in ((3, 8), (4, 12)):
            shown = style and book.add_format({"num_format": style})
            sheet.write_datetime(1, column, datetime(2027, 3, 2, hour), shown)
    assert brief(windows(read(tmp_path, content.getvalue())[0])) == "Aurora: 02 08 to 02 12"
