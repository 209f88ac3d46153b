"""Suite files: which solvers to run on which instances, and under what limits."""

import tomllib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated

from pydantic import Field

from ....instances.disk import read_bytes
from ....instances.documents import Document, Integer, validate
from ....instances.encoding import OnNote
from ....instances.faults import DocumentError, Fault, suggestion
from ....model import InputError, Problem
from ..storage.records import Limits
from .builtin_suites import suite_names, suite_path
from .selection import select_instances
from .solver_spec import WARM_UP_LIMIT_S, SolverSpec
from .solver_tables import SolverTable

_UTF_16 = BOM_UTF16_LE, BOM_UTF16_BE
_Seconds = Annotated[float, Field(ge=0.001, le=10**7, allow_inf_nan=False)]


class _Suite(Document):
    instances: list[str]
    solvers: list[SolverTable]
    seeds: list[Annotated[int, Field(ge=0, le=2**31 - 1)]] = Field(default_factory=lambda: [1])
    time_limit_s: _Seconds = 60
    evaluations: Annotated[Integer, Field(ge=1, le=10**15)] | None = None
    threads: Annotated[int, Field(ge=1, le=1024)] = 1
    memory_limit_mb: Annotated[float, Field(ge=1, le=10**9, allow_inf_nan=False)] = 4000
    warm_up_limit_s: _Seconds = WARM_UP_LIMIT_S


@dataclass(frozen=True)
class Suite:
    """A valid suite. Its problems have distinct names, and its solvers distinct labels."""

    name: str
    problems: tuple[Problem, ...]
    specs: tuple[SolverSpec, ...]
    seeds: tuple[int, ...]
    limits: Limits


def load_suite(source: str | PathLike[str], on_note: OnNote | None = None) -> Suite:
    """Return the built-in suite of that name, or else the suite in that file.

    ``on_note`` is told of anything that had to be assumed about an instance.

    Raises
    ------
    InputError
        With the file, the field and the cause of each fault.
    """
    path, source = _locate(source), fspath(source)
    raw = read_bytes(path)
    try:  # Windows PowerShell writes UTF-16.
        content = tomllib.loads(raw.decode("utf-16" if raw[:2] in _UTF_16 else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}: line {line}: is not UTF-8; save the file as UTF-8") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source}: is not valid TOML: {error}") from None
    return suite_from_dict(content, path.stem, source, path.absolute().parent, on_note)


def suite_from_dict(
    content: object, name: str, source: str, folder: Path, on_note: OnNote | None = None
) -> Suite:
    """Return the suite with the ``content`` of a file, whose paths are seen from ``folder``."""
    suite = validate(_Suite, content, source)
    problems, faults = select_instances(suite.instances, folder, on_note)
    faults += _faults(suite)
    specs: dict[str, SolverSpec] = {}
    for index, table in enumerate(suite.solvers):
        own = list(table.faults(folder, suite.evaluations))
        place = f"{source}: solvers[{index}]"
        for spec in () if own else table.specs(folder, suite.warm_up_limit_s, place):
            if specs.setdefault(spec.label, spec) is not spec:
                cause = f"{spec.label} is already taken; give each solver its own label"
                own.append(Fault(("label",), cause))
        faults += [Fault(("solvers", index, *location), cause) for location, cause in own]
    if faults:
        raise DocumentError(source, content, faults)
    limits = Limits(**suite.model_dump(include=set(Limits.model_fields)))
    return Suite(name, problems, tuple(specs.values()), tuple(suite.seeds), limits)


def _locate(source: str | PathLike[str]) -> Path:
    if source in suite_names():
        return suite_path(fspath(source))
    path = Path(source)
    if not path.suffix and not path.is_file():
        hint = suggestion(str(source), suite_names()) or f"; try {', '.join(suite_names())}"
        raise InputError(f"{source}: is neither a file nor a built-in suite{hint}")
    return path


def _faults(suite: _Suite) -> Iterator[Fault]:
    for key in ("instances", "solvers", "seeds"):
        if not getattr(suite, key):
            yield Fault((key,), "must not be empty")
    for seed, count in Counter(suite.seeds).items():
        if count > 1:
            yield Fault(("seeds",), f"lists {seed} more than once")
