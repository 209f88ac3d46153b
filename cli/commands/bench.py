"""``draybench bench``: run a suite, or finish one, and rank its solvers."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ..progress import progress
from .report import show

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
    from ...bench.experiment import results_folder, run_suite

    folder = results_folder(suite, output)
    line = command_line("bench", suite, output=output, jobs=jobs, scheduler=scheduler and "ADDRESS")
    with progress(folder) as on_progress:
        board = run_suite(
            suite, folder, jobs=jobs, scheduler=scheduler, on_progress=on_progress, command=line
        )
    show(board, folder)


def command_line(*words: str, **options: object) -> str:
    """Spell a command with the options that were given, in a form fit to publish."""
    from ...bench.harness.storage.provenance import publishable

    given = list(words)
    for name, values in options.items():
        for value in filter(None, values if isinstance(values, list) else [values]):
            given += [f"--{name.replace('_', '-')}", str(value)]
    return shlex.join(["draybench", *map(publishable, given)])
