"""What every layout reduces to. Each entry keeps its place in the file, for messages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from ....model.clock import Moment
from ..cells.dates import Weekdays
from ..cells.moves import Direction, Move
from ..cells.priorities import Priority
from ..cells.times import Parts
from ..cells.values import PLACES
from ..finding.table import Findings, Place

Days = date | Weekdays | None
USUAL_APPOINTMENT_MIN = 60


class Given(NamedTuple):
    """A setting, or one of a terminal's figures."""

    value: Any
    place: Place


class Appointment(NamedTuple):
    """One that an order holds. It has no start if it is faulty, and no length if it has no end."""

    place: Place
    start: Moment | None = None
    length_min: int | None = None


class OrderRow(NamedTuple):
    """An order. An end of its window is a `Moment`, or minutes from 0.

    It may have no opening, and with an appointment no closing.
    """

    name: str
    terminal: str
    containers: int
    opens: Given | None
    closes: Given | None
    direction: Direction
    appointment: Appointment | None = None
    priority: Priority = Priority()
    details: Mapping[str, str] = {}

    @property
    def place(self) -> Place:
        """The cell of its closing, or else of its appointment."""
        given = self.closes or self.appointment
        assert given is not None
        return given.place


class Period(NamedTuple):
    """An appointment period, as a heading or a row gives it.

    Attributes
    ----------
    length_min
        None if only its start is given.
    weekdays
        The days on which it recurs, if it names any.
    has_quota
        False if it is known only from a column such as ``gate_wait 08:00``.
    row_day
        The date of its row. Its start may be later, in the night that follows.
    """

    place: Place
    start: Moment
    length_min: int | None
    weekdays: Weekdays | None = None
    has_quota: bool = True
    row_day: date | None = None

    @property
    def is_heading(self) -> bool:
        """Whether it heads a column, and does not fill a row."""
        return self.place.row == self.place.table.header.number

    @property
    def day(self) -> date | None:
        """The date that it is listed under, if any."""
        return self.row_day or self.start.day

    @property
    def has_own_date(self) -> bool:
        """Whether a date is written for this very period, and not for a row of them."""
        return self.start.day is not None and not (self.is_heading and self.row_day)

    @property
    def meant_length_min(self) -> int | None:
        """Its length, given that 08:00-08:59 names the period's last minute and not its end."""
        if (length := self.length_min) is None:
            return None
        ends_a_minute_short = length % 5 == 4 and (self.start.minutes + length) % 5 == 4
        return length + 1 if ends_a_minute_short and length > 4 else length

    def on(self, days: Days) -> "Period":
        """Return it with a date or weekdays, unless it has its own."""
        if self.start.day or self.weekdays or days is None:
            return self
        if isinstance(days, date):
            return self._replace(start=Parts(days, self.start.minutes).moment(), row_day=days)
        return self._replace(weekdays=days)


@dataclass(frozen=True, eq=False)
class Periods:
    """Periods in the order written. All terminals under the same headings share one of these."""

    each: tuple[Period, ...]


class Quotas(NamedTuple):
    """A terminal's quotas, and perhaps waits and drives, for some periods. None is not given."""

    place: Place
    periods: Periods
    values: dict[str, list[int | None]]
    move: Move = Move()

    def for_move(self, move: Move) -> "Quotas":
        """Return them as those of one move. An import's ``quota`` is an ``import_quota``."""
        values = {field_for(move, name): each for name, each in self.values.items()}
        return self._replace(values=values, move=move)


def field_for(move: Move, name: str) -> str:
    """Return the field that a column gives in the row of a move."""
    return "import_quota" if (name, move.direction) == ("quota", "import") else name


@dataclass
class TerminalRows:
    """All that the tables say of a terminal.

    Attributes
    ----------
    figures
        The values that hold for every period.
    moves
        Those of its orders.
    keeps_quota_for_exports
        Whether its ``quota`` is said to be for exports, so that imports cannot share it.
    """

    name: str
    place: Place
    figures: dict[str, Given] = field(default_factory=dict)
    quotas: list[Quotas] = field(default_factory=list)
    moves: set[Move] = field(default_factory=set)
    keeps_quota_for_exports: bool = False

    @property
    def has_one_quota(self) -> bool:
        """Whether one quota holds for all its periods, so that nothing says where they end."""
        return not self.quotas and not self.figures.keys().isdisjoint(PLACES)

    def gives(self, name: str) -> bool:
        """Whether it has a value for a field, in any period."""
        by_period = (value for quotas in self.quotas for value in quotas.values.get(name, ()))
        return name in self.figures or any(value is not None for value in by_period)


class Hours(NamedTuple):
    """A time for which the yard is open or a truck available. With no length, it is a day off."""

    place: Place
    opens: Moment
    length_min: int | None
    weekdays: Weekdays | None = None
    day: date | None = None
    is_all_day: bool = False


class RosterRow(NamedTuple):
    """Some of a truck's hours. If they are exact, they are joined to no others."""

    truck: str
    driver: str | None
    hours: Hours
    is_exact: bool


@dataclass
class Tidy:
    """A file's content.

    Attributes
    ----------
    header
        The header of the orders, to which messages about the whole point.
    headings
        The periods of tables that have no rows.
    """

    header: Place
    settings: dict[str, Given]
    orders: list[OrderRow] = field(default_factory=list)
    terminals: list[TerminalRows] = field(default_factory=list)
    yard_hours: list[Hours] = field(default_factory=list)
    roster: list[RosterRow] = field(default_factory=list)
    headings: list[Periods] = field(default_factory=list)

    @property
    def findings(self) -> Findings:
        """The file's faults and notes so far."""
        return self.header.table.findings

    def setting(self, name: str) -> Any:
        """Return a setting's value, or None."""
        return self.settings[name].value if name in self.settings else None

    def all_periods(self) -> list[Periods]:
        """Return each list of periods once."""
        used = (quotas.periods for terminal in self.terminals for quotas in terminal.quotas)
        return list(dict.fromkeys((*used, *self.headings)))

    def note(self, remark: str) -> None:
        """Record a note on the whole."""
        self.header.table.note(remark)
