"""How urgent an order is, in a number or in words."""

import re
from typing import NamedTuple

from ... import limits
from ...documents import shown
from ..sheets.sheet import Cell, text_of
from . import numbers
from .dates import standard
from .words import NO, NOT_GIVEN, YES


class Priority(NamedTuple):
    """The higher level goes first. Unless it is a plain number, only its order counts."""

    level: int = 0
    is_number: bool = True


URGENT = re.compile(r"\b(?:hot|urgent|rush|asap|expedited?|must go)\b|加急|紧急", re.IGNORECASE)

_HOT = 2
_LEVELS = {
    -1: "low|lowest|lo|l|can wait|flexible|no rush|低",
    0: "normal|norm|standard|std|regular|routine|medium|med|mid|m|default|ok"
    "|not (?:hot|urgent)|普通|正常|一般|中",
    1: "high|hi|h|important|高",
    _HOT: f"{URGENT.pattern}|must|today|priority|vip|x|急",
    3: "critical|emergency|top|highest|(?:very|super) (?:hot|urgent|high)|特急",
}
_FILLERS = re.compile(r"(?<=\w) (?:priority|prio|box|load|order|today)$|^priority\W+")
_TICKS = re.compile(r"[!*✓✔√☑✅🔥]+")
# P1, 1st and A come first, as does the 1 of "1 - High".
_PLACING = re.compile(r"(?:p ?)?(\d)(?:st|nd|rd|th)?|([a-d])")
_NUMBERED_WORD = re.compile(r"^p?\d\W+(?=[^\W\d])")


def priority(cell: Cell, mark: str | None) -> Priority:
    """Return the priority in a cell, where the highest number goes first."""
    if numbers.is_number(cell):
        return Priority(numbers.count(cell, mark))
    if (level := level_in_words(cell)) is None:
        advice = "write a number, or a word such as hot, high, normal or low"
        raise ValueError(f"{shown(text_of(cell))} is no priority; {advice}")
    return Priority(level, not level)


def rank(cell: Cell, mark: str | None) -> Priority:
    """Return the priority in a cell, where 1 goes first."""
    given = priority(cell, mark)
    return Priority(_placed(given.level), False) if given.is_number and given.level else given


def level_in_words(cell: Cell) -> int | None:
    """Return the level that a word or a tick stands for, which is 0 for an ordinary order."""
    text = standard(cell)[:100]
    if text in (*NOT_GIVEN, *NO):
        return 0
    if text in YES or _TICKS.fullmatch(text):
        return _HOT
    text = _FILLERS.sub("", _NUMBERED_WORD.sub("", text.strip("!*. ")))
    if found := _PLACING.fullmatch(text):
        return _placed(int(found[1]) if found[1] else ord(found[2]) - ord("a") + 1)
    return next((level for level, words in _LEVELS.items() if re.fullmatch(words, text)), None)


def _placed(place: int) -> int:
    return limits.NUMBER + 1 - place
