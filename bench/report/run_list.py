"""Every run as a row of a CSV file."""

from codecs import BOM_UTF8

from ...instances.tables.writing import Row, csv_bytes
from ..harness.storage.records import Run
from .analysis.leaderboard import Leaderboard
from .analysis.references import Reference
from .analysis.scores import gap

_FIELDS = (
    *("instance", "solver", "seed", "status", "trucks", "co2_kg", "trucks_bound", "co2_bound_kg"),
    *("runtime_s", "time_to_best_s", "peak_memory_mb", "message", "key"),
)


def runs_csv(board: Leaderboard) -> bytes:
    """Return the content of ``runs.csv``: audited statuses and measured values, no penalties."""
    rows = [_row(run, board.references[run.instance]) for run in board.runs]
    # Programs read this file, and many would take a byte-order mark for part of the first name.
    return csv_bytes([(*_FIELDS, "best_bound", "gap"), *rows]).removeprefix(BOM_UTF8)


def _row(run: Run, reference: Reference) -> Row:
    values = [getattr(run, field) for field in _FIELDS]
    values.append(None if reference.infeasible else reference.bound)
    values.append(None if run.trucks is None else gap(run.trucks, reference))
    return [round(value, 6) if isinstance(value, float) else value for value in values]
