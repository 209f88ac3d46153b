"""``draybench bench``: run a suite, or finish one, and rank its solvers."""

import logging
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..console import INTERRUPTED, err, say
from .report import show

if TYPE_CHECKING:
    from ...harness.session import OnProgress, SuiteProgress
    from ...harness.storage.records import Run

Jobs = Annotated[
    int | None, typer.Option(min=1, max=4096, help="Runs at a time.", show_default="as many as fit")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def command(
    suite: Annotated[str, typer.Argument(help="A built-in suite, or a TOML file.")] = "quick",
    output: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results folder.", show_default="runs/SUITE"),
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a suite and rank its solvers. Run it again to resume."""
    from ...experiment import results_folder, run_suite

    folder = results_folder(suite, output)
    line = command_line("bench", suite, output=output, jobs=jobs, scheduler=scheduler and "ADDRESS")
    with progress(folder) as on_progress:
        board = run_suite(
            suite, folder, jobs=jobs, scheduler=scheduler, on_progress=on_progress, command=line
        )
    show(board, folder)


def command_line(*words: str, **options: object) -> str:
    """Spell a command with the options that were given, in a form fit to publish."""
    from ...harness.storage.provenance import publishable

    given = list(words)
    for name, values in options.items():
        for value in filter(None, values if isinstance(values, list) else [values]):
            given += [f"--{name.replace('_', '-')}", str(value)]
    return shlex.join(["draybench", *map(publishable, given)])


class _Say(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def progress(folder: Path, lines: bool = True) -> Iterator["OnProgress"]:
    """Show the harness's warnings, a bar in a terminal, and with ``lines`` each stage and run."""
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

    logger, handler = logging.getLogger("draybench"), _Say()
    logger.addHandler(handler)
    try:
        with bar:
            yield on_progress
    except KeyboardInterrupt:
        say(f"Interrupted. Finished runs are in {folder}; the same command resumes.")
        raise typer.Exit(INTERRUPTED) from None
    finally:
        logger.removeHandler(handler)


def _summary(run: "Run") -> str:
    found = f"{run.trucks} trucks, {run.co2_kg:,.2f} kg, " if run.co2_kg is not None else ""
    counted = "" if run.evaluations is None else f"{run.evaluations:,} evaluations, "
    why = f" {run.message}" if run.message and run.co2_kg is None else ""
    what = f"{run.solver} on {run.instance}, seed {run.seed}"
    return f"{what}: {run.status}, {found}{counted}{run.runtime_s:.2f} s.{why}"
