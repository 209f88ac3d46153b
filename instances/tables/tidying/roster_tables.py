"""Recognise a roster, and refuse one that is announced but cannot be read."""

import re
from dataclasses import replace

from ..cells.numbers import is_number
from ..cells.words import key_of
from ..finding.header import BY_PERIOD, FIELDS_IN_A_HEADER, Header
from ..finding.headings import NAMING, ROSTER, ROSTER_COLUMN_NAMES, SETTING_NAMES, SETTINGS
from ..finding.opening import say_what
from ..finding.table import Table
from ..sheets.sheet import Row
from .quotas import day_columns

_OF_OTHER_TABLES = {*NAMING, *BY_PERIOD, "container", "containers", "distance_km", "last_free_day"}
_ROSTER_TITLE = re.compile(r"(?:(?:driver|truck|shift|duty)s?)?(?:roster|rota)|排班表?")
_DRIVERS_SHEET = re.compile(r"(?:driver|shift)s?(?:list|schedule|hours)?")


def is_roster(header: Header, below: Row | None) -> bool:
    """Whether a header names trucks or drivers, and nothing that makes it another table's."""
    own = replace(header, vocabulary=ROSTER_COLUMN_NAMES.renamed_like(header.vocabulary))
    fields = own.fields()
    cells = list(header.cells.values())
    if not fields & {"truck", "driver"} or any(map(is_number, cells)):
        return False
    others = {header.vocabulary.field(cell) for cell in cells if not own.vocabulary.find(cell)}
    if others & _OF_OTHER_TABLES or ("terminal" in others and len(fields) < FIELDS_IN_A_HEADER):
        return False
    if fields & {"opens", "window"} or day_columns(own):
        return len(cells) > 2 or not SETTING_NAMES.find(cells[0])
    # "Name" and "Trucks" are also settings' labels.
    is_a_setting = key_of(cells[0]) == "name" or (cells[1:] and SETTING_NAMES.find(cells[0]))
    return _lists_names(own, below) and not (is_a_setting and len(fields) == 1)


def refuse_unread_rosters(tables: list[Table]) -> None:
    """Record a fault if a title or a sheet's name announces a roster, and none was found."""
    if any(table.kind == ROSTER for table in tables):
        return
    cause = "looks like a roster, but has no heading truck or driver"
    for table in tables:
        sheet = key_of(table.sheet.name or "")
        titles = [row for row in table.body if len(row.cells) == 1]
        if any(row is table.body[-1] for row in titles) and table.kind != SETTINGS:
            titles.pop()
        for row in titles:
            if _ROSTER_TITLE.fullmatch(key_of(row.text())):
                table.at(row.number).fault(f"{cause}; {say_what('truck')}, or delete the table")
        is_named = _ROSTER_TITLE.fullmatch(sheet) or _DRIVERS_SHEET.fullmatch(sheet)
        labels = (next(iter(row.cells.values())) for row in table.body)
        if is_named and table.body and not any(map(_is_a_setting, labels)):
            table.at().fault(f"{cause}; {say_what('truck')}, or hide the sheet to plan without it")


def _is_a_setting(label: str | float) -> bool:
    return SETTING_NAMES.field(label) not in (None, "name")


def _lists_names(header: Header, below: Row | None) -> bool:
    """Whether a truck or a driver stands right below, where a title would have a header."""
    if below is None or below.number != header.number + 1:
        return False
    headings = sum(bool(header.vocabulary.find(cell)) for cell in below.cells.values())
    is_as_wide = below.cells.keys() <= header.cells.keys()
    first = next(iter(below.cells.values()))
    return is_as_wide and headings < min(2, len(below.cells)) and not SETTING_NAMES.find(first)
