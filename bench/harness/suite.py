"""Read and check a suite: which solvers to run on which instances, and under what limits.

An instance is a name, a path or a pattern. A ``[[solvers]]`` table stands for one solver, or with
a grid for several. The built-in suites are the files in ``suites/``.
"""

import glob
import tomllib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import product
from math import prod
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ...instances import builtin_names, load
from ...instances.disk import read_bytes
from ...instances.documents import (
    Document,
    DocumentError,
    Fault,
    Integer,
    Name,
    shown,
    suggestion,
    validate,
)
from ...instances.encoding import OnNote
from ...instances.generators import generate_named, is_generated_name
from ...instances.problem_format import fingerprint
from ...model import ALL_RULES, InputError, Problem
from .solver_spec import (
    PLACEHOLDERS,
    WARM_UP_LIMIT_S,
    SolverSpec,
    as_text,
    fill,
    placeholders,
    unknown_placeholders,
)
from .storage.records import Limits

_SUITES = Path(__file__).parents[1] / "suites"
_MOST_COMBINATIONS = 1000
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
    problems, faults = _select_instances(suite.instances, folder, on_note)
    faults += _suite_faults(suite)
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


def matching_files(pattern: str, folder: Path) -> list[Path]:
    """Return the path ``pattern`` if it exists, or else all that match it, seen from ``folder``."""
    if not pattern or "\0" in pattern:
        return []
    for form in (glob.escape(pattern), pattern):
        # Unlike Path.glob, this takes absolute patterns.
        if names := glob.glob(form, root_dir=folder, recursive=True):  # noqa: PTH207
            return [folder / name for name in sorted(names)]
    return []


class _SolverTable(Document):
    """One table. With a ``grid`` it stands for a solver for each combination of values."""

    name: Name | None = None
    label: Name | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    grid: dict[str, list[Any]] = Field(default_factory=dict)
    command: list[str] | None = None
    files: list[str] = Field(default_factory=list)
    deterministic: bool | None = None
    supports: list[str] = Field(default_factory=list)

    def specs(self, folder: Path, warm_up_limit_s: float, place: str) -> Iterator[SolverSpec]:
        """Yield the solvers of a table that has no `faults`."""
        for values in product(*self.grid.values()):
            point = dict(zip(self.grid, values, strict=True))
            yield SolverSpec(
                label=_label(self.label or self.name or "", point),
                folder=str(folder),
                name=self.name,
                parameters=self.set | point,
                command=None if self.command is None else tuple(self.command),
                files=tuple(self.files),
                deterministic=self.deterministic,
                supports=tuple(self.supports),
                warm_up_limit_s=warm_up_limit_s,
                place=place,
            )

    def faults(self, folder: Path, evaluations: int | None) -> Iterator[Fault]:
        """Yield all that can be seen to be wrong without loading the solver."""
        for pattern in self.files:
            if not matching_files(pattern, folder):
                yield Fault(("files",), f"no file matches {pattern}")
        yield from self._grid_faults()
        if (self.name is None) == (self.command is None):
            yield Fault((), "must have either a name or a command")
        elif self.command is not None:
            yield from self._command_faults(self.command, evaluations)
        elif self.supports:
            yield Fault(("supports",), "is for commands; a Python solver declares it in its class")

    def _grid_faults(self) -> Iterator[Fault]:
        if (size := prod(map(len, self.grid.values()))) > _MOST_COMBINATIONS:
            cause = f"has {size:,} combinations; the limit is {_MOST_COMBINATIONS:,}"
            yield Fault(("grid",), cause)
            return
        for key, values in self.grid.items():
            if not values:
                yield Fault(("grid", key), "must not be empty")
            if key in self.set:
                yield Fault(("grid", key), "is also in set")
            if repeated := [value for at, value in enumerate(values) if value in values[:at]]:
                yield Fault(("grid", key), f"lists {shown(repeated[0])} more than once")

    def _command_faults(self, command: list[str], evaluations: int | None) -> Iterator[Fault]:
        used = placeholders(command)
        if not self.label:
            yield Fault(("label",), "is missing, and a command needs one")
        if self.set:
            yield Fault(("set",), "is for Python solvers; put the values in the command")
        if not command or not command[0]:
            yield Fault(("command",), "must start with a program")
        for cause in unknown_placeholders(command, self.grid):
            yield Fault(("command",), cause)
        if "evaluations" in used and evaluations is None:
            yield Fault(("command",), "uses {evaluations}, but the suite sets no evaluations")
        for key, values in self.grid.items():
            if key in PLACEHOLDERS:
                yield Fault(("grid", key), "is a placeholder of the harness; choose another name")
            elif key not in used:
                yield Fault(("grid", key), f"is not used; put {{{key}}} in the command")
            if any(isinstance(value, list | dict) for value in values):
                yield Fault(("grid", key), "must list numbers or text, to go in a command")
        for rule in self.supports:
            if rule not in ALL_RULES:
                hint = suggestion(rule, ALL_RULES) or f"; the rules are {', '.join(ALL_RULES)}"
                yield Fault(("supports",), f"unknown rule {rule}{hint}")


class _Suite(Document):
    instances: list[str]
    solvers: list[_SolverTable]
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
    for index, entry in enumerate(entries):
        stored = _matching_built_ins(entry) or matching_files(entry, folder)
        if not (stored or is_generated_name(entry)):
            hint = suggestion(entry, [*builtin_names(), *(f"suite:{n}" for n in suite_names())])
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


def _matching_built_ins(entry: str) -> list[str]:
    """Return the built-in instances that a pattern matches, or that ``suite:NAME`` stands for."""
    patterns = [entry]
    kind, _, suite = entry.partition(":")
    if kind == "suite" and suite in suite_names():
        patterns = tomllib.loads(_locate(suite).read_text(encoding="utf-8"))["instances"]
    return [name for name in builtin_names() if any(fnmatchcase(name, p) for p in patterns)]


def _label(stem: str, point: dict[str, Any]) -> str:
    """Put the grid's values into the placeholders of ``stem``, and list the rest after it."""
    if not point:
        return stem
    rest = [f"{key}={as_text(point[key])}" for key in point if key not in placeholders([stem])]
    return fill([stem], point)[0] + (f"[{','.join(rest)}]" if rest else "")
