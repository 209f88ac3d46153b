"""The sample tables give the same problem however they are saved, and that problem's optimum."""

import re
from dataclasses import replace
from datetime import datetime, time, timedelta
from pathlib import Path

import pytest

from draybench.instances import load
from draybench.solvers import solve
from support.tables import csv_text, read, rows_of, workbook

SAMPLES = Path(__file__).parent / "samples"
CHINESE = {
    "order": "订单",
    "terminal": "码头",
    "containers": "箱量（箱）",
    "opens": "开始时间",
    "closes": "截止时间",
    "distance_km": "距离（公里）",
    "gate_wait_min": "闸口等待（分钟）",
    "gate_wait": "闸口等待",
    "handling_min": "作业时间",
    "loading_min": "装箱时间",
    "speed_kmh": "车速(km/h)",
    "trucks": "集卡数量",
}


def each(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def top(rows):
    return next(index for index, row in enumerate(rows) if row[0] == "order")


def in_header(rows, change):
    """Change the headings and the settings' labels."""
    at = top(rows)
    labelled = [[change(row[0]), *row[1:]] for row in rows[:at]]
    return [*labelled, *each([rows[at]], change), *rows[at + 1 :]]


def times(rows, spell):
    return each(rows, lambda c: re.sub(r"(\d\d):(\d\d)", lambda t: spell(int(t[1]), int(t[2])), c))


def excel_times(rows, make):
    def change(cell):
        return make(*map(int, cell.split(":"))) if re.fullmatch(r"\d\d:\d\d", cell) else cell

    return workbook(each(rows, change))


def chinese(rows):
    return in_header(rows, lambda cell: re.sub(r"\w+", lambda w: CHINESE.get(w[0], w[0]), cell))


def decimal_commas(rows):
    return each(rows, lambda cell: cell.replace(".", ","))


def titled(rows, title="Yard plan for Monday"):
    return [[title], ["Printed", "2 March"], [], *rows]


def totals(rows, label):
    containers = sum(int(row[2]) for row in rows[top(rows) + 1 :])
    return [*rows, [], [label, "", str(containers)]]


def extra_columns(rows):
    at = top(rows)
    body = [[str(n), *row, "call, then go"] for n, row in enumerate(rows[at + 1 :])]
    return [*rows[:at], ["No.", *rows[at], "Remarks"], *body]


def shuffled_columns(rows):
    at = top(rows)
    return [*rows[:at], *(row[::-2] + row[-2::-2] for row in rows[at:])]


def merged_terminals(rows):
    book = workbook(rows)
    for index in range(top(rows) + 2, len(rows)):
        if rows[index][1] == rows[index - 1][1]:
            for column in (2, *range(6, len(rows[index]) + 1)):
                book.active.merge_cells(None, index, column, index + 1, column)
    return book


def merged_terminals_as_csv(rows):
    at = top(rows)
    pairs = zip(rows[at:], rows[at + 1 :], strict=False)
    body = [[row[0], "" if row[1] == above[1] else row[1], *row[2:]] for above, row in pairs]
    return csv_text([*rows[: at + 1], *body])


def after_a_cover_sheet(rows):
    book = workbook(rows)
    book.create_sheet("Cover", 0).append(["Ring the terminal first"])
    book.create_sheet("Blank")
    return book


def twelve_hour(hours, minutes):
    return f"{hours % 12 or 12}:{minutes:02} {'AP'[hours >= 12]}M"


FORMS = {
    **{
        encoding: lambda rows, encoding=encoding: csv_text(chinese(rows)).encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gbk")
    },
    "windows-1252": lambda rows: csv_text(titled(rows, "Journée – Süd")).encode("cp1252"),
    "semicolons": lambda rows: csv_text(rows, ";"),
    "sep line": lambda rows: "sep=;\r\n" + csv_text(rows, ";"),
    "tabs": lambda rows: csv_text(rows, "\t"),
    "Excel's Unicode text": lambda rows: csv_text(decimal_commas(rows), "\t").encode("utf-16"),
    "decimal commas": lambda rows: csv_text(decimal_commas(rows), ";"),
    "quoted decimal commas": lambda rows: csv_text(decimal_commas(rows)),
    "old Mac lines": lambda rows: csv_text(rows).replace("\n", ""),
    "ragged rows": lambda rows: re.sub(r",+\r", "\r", csv_text(rows)),
    "capitals": lambda rows: csv_text(in_header(rows, str.upper)),
    "words": lambda rows: csv_text(in_header(rows, lambda cell: cell.replace("_", " ").title())),
    "stray spaces": lambda rows: csv_text(each(rows, lambda cell: f" {cell}\xa0 ")),
    "title": lambda rows: csv_text(titled(rows)),
    "empty rows": lambda rows: csv_text([line for row in rows for line in (row, [], ["", " "])]),
    "extra columns": lambda rows: csv_text(extra_columns(rows)),
    "shuffled columns": lambda rows: csv_text(shuffled_columns(rows)),
    "mirrored": lambda rows: csv_text([row[::-1] for row in rows]),
    "totals": lambda rows: csv_text(totals(rows, "Total:")),
    "Chinese totals": lambda rows: csv_text(totals(rows, "合计")),
    "bare totals": lambda rows: csv_text(totals(rows, "")),
    "remark below": lambda rows: csv_text([*totals(rows, "Sum"), ["Checked by Li"]]),
    "header again": lambda rows: csv_text([*rows[:-1], rows[top(rows)], rows[-1]]),
    "8:00": lambda rows: csv_text(times(rows, lambda h, m: f"{h}:{m:02}")),
    "08:00:00": lambda rows: csv_text(times(rows, lambda h, m: f"{h:02}:{m:02}:00")),
    "8:00 AM": lambda rows: csv_text(times(rows, twelve_hour)),
    "dates": lambda rows: csv_text(times(rows, lambda h, m: f"2026-03-02 {h:02}:{m:02}")),
    "local dates": lambda rows: csv_text(times(rows, lambda h, m: f"25/03/2026 {h}:{m:02}")),
    "workbook": workbook,
    "workbook, offset": lambda rows: workbook([[], *(["", *row] for row in titled(rows))]),
    "workbook, Chinese": lambda rows: workbook(chinese(totals(rows, "总计"))),
    "time cells": lambda rows: excel_times(rows, time),
    "duration cells": lambda rows: excel_times(rows, lambda h, m: timedelta(hours=h, minutes=m)),
    "date cells": lambda rows: excel_times(rows, lambda h, m: datetime(2026, 3, 2, h, m)),
    "unformatted times": lambda rows: excel_times(rows, lambda h, m: (h + m / 60) / 24),
    "merged terminals": merged_terminals,
    "merged terminals as CSV": merged_terminals_as_csv,
    "second sheet": after_a_cover_sheet,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("sample", ["paper", "port-1"])
def test_every_form_gives_the_clean_problem(tmp_path, sample, form):
    """How a table was saved changes nothing but, where it has dates, the date of minute 0."""
    path = SAMPLES / f"{sample}.csv"
    problem, _ = read(tmp_path, FORMS[form](rows_of(path.read_text("utf-8"))))
    assert problem.starts_at.endswith("00:00")
    assert replace(problem, name=sample, starts_at="00:00") == load(path)


def test_the_papers_table_is_the_built_in_instance():
    """The sample and the library hold the same data."""
    assert load(SAMPLES / "paper.csv") == load("paper")


def test_the_ports_table_has_its_known_optimum():
    """The clean problem, and so every form of it, gives the independently found optimum."""
    result = solve(load(SAMPLES / "port-1.csv"), "flow", time_limit=300)
    assert (result.trucks, result.co2_kg) == pytest.approx((4, 1125.71), abs=0.01)
