"""The cell that says which period a trip was planned in, by its number then and its times."""

import re
from typing import NamedTuple

from ...model.clock import Clock
from ..documents import shown
from .cells import times
from .cells.dates import Dates, standard
from .sheets.sheet import Cell, text_of

PLANNED_PERIOD = "planned_period"

_NUMBER_AND_TIMES = re.compile(r"(\d{1,9}) ?\((.+)\)", re.ASCII)


class PlannedPeriod(NamedTuple):
    """A period as it was when the plan was written. Its number shows if ``period`` was edited."""

    number: int
    begins: int
    ends: int

    def text(self, clock: Clock) -> str:
        """Spell it as ``5 (2027-03-16 08:00 to 10:00)``, which Excel leaves as it is."""
        end = clock.text(self.ends).removeprefix(f"{clock.day(self.begins)} ")
        return f"{self.number} ({clock.text(self.begins)} to {end})"


def planned_period(cell: Cell, clock: Clock, dates: Dates) -> PlannedPeriod:
    """Read what `PlannedPeriod.text` spells, or raise `ValueError`."""
    if found := _NUMBER_AND_TIMES.fullmatch(standard(cell)):
        start, end = times.span(found[2], dates)
        if end:
            begins = clock.minute(start.moment())
            ends = begins + times.length_min(start.moment(), end)
            return PlannedPeriod(int(found[1]), begins, ends)
    cause = f"must be like 5 (08:00 to 10:00), not {shown(text_of(cell))}"
    raise ValueError(f"{cause}; to move a trip, leave this empty and edit its period and start")
