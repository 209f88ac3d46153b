"""Refuse what is not read, though it looks as if it would change the plan."""

import re
from collections.abc import Collection

from ..cells import times
from ..cells.moves import Sense, direction_of, senses
from ..cells.priorities import level_in_words
from ..finding.headings import ROSTER
from ..finding.opening import say_ignore
from ..finding.table import Table
from ..sheets.sheet import Cell, Row, text_of
from .appointment_columns import APPOINTMENT_TIMES
from .appointments import is_held

_APPOINTMENT = re.compile(r"appoint|\bapp?ts?\b|appt|slot|reserv|\b(?:vbs|tas|rdv|cita)\b|预约")
_TIME = re.compile(r"booked|sched|window|(?:gate|booking) ?time|^time$|\btermin\b")
_REMARK = re.compile(r"notes?\b|comment|remark")
_ABOUT_ONE = re.compile(rf"{_REMARK.pattern}|type|\bby\b|fee|required|needed|contact")
_PRIORITY = re.compile(
    r"priorit|urgen|expedit|critical|importance|\b(?:prio|hot|rush|must)\b|优先|急"
)
_MOVE = re.compile(r"\b(?:move|movement|direction|imports?|exports?|imp|exp|inbound|outbound)\b")
_DRIVER = re.compile(
    r"^(?:assigned )?(?:driver|truck|tractor)(?: (?:name|no|id|assigned))?$|^司机$"
)
_ENDS = {"_from": re.compile(r"\b(?:from|start)\b"), "_to": re.compile(r"\b(?:to|end|until)\b")}
_NOBODY = re.compile(r"unassigned|any", re.IGNORECASE)
_MOST_SAMPLED = 200


def refuse_unread_columns(table: Table, rows: list[Row], has_moves: bool) -> None:
    """Record a fault for each such column, in the rows of orders that are planned."""
    for column in table.unread_columns():
        filled = dict.fromkeys(row.cells[column] for row in rows if column in row.cells)
        if not (cells := list(filter(is_held, list(filled)[:_MOST_SAMPLED]))):
            continue
        heading = table.heading(column)
        words = " ".join(
            re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading))
        ).lower()
        if _is_appointment(table, words, cells):
            what, field = "an appointment at the terminal", "appointment"
            field += next((end for end, ending in _ENDS.items() if ending.search(words)), "")
        elif _PRIORITY.search(words) and any(level_in_words(cell) != 0 for cell in cells):
            what, field = "a priority", "priority"
        elif not has_moves and _is_move(words, cells):
            what, field = "a move", "direction"
        else:
            if _names_trucks(table, column, words, cells):
                cause = "gives orders their own trucks or drivers, which a plan cannot keep"
                advice = f"list the trucks and their hours in a table {ROSTER}"
                table.at_header(column).fault(f"{cause}; {advice}; {say_ignore(heading)}")
            continue
        table.at_header(column).fault(
            f"looks like {what}, but is not read; if it is one, pass "
            f'--column "{heading}={field}"; {say_ignore(heading)}'
        )


def _is_appointment(table: Table, words: str, cells: Collection[Cell]) -> bool:
    if _APPOINTMENT.search(words):
        is_alone = not table.columns_of(*APPOINTMENT_TIMES) and not _ABOUT_ONE.search(words)
        return is_alone or any(map(times.shows_a_time, cells))
    if _TIME.search(words):
        return any(map(times.shows_a_time, cells))
    return all(times.shows_a_time(cell) and times.is_a_range(cell) for cell in cells)


def _is_move(words: str, cells: Collection[Cell]) -> bool:
    has_digits = any(character.isdigit() for cell in cells for character in text_of(cell))
    if has_digits or _REMARK.search(words):
        return False
    said = [senses(cell) for cell in cells]
    directions = [direction_of(each) for each in said if Sense.UNKNOWN not in each]
    are_moves = "import" in directions and 2 * len(list(filter(None, directions))) > len(cells)
    is_short = len(words.split()) == 1 or re.search(r"\b(?:is|code|kind|type|flag)\b", words)
    return are_moves or bool(_MOVE.search(words) and is_short)


def _names_trucks(table: Table, column: int, words: str, cells: Collection[Cell]) -> bool:
    field = table.header.vocabulary.field(table.header.cells[column])
    is_headed = field in ("truck", "driver") or bool(_DRIVER.search(words))
    return is_headed and not all(_NOBODY.fullmatch(text_of(cell)) for cell in cells)
