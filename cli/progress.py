"""Show a suite's progress on standard error."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from .console import INTERRUPTED, err, say

if TYPE_CHECKING:
    from ..bench.harness.session import OnProgress, SuiteProgress
    from ..bench.harness.storage.records import Run


class _Say(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def progress(folder: Path | None = None, lines: bool = True) -> Iterator["OnProgress"]:
    """Show the harness's warnings, a bar in a terminal, and with ``lines`` each stage and run.

    After Ctrl-C, say that the runs in any ``folder`` can be resumed.
    """
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=err, transient=True, disable=not err.is_terminal)
    task = bar.add_task("", visible=False)

    def on_progress(now: "SuiteProgress") -> None:
        if lines and now.run:
            say(f"[{now.done}/{now.total}] {_summary(now.run)}")
        elif lines and now.stage != bar.tasks[task].description:
            stored = f", of which {now.done} are already stored" if now.done else ""
            say(f"{now.stage}: {now.total}{stored}." if now.total else f"{now.stage}.")
        bar.update(task, description=now.stage, completed=now.done, total=now.total)
        bar.update(task, visible=now.done < now.total)

    logger = logging.getLogger("draybench")
    handler = _Say()
    logger.addHandler(handler)
    try:
        with bar:
            yield on_progress
    except KeyboardInterrupt:
        if folder is None:
            raise
        say(f"Interrupted. Finished runs are in {folder}; the same command resumes.")
        raise typer.Exit(INTERRUPTED) from None
    finally:
        logger.removeHandler(handler)


def _summary(run: "Run") -> str:
    found = f"{run.trucks} trucks, {run.co2_kg:,.2f} kg, " if run.co2_kg is not None else ""
    effort = "" if run.evaluations is None else f"{run.evaluations:,} evaluations, "
    why = f" {run.message}" if run.message and run.co2_kg is None else ""
    what = f"{run.solver} on {run.instance}, seed {run.seed}"
    return f"{what}: {run.status}, {found}{effort}{run.runtime_s:.2f} s.{why}"
