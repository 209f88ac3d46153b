"""``draybench bench``: run a suite, or finish one, and rank its solvers."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ... import bench
from ..options import Jobs, Scheduler
from ..progress import progress


def command(
    suite: Annotated[str, Argument(help="A built-in suite, or a TOML file.")] = "quick",
    output: Annotated[
        Path | None,
        Option(metavar="DIR", help="The results folder.", show_default="runs/SUITE"),
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a suite and rank its solvers. Run it again to resume."""
    from ...bench.experiment import results_folder

    folder = results_folder(suite, output)
    line = command_line("bench", suite, output=output, jobs=jobs, scheduler=scheduler and "ADDRESS")
    with progress(folder) as on_progress:
        board = bench.run_suite(
            suite, folder, jobs=jobs, scheduler=scheduler, on_progress=on_progress, command=line
        )
    from ..leaderboards import show_leaderboard  # Its libraries would delay the first run.

    show_leaderboard(board, folder)


def command_line(*words: str, **options: object) -> str:
    """Spell a command with the options that were given, in a form fit to publish."""
    from ...bench.harness.storage.provenance import publishable

    given = list(words)
    for name, values in options.items():
        for value in filter(None, values if isinstance(values, list) else [values]):
            given += [f"--{name.replace('_', '-')}", str(value)]
    return shlex.join(["draybench", *map(publishable, given)])
