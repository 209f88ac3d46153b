"""Runs and traces as tables: DataFrames for a notebook, and ``runs.csv``."""

from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ...instances.instance_features import FEATURES
from ...instances.tables.writing import Row, csv_bytes
from ...model import InputError
from ...solvers import TracePoint
from ..harness.storage.old_features import with_features
from ..harness.storage.records import Limits, Manifest, Run
from ..harness.storage.store import Store
from .analysis.audit import Reference
from .analysis.leaderboard import Leaderboard, audit
from .analysis.scores import gap, is_greedy_start

_RUN = "instance", "solver", "seed"
_COLUMNS = (
    *(*_RUN, "status", "trucks", "co2_kg", "trucks_bound", "co2_bound_kg", "runtime_s"),
    *("time_to_best_s", "peak_memory_mb", "message", "key", "best_bound", "gap", "evaluations"),
    *("greedy_start", "fallback"),
)
_SIZES = "containers", "orders", "terminals", "periods"
_FEATURES = [name for name in FEATURES if name not in _SIZES]
_LIMITS = {name: name for name in Limits.model_fields} | {"evaluations": "evaluation_limit"}
_WHOLE = "trucks", "trucks_bound", "best_bound", "evaluations", "evaluation_limit"
_REAL = "co2_kg", "co2_bound_kg", "time_to_best_s", "peak_memory_mb", "gap", *_FEATURES


def load_runs(*folders: str | PathLike[str]) -> pd.DataFrame:
    """Return a row for each finished run in ``folders``, audited and with no penalties.

    The columns are those of ``runs.csv``, the instance's size, the limits, the ``folder``, the
    instance's `features`, and a ``param_NAME`` for each parameter of any solver, whether it was set
    or left at its default. Releases up to 0.2 stored no features, so for their runs those of an
    instance from a file are NaN.
    """
    rows = []
    for folder, suite, runs, references in _audited(folders):
        limits = {_LIMITS[name]: value for name, value in suite.limits}
        parameters = {solver.label: solver.defaults | solver.parameters for solver in suite.solvers}
        for run in runs:
            known = references[run.instance]
            size = known.instance.model_dump(include=set(_SIZES))
            features = {name: known.instance.features.get(name) for name in _FEATURES}
            own = {f"param_{name}": value for name, value in parameters[run.solver].items()}
            rows.append(_row(run, known) | size | limits | {"folder": folder} | features | own)
    return _frame(rows, [*_COLUMNS, *_SIZES, *_LIMITS.values(), "folder", *_FEATURES])


def load_traces(*folders: str | PathLike[str]) -> pd.DataFrame:
    """Return a row for each improvement of each run that is not ``invalid``.

    It joins `load_runs` on ``folder``, ``instance``, ``solver`` and ``seed``.
    """
    rows = [
        {name: getattr(run, name) for name in _RUN}
        | point._asdict()
        | {"gap": _gap(point.trucks, references[run.instance]), "folder": folder}
        for folder, _, runs, references in _audited(folders)
        for run in runs
        if run.status != "invalid"
        for point in run.trace
    ]
    return _frame(rows, [*_RUN, *TracePoint._fields, "gap", "folder"])


def runs_csv(board: Leaderboard) -> bytes:
    """Return the content of ``runs.csv``: audited statuses and measured values, no penalties."""
    rows = (_row(run, board.references[run.instance]).values() for run in board.runs)
    rounded = ([round(v, 6) if isinstance(v, float) else v for v in row] for row in rows)
    return plain_csv([_COLUMNS, *rounded])


def plain_csv(rows: Iterable[Row]) -> bytes:
    """Return a file for programs, many of which take a byte-order mark for part of a name."""
    return csv_bytes(rows).removeprefix(BOM_UTF8)


def _audited(
    folders: Sequence[str | PathLike[str]],
) -> Iterator[tuple[str, Manifest, tuple[Run, ...], dict[str, Reference]]]:
    if not folders:
        raise InputError("name at least one results folder")
    for folder in folders:
        results = with_features(Store(Path(folder)).results())
        yield str(folder), results.suite, *audit(results)


def _row(run: Run, reference: Reference) -> dict[str, Any]:
    values = vars(run) | {
        "best_bound": None if reference.infeasible else reference.bound,
        "gap": _gap(run.trucks, reference),
        "greedy_start": is_greedy_start(run),
    }
    return {name: values[name] for name in _COLUMNS}


def _gap(trucks: int | None, reference: Reference) -> float | None:
    return None if trucks is None else gap(trucks, reference)


def _frame(rows: list[dict[str, Any]], columns: list[str]) -> pd.DataFrame:
    """Give each column one type, even if it is empty. Whole numbers with holes are ``Int64``."""
    frame = pd.DataFrame(rows) if rows else pd.DataFrame(columns=columns)
    kinds = dict.fromkeys(_WHOLE, "Int64") | dict.fromkeys(_REAL, "float64")
    return frame.astype({name: kind for name, kind in kinds.items() if name in columns})
