"""What a heading means: a field's spelling, perhaps followed by a unit or by "date" or "time"."""

import re
from collections.abc import Mapping
from copy import copy
from functools import lru_cache
from typing import NamedTuple, Self

from ....model.clock import DAY_MIN
from ...documents import suggestion
from ..cells.units import BASE_UNITS, UNITS, Unit, unit_in
from ..cells.values import PLACES, TIME_FIELDS
from ..cells.words import key_of
from ..sheets.escaping import restore
from ..sheets.sheet import Cell, text_of

IGNORE = "ignore"
INFO_MARK = "(info)"
"""At the end of a heading, this says that the column is for people alone."""

_PARTS = {
    **dict.fromkeys(("date", "day", "日期"), "date"),
    **dict.fromkeys(("time", "时间", "时刻"), "time"),
}
_FILLERS_AFTER = (
    *("in", "per", "hhmm", "hmm", "datetime", "local", "lt", "oneway", "avg", "pcs", "left"),
    *("fromyard", "toterminal"),
    *("个", "辆", "台", "箱"),
)
_FILLERS_BEFORE = re.compile("^(?:average|avg|oneway|numberof|noof|of|平均)+")
_QUOTA_PER_MIN = {
    **dict.fromkeys(("hour", "hr", "h", "hourly", "每小时"), 60),
    **dict.fromkeys(("day", "daily", "每日", "每天"), DAY_MIN),
}
_RATE_FIRST = re.compile("^(hourly|daily|每小时|每日|每天)(.+)")
_ENDINGS = sorted(
    {*UNITS, *_PARTS, *_FILLERS_AFTER, *_QUOTA_PER_MIN}, key=lambda ending: (-len(ending), ending)
)
_MOST_ENDINGS = 3


class Meaning(NamedTuple):
    """A field, and the rank of its spelling: of two columns, the lower rank is read.

    Attributes
    ----------
    part
        ``"date"`` or ``"time"``, if the column may hold only that part of a moment.
    per_min
        The minutes that a quota is for, in a heading such as ``Slots per hour``.
    """

    field: str
    rank: int
    unit: Unit | None = None
    part: str | None = None
    per_min: int | None = None


class Vocabulary:
    """Fields and their other spellings, which are separated by spaces, the best first.

    A spelling that ends in ``+`` needs a unit, "date" or "time": a bare "shift" could be anything.
    """

    def __init__(self, spellings: Mapping[str, str]) -> None:
        self.spellings = {field: [field, *others.split()] for field, others in spellings.items()}
        self._renames: dict[str, str] = {}
        self._meanings = {
            key_of(spelling): Meaning(field, rank, _unit_of(spelling, field))
            for field, all_spellings in self.spellings.items()
            for rank, spelling in enumerate(all_spellings)
        }
        self._look_up = lru_cache(maxsize=4096)(self._meaning)

    def renaming(self, renames: Mapping[str, str]) -> Self:
        """Return this vocabulary with a user's own headings, which outrank all others."""
        wider = copy(self)
        wider._renames = {heading_key(theirs): ours for theirs, ours in renames.items()}
        return wider

    def renamed_like(self, other: "Vocabulary") -> Self:
        """Return this vocabulary with the user's headings that another has."""
        wider = copy(self)
        wider._renames = other._renames
        return wider

    def ignores(self, cell: Cell) -> bool:
        """Whether the user said that a column is to be passed over."""
        return (ours := self.renamed(cell)) is not cell and key_of(ours) == IGNORE

    def renamed(self, cell: Cell) -> Cell:
        """Return what the user said that a heading means, or else the heading."""
        if _is_marked(cell):
            return IGNORE
        return self._renames.get(heading_key(cell), cell) if self._renames else cell

    def find(self, cell: Cell) -> Meaning | None:
        """Return what a heading means."""
        if (ours := self.renamed(cell)) is cell:
            return self._numbering(cell) or self._look_up(key_of(cell))
        if found := self._look_up(key_of(ours)):
            return found._replace(rank=-1)
        # One set of renames serves all kinds of table, so it may name a field of another kind.
        return None if key_of(ours) == IGNORE else self._look_up(key_of(cell))

    def field(self, cell: Cell) -> str | None:
        """Return the field that a cell names."""
        found = self.find(cell)
        return found.field if found else None

    def hint(self, cell: Cell, cutoff: float = 0.75) -> str:
        """Suggest the field that a cell nearly names."""
        return suggestion(text_of(cell), self.spellings, cutoff)

    def _numbering(self, cell: Cell) -> Meaning | None:
        """Punctuation does not matter, except that "Appt #" is not "Appt"."""
        found = self._look_up(f"{key_of(cell)}no") if "#" in str(cell) else None
        return found if found and found.field == "appointment_no" else None

    def _meaning(self, key: str) -> Meaning | None:
        reordered = _RATE_FIRST.sub(r"\2\1", _FILLERS_BEFORE.sub("", key))
        found = self._spelt(key) or self._spelt(reordered)
        if found is None and not key.isascii():  # In both languages, such as "码头 Terminal".
            english, chinese = (self._spelt(re.sub(part, "", key)) for part in ("[^ -~]", "[ -~]"))
            if english and chinese and english.field == chinese.field:
                found = english._replace(unit=english.unit or chinese.unit)
        is_bare = found and not (found.unit or found.per_min or found.part)
        needs_more = found and self.spellings[found.field][found.rank].endswith("+")
        return None if is_bare and needs_more else found

    def _spelt(self, key: str, endings: int = _MOST_ENDINGS) -> Meaning | None:
        if key in self._meanings or not endings:
            return self._meanings.get(key)
        for ending in filter(key.endswith, _ENDINGS):
            if not (stem := self._spelt(key.removesuffix(ending), endings - 1)):
                continue
            if ending in UNITS and (unit := unit_in(ending, stem.field)):
                return stem._replace(unit=unit)
            if ending in _QUOTA_PER_MIN and stem.field in PLACES:
                return stem._replace(per_min=_QUOTA_PER_MIN[ending])
            if ending in _PARTS and stem.field in TIME_FIELDS:
                return stem._replace(part=None if stem.part else _PARTS[ending])
            is_duration = _PARTS.get(ending) == "time" and BASE_UNITS.get(stem.field) == "minutes"
            if is_duration or ending in _FILLERS_AFTER:
                return stem
        return None


def heading_key(cell: Cell) -> str:
    """Return what tells a user's heading from others, even if it is only a sign such as ``#``."""
    return key_of(cell) or text_of(cell)


def without_mark(cell: Cell) -> str:
    """Return a heading on one line, and without any `INFO_MARK`."""
    text = " ".join(restore(text_of(cell)).split())
    return (_is_marked(text) and text[: -len(INFO_MARK)].rstrip()) or text


def _is_marked(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.rstrip()[-len(INFO_MARK) :].lower() == INFO_MARK


def _unit_of(spelling: str, field: str) -> Unit | None:
    """A field's own name ends in its unit, and a spelling such as ``miles`` may be one."""
    if spelling == field and field in BASE_UNITS:
        return unit_in(BASE_UNITS[field])
    return unit_in(spelling.replace("mileage", "miles"), field)
