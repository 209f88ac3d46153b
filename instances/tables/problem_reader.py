"""Read an instance from a dispatcher's tables."""

from collections.abc import Mapping
from pathlib import Path

from ...model import Problem
from .. import limits
from ..encoding import OnNote
from .building.builder import build
from .finding.opening import check_renames, collector_paused, open_tables
from .tidying.reduction import read_tidy


@collector_paused()
def read_problem(
    path: Path, content: bytes, on_note: OnNote, renames: Mapping[str, str], encoding: str | None
) -> Problem:
    """Return the instance in a CSV file or workbook, or raise an `InputError` with its faults."""
    check_renames(renames)
    tidy = read_tidy(open_tables(str(path), content, on_note, encoding), renames)
    # A file's name can hold bytes that are not text.
    problem = build(tidy, path.stem.encode(errors="replace").decode()[: limits.NAME_LENGTH])
    tidy.header.table.findings.report(on_note)
    return problem
