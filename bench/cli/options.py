"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ...model import InputError

Instance = Annotated[
    str, Argument(help="A .json, .csv or .xlsx file, or the name of a built-in instance.")
]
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
ShiftHours = Annotated[
    float,
    Option(
        metavar="H",
        callback=_above_zero,
        help="Without drivers in the instance: flag a longer day as too long for one.",
    ),
]
Partial = Annotated[bool, Option("--partial", help="Containers may be left over.")]
