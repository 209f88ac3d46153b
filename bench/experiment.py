"""Run a suite and report on it."""

import logging
from itertools import product
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ..instances.problem_format import fingerprint
from .harness.session import OnProgress, SuiteProgress, open_session
from .harness.storage.provenance import publishable
from .harness.storage.store import Store
from .harness.suite import load_suite

if TYPE_CHECKING:
    from .report import Leaderboard


def run_suite(
    suite: str | PathLike[str] = "quick",
    output: str | PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
    command: str = "draybench.bench.run_suite",
) -> "Leaderboard":
    """Make the runs of a suite that are not yet stored, write its report, and return its ranking.

    Warnings go to the logger ``draybench``.

    Parameters
    ----------
    suite
        A built-in suite, or a TOML file.
    output
        The results folder. By default ``runs/SUITE``.
    jobs
        Runs at a time. By default, as many as fit.
    scheduler
        The address of a Dask cluster to run on.
    on_progress
        Called with each stage and each finished run.
    command
        What the report gives as the source of these runs.

    Raises
    ------
    InputError
        If the suite is wrong, the folder is another suite's, or the disk or the cluster fails.
        Stored runs are safe.
    """
    loaded = load_suite(suite, on_note=logging.getLogger(__package__).warning)
    store = Store(results_folder(suite, output))
    options = {"jobs": jobs, "scheduler": scheduler, "command": command, "on_progress": on_progress}
    with store.locked():
        contents = map(fingerprint, loaded.problems)
        labels = [spec.label for spec in loaded.specs]
        store.require_own(publishable(loaded.name), set(product(contents, labels)))
        with open_session(store, loaded.limits, **options) as session:
            session.run(loaded)
        if on_progress:
            on_progress(SuiteProgress("Building the report", 0, 0))
        from .report import build_report  # Its libraries would delay the first run.

        return build_report(store.folder)


def results_folder(suite: str | PathLike[str], output: str | PathLike[str] | None) -> Path:
    """Return ``output``, or else the folder that a suite's results go to by default."""
    return Path("runs", Path(suite).stem) if output is None else Path(output)
