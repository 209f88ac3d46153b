"""Open and save instances and plans: by a built-in name, or in the form that a suffix names."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..model import InputError, Problem, Solution
from .disk import check_output, read_bytes, write_atomically
from .documents import parse_json, suggestion
from .encoding import OnNote, check_encoding, decode, is_utf8
from .generators import generate_named, is_generated_name
from .plan_format import solution_from_dict, solution_to_dict
from .problem_format import problem_from_dict, problem_to_dict
from .roster_names import on_the_roster

SUFFIXES = (".json", ".csv", ".xlsx")
_TEMPLATE_SUFFIXES = (".xlsx", ".csv")

_WRITTEN_TABLES = (".csv", ".tsv", ".xlsx")
_OTHER_WORKBOOKS = (".xlsm", ".xls", ".xlsb", ".ods")
_READ_TABLES = (*_WRITTEN_TABLES, *_OTHER_WORKBOOKS, ".txt")
_OTHER_FORMS = (
    *_OTHER_WORKBOOKS,
    *(".html", ".htm", ".svg", ".png", ".jpg", ".jpeg", ".pdf", ".docx", ".xml", ".toml"),
    *(".parquet", ".pkl", ".zip", ".gz", ".xz", ".bz2"),
)
_JSON_START = re.compile(rb'(?:\xef\xbb\xbf)?\s*\{\s*"\w+"\s*:')
LIBRARY = Path(__file__).parent / "library"


def load(
    source: str | Path,
    on_note: OnNote | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Problem:
    """Return the built-in instance of that name, or else the instance in that file.

    Parameters
    ----------
    source
        A built-in name, a name that a family generates, such as ``day-7-901``, or the path
        of a JSON, CSV or Excel file.
    on_note
        Called with each thing that the reader assumed or passed over, such as a missing setting.
    columns
        What a table's own headings mean, as in ``{"Load": "containers"}``. A meaning may have a
        unit, as in ``"distance (miles)"``, and ``"ignore"`` passes a column over. JSON has no
        use for it. On the command line it is ``--column "Load=containers"``.
    encoding
        The encoding of a text file that does not mark its own, such as ``"cp949"``. On the command
        line it is ``--encoding``.

    Raises
    ------
    InputError
        With the place and the cause of each fault.
    """
    check_encoding(encoding)
    if _is_generated(source):
        return generate_named(str(source))
    path = locate(source)
    on_note = on_note or _ignore
    content = read_bytes(path)
    if _is_table(path, content):
        from .tables.problem_reader import read_problem

        return read_problem(path, content, on_note, columns or {}, encoding)
    return problem_from_dict(_parse_json(path, content, on_note, encoding), str(path), on_note)


def locate(source: str | Path) -> Path:
    """Return the file behind a built-in name or a path."""
    if isinstance(source, str) and source in builtin_names():
        return LIBRARY / f"{source}.json"
    path = Path(source)
    if not path.suffix and not os.path.lexists(path) and not _is_generated(source):
        hint = suggestion(str(source), builtin_names())
        raise InputError(f"{source}: is neither a file nor a built-in instance{hint}")
    return path


def _is_generated(source: str | Path) -> bool:
    """Return whether only a generator knows this name. A built-in one or a file comes first."""
    is_name = isinstance(source, str) and source not in builtin_names()
    return is_name and is_generated_name(str(source)) and not os.path.lexists(source)


def save(problem: Problem, path: str | Path) -> None:
    """Write an instance: as a table if the suffix is ``.csv``, ``.tsv`` or ``.xlsx``, else as JSON.

    Raises
    ------
    InputError
        If the file cannot be written, or its suffix names another form, such as ``.pdf``.
    """
    path = Path(path)
    if _wants_table(path):
        from .tables.problem_writer import layout, layout_bytes

        write_atomically(path, layout_bytes(layout(problem), path))
    else:
        write_atomically(path, json_text(problem_to_dict(problem)))


def write_template(path: str | Path) -> None:
    """Write a small example yard for a dispatcher to overwrite, as ``.xlsx`` or ``.csv``.

    Raises
    ------
    InputError
        If the file cannot be written, or has another suffix.
    """
    from .tables.problem_writer import layout_bytes
    from .tables.template import TEMPLATE

    path = Path(path)
    check_output(path, _TEMPLATE_SUFFIXES)
    write_atomically(path, layout_bytes(TEMPLATE, path))


def load_solution(
    path: str | Path,
    problem: Problem,
    on_note: OnNote | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    outdated: bool = False,
) -> Solution:
    """Return the plan in a JSON, CSV or Excel file, unchecked.

    Parameters
    ----------
    path
        The file. In a workbook, the sheet ``Trips`` is preferred.
    problem
        The instance that the plan is for, whose clock a table's times are on. With a roster, the
        trucks are found by their names, and numbered as on it.
    on_note, columns, encoding
        As for `load`. One ``columns`` may serve both an instance and its plan.
    outdated
        Whether the instance may have changed since the plan was made, as for a replan. A truck
        that has left the roster then keeps its name, and gets a number beyond the roster.
    """
    check_encoding(encoding)
    path = Path(path)
    on_note = on_note or _ignore
    content = read_bytes(path)
    if _is_table(path, content):
        from .tables.trips import read_solution

        return read_solution(path, content, problem, on_note, columns or {}, encoding, outdated)
    solution = solution_from_dict(_parse_json(path, content, on_note, encoding), str(path))
    return on_the_roster(solution, problem, str(path), on_note, outdated)


def refuse_unused_columns(
    sources: Iterable[str | Path | None],
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> None:
    """Raise an `InputError` for a heading in ``columns`` that none of a command's files has.

    `load` alone cannot tell, where the meaning may be for a plan that shares the ``columns``.
    """
    if not columns:
        return
    from .tables.finding.opening import open_tables, refuse_absent_headings

    paths = [locate(source) for source in sources if source and not _is_generated(source)]
    contents = {path: read_bytes(path) for path in paths}
    tables = [(path, content) for path, content in contents.items() if _is_table(path, content)]
    opened = [open_tables(str(path), content, _ignore, encoding) for path, content in tables]
    refuse_absent_headings(columns, opened)


def save_solution(solution: Solution, path: str | Path) -> None:
    """Write a plan: as a table if the suffix is ``.csv``, ``.tsv`` or ``.xlsx``, else as JSON.

    A table holds the trips alone, in minutes from 0, with no bounds and no certificate. For clock
    times, a page or a chart, use `draybench.bench.write_plan`.

    Raises
    ------
    InputError
        As for `save`.
    """
    path = Path(path)
    if _wants_table(path):
        from .tables.trips_writer import solution_table

        write_atomically(path, solution_table(solution, path))
    else:
        write_atomically(path, json_text(solution_to_dict(solution)))


def json_text(content: dict[str, Any]) -> str:
    """Return JSON with a line for each terminal, order or trip."""

    def dumps(value: Any) -> str:
        if value and isinstance(value, list):
            return "[\n" + ",\n".join(f"    {dumps(entry)}" for entry in value) + "\n  ]"
        return json.dumps(value, ensure_ascii=False)

    return "{\n" + ",\n".join(f'  "{k}": {dumps(v)}' for k, v in content.items()) + "\n}\n"


def _is_table(path: Path, content: bytes) -> bool:
    """Version 0.1 saved JSON under any name, and those files still open."""
    return path.suffix.lower() in _READ_TABLES and not _JSON_START.match(content)


def _wants_table(path: Path) -> bool:
    if (suffix := path.suffix.lower()) in _OTHER_FORMS:
        cause = f"{suffix} is another form; end the name in one of {', '.join(SUFFIXES)}"
        raise InputError(f"{path}: cannot be written: {cause}")
    return suffix in _WRITTEN_TABLES


def _parse_json(path: Path, content: bytes, on_note: OnNote, encoding: str | None) -> object:
    # An encoding that is named for a command's table must not garble the JSON beside it.
    named = None if encoding and is_utf8(content) else encoding
    return parse_json(decode(content, str(path), on_note, named), str(path))


def _ignore(_: str) -> None:
    pass


def builtin_names() -> list[str]:
    """Return the names that `load` accepts in place of a path, in natural order."""
    names = (path.stem for path in LIBRARY.glob("*.json"))
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(6), name))
