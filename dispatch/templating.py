"""HTML from Jinja templates, in which users' text stays text."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..model.clock import duration_text
from ..model.text import printable
from . import cargo, time_labels
from .appointments import appointment_min
from .plan_report import PlanReport
from .roster import driver_of


def fill_template(path: Path, **values: object) -> str:
    """Return the HTML of a Jinja template, with users' text escaped and safe to show."""
    return printable(_environment(path.parent).get_template(path.name).render(values))


def fill_for_report(name: str, report: PlanReport, **values: object) -> str:
    """Fill one of this package's templates, with what the page and the cards both use."""
    return fill_template(
        Path(__file__).parent / "templates" / name,
        report=report,
        problem=report.problem,
        clock=report.problem.clock,
        times=time_labels,
        cargo=cargo,
        duration_text=duration_text,
        appointment_min=appointment_min,
        driver_of=driver_of,
        **values,
    )


@cache
def _environment(folder: Path) -> Environment:
    return Environment(
        loader=FileSystemLoader(folder),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
