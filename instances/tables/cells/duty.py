"""Whether a truck or a driver is at work, in the words of a roster."""

import re

from ..sheets.sheet import Cell
from .dates import standard
from .words import NO, NOT_GIVEN, YES

_WHY_OFF = re.compile(
    r"(?:(?:on|in|at|out|off|day|annual)[- ](?:the |for )?)?"
    r"(?:off(?:[- ]duty)?|rest(?: day)?|rdo|leave|holidays?|hol|vacation|vac|pto|sick(?: leave)?"
    r"|ill|absent|training|(?:work)?shop|repairs?|maintenance|down|broken down|out of service|oos"
    r"|vor|inactive|unavailable|not (?:available|working)|never"
    r"|休息?|请假|维修)(?: today)?\W*"
)
_ON = re.compile(
    r"on(?:[- ]duty)?|in|active|available|avail|working|work|ready|ok|confirmed|scheduled"
    r"|in service|always|any(?: ?time)?|all day|24 ?(?:h|hrs?|hours|/7)|x|[✓✔√]|上班|在岗"
)


def says_why_off(cell: Cell) -> bool:
    """Whether a cell is like "sick" or "in the shop", which no heading needs to explain."""
    return bool(_WHY_OFF.fullmatch(standard(cell)[:100]))


def is_off(cell: Cell) -> bool:
    """Whether a cell, in the place of hours or a status, says that the truck does not work."""
    return says_why_off(cell) or standard(cell) in (*NOT_GIVEN, *NO, "out", "closed")


def is_on(cell: Cell) -> bool:
    """Whether such a cell says that it works, without giving hours."""
    return standard(cell) in YES or bool(_ON.fullmatch(standard(cell)[:100]))
