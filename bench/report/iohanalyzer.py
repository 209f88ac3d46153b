"""Traces as the custom CSV file of IOHanalyzer, whose reader is ``read_pure_csv``.

That reader offers the columns in the order of `_COLUMNS`, and finds the first only by the name
``neval``. It aligns a solver's runs on an instance by that count, and gives a run that lacks a row
its final value from there on. So each run has exactly one row at every count that any of them has.
"""

from collections.abc import Iterator, Sequence
from math import ceil
from os import PathLike
from pathlib import Path

import numpy as np

from ...instances.disk import check_output, write_atomically
from ...instances.tables.writing import Row
from ...model import InputError
from ..harness.storage.records import Run
from ..harness.storage.store import Store
from .analysis.curves import evaluation_counters
from .analysis.leaderboard import Leaderboard, rank
from .analysis.scores import plans_of
from .analysis.statistics import step_values
from .frames import plain_csv

_COLUMNS = "neval", "fval", "fname", "algname", "dim", "run"
_DIMENSION = 1  # IOHanalyzer compares instances only within one dimension.
_KG_A_CONTAINER = 100


def export_traces(
    results: str | PathLike[str] | Leaderboard, path: str | PathLike[str], *, by: str = "time"
) -> None:
    """Write the runs' traces as a CSV file for IOHanalyzer, to be minimised.

    A plan's value is trucks + CO₂ / (CO₂ + 100 kg · containers), which orders plans by trucks and
    then by CO₂. A run with no plan yet has containers + 1, which is worse than any plan. So has a
    run that is invalid, or that ended in a fallback.

    Parameters
    ----------
    results
        A results folder, or what `build_report` returned for several or for a choice.
    by
        What IOHanalyzer's evaluations are: ``time``, in milliseconds, or ``evaluations``, which
        leaves out the solvers that count none.

    Raises
    ------
    InputError
        If there is no trace to write, or the file cannot be written.
    """
    if by not in ("time", "evaluations"):
        raise InputError(f"traces are exported by time or by evaluations, not by {by}")
    check_output(Path(path), [".csv"])
    board = results if isinstance(results, Leaderboard) else rank(Store(Path(results)).results())
    standings = board.ranking if by == "time" else evaluation_counters(board)
    if by == "evaluations" and not standings:
        raise InputError(f"{board.suite.name}: no solver counts evaluations; export by time")
    rows = [
        row
        for standing in standings
        for sample in standing.samples
        if sample.runs
        for row in _rows(board, sample.runs, by)
    ]
    if not rows:
        raise InputError(f"{board.suite.name}: no run has finished, so there are no traces")
    write_atomically(Path(path), plain_csv([_COLUMNS, *rows]))


def _rows(board: Leaderboard, runs: Sequence[Run], by: str) -> Iterator[Row]:
    """Yield the rows of one solver on one instance, from a count of 1 to the end of its budget."""
    containers = board.references[runs[0].instance].instance.containers
    traces = [_improvements(run, containers, by) for run in runs]
    if by == "time":
        end = _milliseconds(board.suite.limits.time_limit_s)
    else:
        end = max(run.evaluations or 0 for run in runs)
    # The reader fails on a single count.
    counts = sorted({1, max(end, 2), *(count for trace in traces for count, _ in trace)})
    for run, trace in zip(runs, traces, strict=True):
        values = step_values(trace, np.array(counts), before=containers + 1)
        for count, value in zip(counts, values.tolist(), strict=True):
            yield count, round(value, 12), run.instance, run.solver, _DIMENSION, run.seed


def _improvements(run: Run, containers: int, by: str) -> list[tuple[int, float]]:
    """Return the count and the value of each plan that was better than all before it."""
    if run.trucks is None or run.fallback:
        return []
    improvements = []
    for time_s, evaluations, trucks, co2_kg in plans_of(run):
        count = _milliseconds(time_s) if by == "time" else max(evaluations, 1)
        value = trucks + co2_kg / (co2_kg + _KG_A_CONTAINER * max(containers, 1))
        if not improvements or value < improvements[-1][1]:
            improvements.append((count, value))
    return improvements


def _milliseconds(seconds: float) -> int:
    return max(ceil(round(1000 * seconds, 6)), 1)
