"""Arguments and options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from typer import Argument, BadParameter, Option

from ..model import InputError

if TYPE_CHECKING:
    from ..solvers import Delays

Instance = Annotated[
    str, Argument(help="A .json, .csv or .xlsx file, or the name of a built-in instance.")
]
Plan = Annotated[Path, Argument(help="The plan, as .json, .csv or .xlsx.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
Paths = list[Path] | None


def output_option(text: str) -> Any:
    """Return ``--output FILE``. We check the path ourselves, to word the error."""
    return Option("--output", "-o", metavar="FILE", readable=False, help=text)


def _above_zero(hours: float) -> float:
    if not hours > 0:
        raise InputError(f"--shift-hours must be above 0, not {hours:g}")
    return hours


PlanOutputs = Annotated[
    Paths, output_option("The plan as .json, .csv, .xlsx, .html, .png or .svg. May be repeated.")
]
Cards = Annotated[
    Path | None,
    Option(
        metavar="FOLDER",
        readable=False,
        help="Write a card for each driver there: a page to send alone and read on a phone.",
    ),
]
ShiftHours = Annotated[
    float,
    Option(
        metavar="H",
        callback=_above_zero,
        help="Without drivers in the instance: flag a longer day as too long for one.",
    ),
]
TimeLimit = Annotated[float, Option(metavar="S", help="Seconds to search for.")]
Seed = Annotated[int, Option(metavar="N", help="For the random choices.")]
Threads = Annotated[int | None, Option(metavar="N", help="By default, every core.")]
Jobs = Annotated[
    int | None, Option(min=1, max=4096, help="Runs at a time.", show_default="as many as fit")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]

_TABLES = "Reading a table"
_DELAYS = "Assumed delays"
Columns = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="THEIRS=OURS",
        help='What a heading of yours means, as in "Load=containers" or "Gate slot=appointment". '
        '"Notes=ignore" passes a column over. May be repeated.',
        rich_help_panel=_TABLES,
    ),
]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="Of a text file, such as cp949.", rich_help_panel=_TABLES),
]


class Reading(TypedDict):
    """The keywords with which `load` and `load_solution` read a table."""

    columns: dict[str, str]
    encoding: str | None


def reading(columns: list[str] | None, encoding: str | None) -> Reading:
    """Return what ``--column`` and ``--encoding`` say."""
    meanings: dict[str, str] = {}
    for column in columns or ():
        theirs, _, ours = (part.strip() for part in column.rpartition("="))
        if not (theirs and ours):
            raise InputError(f'--column {column}: must be THEIRS=OURS, such as "Load=containers"')
        if meanings.setdefault(theirs, ours) != ours:
            raise InputError(f"--column {theirs}: cannot mean both {meanings[theirs]} and {ours}")
    return {"columns": meanings, "encoding": encoding}


def fraction(text: str) -> float:
    """Read ``0.95`` or ``95%``."""
    number = text.strip()
    try:
        return float(f"{number[:-1]}e-2" if number.endswith("%") else number)
    except ValueError:
        raise BadParameter(f"{text!r} is neither a number, as 0.5, nor a share, as 50%") from None


def _variation(text: str, default: str) -> Any:
    return Option(
        metavar="C", parser=fraction, help=text, show_default=default, rich_help_panel=_DELAYS
    )


DriveCv = Annotated[
    float | None,
    _variation("How much a drive varies: its standard deviation over its mean.", "0.15"),
]
TerminalCv = Annotated[float | None, _variation("The same for a visit to a terminal.", "0.5")]
Grace = Annotated[
    float | None,
    Option(
        metavar="MIN",
        help="How long before and after its period a truck is still admitted.",
        show_default="0",
        rich_help_panel=_DELAYS,
    ),
]


def given_delays(
    drive_cv: float | None, terminal_cv: float | None, grace_min: float | None
) -> "Delays | None":
    """Return the delays that the three options describe, or None if none of them was given."""
    options = {"drive_cv": drive_cv, "terminal_cv": terminal_cv, "grace_min": grace_min}
    if not (given := {name: value for name, value in options.items() if value is not None}):
        return None
    from ..solvers import Delays

    return Delays(**given)
