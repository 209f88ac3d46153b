"""Recognise a roster, and refuse one that is announced but cannot be read."""

import re
from dataclasses import replace
from itertools import pairwise

from ..cells.numbers import is_number
from ..cells.words import key_of
from ..finding.header import BY_PERIOD, FIELDS_IN_A_HEADER, Header
from ..finding.headings import NAMING, ROSTER, ROSTER_COLUMN_NAMES, SETTING_NAMES
from ..finding.opening import say_what
from ..finding.table import Table
from ..sheets.sheet import Row
from .quotas import day_columns

_OF_OTHER_TABLES = {*NAMING, *BY_PERIOD, "container", "containers", "distance_km", "last_free_day"}
_ROSTER_TITLE = re.compile(
    r"(?:(?:driver|truck|shift|duty)s?)?(?:roster|rota)|排班表?"
    r"|drivers|shifts|(?:driver|shift)s?(?:list|schedule)"
)


def is_roster(header: Header, below: Row | None) -> bool:
    """Whether a header names trucks or drivers, and nothing that makes it another table's."""
    own = replace(header, vocabulary=ROSTER_COLUMN_NAMES.renamed_like(header.vocabulary))
    fields = own.fields()
    cells = list(header.cells.values())
    if not fields & {"truck", "driver"} or any(map(is_number, cells)):
        return False
    if _is_the_setting(own):
        return False
    others = {header.vocabulary.field(cell) for cell in cells if not own.vocabulary.find(cell)}
    is_full = fields >= {"truck", "driver", "opens", "closes"}
    if is_full and not others & {"terminal", "container"}:
        return True
    if others & _OF_OTHER_TABLES or ("terminal" in others and len(fields) < FIELDS_IN_A_HEADER):
        return False
    has_hours = bool(fields & {"opens", "window"} or day_columns(own))
    return has_hours or _lists_names(own, below)


def refuse_unread_rosters(tables: list[Table]) -> None:
    """Record a fault if a title or a sheet's name announces a roster, and none was found."""
    if any(table.kind == ROSTER for table in tables):
        return
    cause = f"looks like a roster, but has no heading truck or driver; {say_what('truck')}"
    for table in tables:
        for title, below in pairwise(table.body):
            is_announced = len(title.cells) == 1 and _ROSTER_TITLE.fullmatch(key_of(title.text()))
            if is_announced and not _is_a_setting(below):
                table.at(title.number).fault(f"{cause}, or delete the table")
        is_named = _ROSTER_TITLE.fullmatch(key_of(table.sheet.name or ""))
        if is_named and table.body and not any(map(_is_a_setting, table.body)):
            table.at().fault(f"{cause}, or hide the sheet to plan without it")


def _is_the_setting(header: Header) -> bool:
    """Whether "Name" or "Trucks" is a setting's label, whose value may read like one heading."""
    label, *rest = header.cells.values()
    if not SETTING_NAMES.find(label):
        return False
    headings = len(header.fields()) + len(day_columns(header))
    if label == "name" or day_columns(header):
        return headings < FIELDS_IN_A_HEADER
    return headings == 1 and (bool(rest) or key_of(label) == "name")


def _is_a_setting(row: Row) -> bool:
    """The drivers' own settings may stand under the title "Drivers"."""
    return SETTING_NAMES.field(next(iter(row.cells.values()))) not in (None, "name")


def _lists_names(header: Header, below: Row | None) -> bool:
    """Whether a truck or a driver stands right below, where a title would have a header."""
    if below is None or below.number != header.number + 1:
        return False
    headings = sum(bool(header.vocabulary.find(cell)) for cell in below.cells.values())
    is_as_wide = below.cells.keys() <= header.cells.keys()
    first = next(iter(below.cells.values()))
    return is_as_wide and headings < min(2, len(below.cells)) and not SETTING_NAMES.find(first)
