"""``draybench bench``: run a suite, or finish one, and rank its solvers."""

import logging
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..console import INTERRUPTED, err, say
from .report import show

if TYPE_CHECKING:
    from ...harness.session import SuiteProgress
    from ...harness.storage.records import Run


def command(
    suite: Annotated[str, typer.Argument(help="A built-in suite, or a TOML file.")] = "quick",
    output: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results folder.", show_default="runs/SUITE"),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, max=4096, help="Runs at a time.", show_default="as many as fit"),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Run a suite and rank its solvers. Run it again to resume."""
    from ...harness.config.suite import load_suite
    from ...harness.session import run_suite
    from ...harness.storage.store import Store

    loaded = load_suite(suite, on_note=say)
    store = Store(output or Path("runs", loaded.name))
    line = _command_line(suite, output=output, jobs=jobs, scheduler=scheduler and "ADDRESS")
    try:
        with _progress() as on_progress, store.locked():
            run_suite(
                loaded, store, jobs=jobs, scheduler=scheduler, command=line, on_progress=on_progress
            )
            from ...report import build_report

            say("Building the report.")
            board = build_report(store.folder)
    except KeyboardInterrupt:
        say(f"Interrupted. Finished runs are in {store.folder}; the same command resumes.")
        raise typer.Exit(INTERRUPTED) from None
    show(board, store.folder)


def _command_line(suite: str, **options: object) -> str:
    from ...harness.storage.provenance import publishable

    given = (word for name, value in options.items() if value for word in (f"--{name}", value))
    return shlex.join(["draybench", "bench", *(publishable(str(w)) for w in (suite, *given))])


class _Say(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def _progress() -> Iterator[Callable[["SuiteProgress"], None]]:
    """Show the harness's warnings and a line for each run, and in a terminal a bar too."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=err, transient=True, disable=not err.is_terminal)
    task = bar.add_task("", visible=False)

    def on_progress(step: "SuiteProgress") -> None:
        if step.run:
            say(f"[{step.done}/{step.total}] {_summary(step.run)}")
        elif step.stage != bar.tasks[task].description:
            stored = f", of which {step.done} are already stored" if step.done else ""
            say(f"{step.stage}: {step.total}{stored}.")
        bar.update(task, description=step.stage, completed=step.done, total=step.total)
        bar.update(task, visible=step.done < step.total)

    logger, handler = logging.getLogger("draybench"), _Say()
    logger.addHandler(handler)
    try:
        with bar:
            yield on_progress
    finally:
        logger.removeHandler(handler)


def _summary(run: "Run") -> str:
    found = f"{run.trucks} trucks, {run.co2_kg:,.2f} kg, " if run.co2_kg is not None else ""
    why = f" {run.message}" if run.message and run.co2_kg is None else ""
    what = f"{run.solver} on {run.instance}, seed {run.seed}"
    return f"{what}: {run.status}, {found}{run.runtime_s:.2f} s.{why}"
