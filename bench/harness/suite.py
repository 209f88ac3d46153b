"""Read and check a suite: which solvers to run on which instances, and under what limits.

An instance is a name, a path or a pattern. A ``[[solvers]]`` table stands for one solver, or with
a grid for several. The built-in suites are the files in ``suites/``.
"""

import tomllib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated

from pydantic import Field

from ...instances import builtin_names, load
from ...instances.disk import read_bytes
from ...instances.documents import (
    Document,
    DocumentError,
    Fault,
    Integer,
    suggestion,
    validate,
)
from ...instances.encoding import OnNote
from ...instances.generators import generate_named, is_generated_name
from ...instances.problem_format import fingerprint
from ...model import InputError, Problem
from .solver_spec import WARM_UP_LIMIT_S, SolverSpec, placeholders
from .solver_table import SolverTable, matching_files
from .storage.records import Limits

_SUITES = Path(__file__).parents[1] / "suites"
_UTF_16 = BOM_UTF16_LE, BOM_UTF16_BE
_Seconds = Annotated[float, Field(ge=0.001, le=10**7, allow_inf_nan=False)]


@dataclass(frozen=True)
class Suite:
    """A valid suite. Its problems have distinct names, and its solvers distinct labels."""

    name: str
    problems: tuple[Problem, ...]
    specs: tuple[SolverSpec, ...]
    seeds: tuple[int, ...]
    limits: Limits


def suite_names() -> list[str]:
    """Return the names of the built-in suites, sorted. `run_suite` takes any of them."""
    return sorted(path.stem for path in _SUITES.glob("*.toml"))


def load_suite(source: str | PathLike[str], on_note: OnNote | None = None) -> Suite:
    """Return the built-in suite of that name, or else the suite in that file.

    ``on_note`` is told of anything that had to be assumed about an instance.

    Raises
    ------
    InputError
        With the file, the field and the cause of each fault.
    """
    path = _locate(source)
    source = fspath(source)
    return suite_from_dict(_read(path, source), path.stem, source, path.absolute().parent, on_note)


def load_solver(source: str | PathLike[str], label: str, evaluations: int | None) -> SolverSpec:
    """Return one solver of a suite, for runs on other instances and with so many evaluations."""
    path = _locate(source)
    source = fspath(source)
    content = _read(path, source)
    suite = validate(_Suite, content, source)
    specs, faults = _solvers(
        suite, source, path.absolute().parent, evaluations or suite.evaluations
    )
    if faults:
        raise DocumentError(source, content, faults)
    if label not in specs:
        raise InputError(f"{source}: has no solver {label}; it has {', '.join(specs) or 'none'}")
    if evaluations is None and "evaluations" in placeholders(specs[label].command or ()):
        raise InputError(f"solver {label} uses {{evaluations}}, so give a limit on evaluations")
    return specs[label]


def _read(path: Path, source: str) -> object:
    raw = read_bytes(path)
    try:  # Windows PowerShell writes UTF-16.
        return tomllib.loads(raw.decode("utf-16" if raw[:2] in _UTF_16 else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}: line {line}: is not UTF-8; save the file as UTF-8") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source}: is not valid TOML: {error}") from None


def suite_from_dict(
    content: object, name: str, source: str, folder: Path, on_note: OnNote | None = None
) -> Suite:
    """Return the suite with the ``content`` of a file, whose paths are seen from ``folder``."""
    suite = validate(_Suite, content, source)
    problems, faults = _select_instances(suite.instances, folder, on_note)
    faults += _suite_faults(suite)
    specs, solver_faults = _solvers(suite, source, folder, suite.evaluations)
    if faults := faults + solver_faults:
        raise DocumentError(source, content, faults)
    limits = Limits(**suite.model_dump(include=set(Limits.model_fields)))
    return Suite(name, problems, tuple(specs.values()), tuple(suite.seeds), limits)


def _solvers(
    suite: "_Suite", source: str, folder: Path, evaluations: int | None
) -> tuple[dict[str, SolverSpec], list[Fault]]:
    """Return the solvers by label, and the faults of their tables."""
    specs: dict[str, SolverSpec] = {}
    faults = []
    for index, table in enumerate(suite.solvers):
        own = list(table.faults(folder, evaluations))
        place = f"{source}: solvers[{index}]"
        for spec in () if own else table.specs(folder, suite.warm_up_limit_s, place):
            if specs.setdefault(spec.label, spec) is not spec:
                cause = f"{spec.label} is already taken; give each solver its own label"
                own.append(Fault(("label",), cause))
        faults += [Fault(("solvers", index, *location), cause) for location, cause in own]
    return specs, faults


class _Suite(Document):
    instances: list[str]
    solvers: list[SolverTable]
    seeds: list[Annotated[int, Field(ge=0, le=2**31 - 1)]] = Field(default_factory=lambda: [1])
    time_limit_s: _Seconds = 60
    evaluations: Annotated[Integer, Field(ge=1, le=10**15)] | None = None
    threads: Annotated[int, Field(ge=1, le=1024)] = 1
    memory_limit_mb: Annotated[float, Field(ge=1, le=10**9, allow_inf_nan=False)] = 4000
    warm_up_limit_s: _Seconds = WARM_UP_LIMIT_S


def _locate(source: str | PathLike[str]) -> Path:
    if source in suite_names():
        return _SUITES / f"{source}.toml"
    path = Path(source)
    if not path.suffix and not path.is_file():
        hint = suggestion(str(source), suite_names()) or f"; try {', '.join(suite_names())}"
        raise InputError(f"{source}: is neither a file nor a built-in suite{hint}")
    return path


def _suite_faults(suite: _Suite) -> Iterator[Fault]:
    for key in ("instances", "solvers", "seeds"):
        if not getattr(suite, key):
            yield Fault((key,), "must not be empty")
    for seed, count in Counter(suite.seeds).items():
        if count > 1:
            yield Fault(("seeds",), f"lists {seed} more than once")


def _select_instances(
    entries: Sequence[str], folder: Path, on_note: OnNote | None
) -> tuple[tuple[Problem, ...], list[Fault]]:
    """Return the problems that ``entries`` name, each once and under a name of its own."""
    found: dict[tuple[str, str], Problem] = {}
    faults = []
    library = builtin_names()
    for index, entry in _with_suites_spelled_out(entries):
        built_in = [name for name in library if fnmatchcase(name, entry)]
        stored = built_in or matching_files(entry, folder)
        if not (stored or is_generated_name(entry)):
            hint = suggestion(entry, [*library, *(f"suite:{n}" for n in suite_names())])
            cause = f"{entry} matches no built-in instance, no file and no family{hint}"
            faults.append(Fault(("instances", index), cause))
            continue
        for source in stored or [entry]:
            try:
                problem = load(source, on_note) if stored else generate_named(entry)
            except InputError as error:
                faults += [Fault(("instances", index), cause) for cause in error.faults]
            else:
                found.setdefault((problem.name, fingerprint(problem)), problem)
    uses = Counter(name for name, _ in found)
    problems = (
        problem if uses[name] == 1 else replace(problem, name=f"{name}@{content[:8]}")
        for (name, content), problem in found.items()
    )
    return tuple(problems), faults


def _with_suites_spelled_out(entries: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Yield each entry with its index, but for ``suite:NAME``, the entries of that suite."""
    for index, entry in enumerate(entries):
        kind, _, suite = entry.partition(":")
        if kind == "suite" and suite in suite_names():
            content = tomllib.loads(_locate(suite).read_text(encoding="utf-8"))
            yield from ((index, name) for name in content["instances"])
        else:
            yield index, entry
