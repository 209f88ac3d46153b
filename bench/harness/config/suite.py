"""Suite files: which solvers to run on which instances, and under what limits."""

import tomllib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ....instances.disk import read_bytes
from ....instances.documents import Document, Name, validate
from ....instances.faults import DocumentError, Fault, suggestion
from ....model import InputError, Problem
from ..jobs import WARM_UP_LIMIT_S, SolverSpec
from ..storage.records import Limits
from .placeholders import unknown_placeholders
from .selection import matching_files, select_instances

SUITES = Path(__file__).parents[2] / "suites"

_Seconds = Annotated[float, Field(ge=0.001, le=10**7, allow_inf_nan=False)]


class _Solver(Document):
    name: Name | None = None
    label: Name | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    command: list[str] | None = None
    files: list[str] = Field(default_factory=list)
    deterministic: bool = False


class _Suite(Document):
    instances: list[str]
    solvers: list[_Solver]
    seeds: list[Annotated[int, Field(ge=0, le=2**31 - 1)]] = Field(default_factory=lambda: [1])
    time_limit_s: _Seconds = 60
    threads: Annotated[int, Field(ge=1, le=1024)] = 1
    memory_limit_mb: Annotated[float, Field(ge=1, le=10**9, allow_inf_nan=False)] = 4000
    warm_up_limit_s: _Seconds = WARM_UP_LIMIT_S


@dataclass(frozen=True)
class Suite:
    """A valid suite. Its problems have distinct names, and its solvers distinct labels."""

    name: str
    source: str
    problems: tuple[Problem, ...]
    specs: tuple[SolverSpec, ...]
    seeds: tuple[int, ...]
    limits: Limits


def suite_names() -> list[str]:
    """Return the built-in suites."""
    return sorted(path.stem for path in SUITES.glob("*.toml"))


def load_suite(source: str | Path, on_note: Callable[[str], object] | None = None) -> Suite:
    """Return the built-in suite of that name, or else the suite in that file.

    ``on_note`` is told of anything that had to be assumed about an instance.

    Raises
    ------
    InputError
        With the file, the field and the cause of each fault.
    """
    path, source = _locate(source), str(source)
    try:
        content = tomllib.loads(read_bytes(path).decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"{source}: is not valid TOML: {error}") from None
    suite, folder = validate(_Suite, content, source), path.absolute().parent
    specs = tuple(_spec(solver, folder, suite.warm_up_limit_s) for solver in suite.solvers)
    problems, faults = select_instances(suite.instances, folder, on_note)
    if faults := [*faults, *_faults(suite, specs)]:
        raise DocumentError(source, content, faults)
    limits = Limits(**suite.model_dump(include=set(Limits.model_fields)))
    return Suite(path.stem, source, problems, specs, tuple(suite.seeds), limits)


def _locate(source: str | Path) -> Path:
    if source in suite_names():
        return SUITES / f"{source}.toml"
    path = Path(source)
    if not path.suffix and not path.is_file():
        hint = suggestion(str(source), suite_names()) or f"; try {', '.join(suite_names())}"
        raise InputError(f"{source}: is neither a file nor a built-in suite{hint}")
    return path


def _spec(solver: _Solver, folder: Path, warm_up_limit_s: float) -> SolverSpec:
    return SolverSpec(
        label=solver.label or solver.name or "",
        folder=folder,
        name=solver.name,
        parameters=solver.set,
        command=None if solver.command is None else tuple(solver.command),
        files=tuple(solver.files),
        deterministic=solver.deterministic,
        warm_up_limit_s=warm_up_limit_s,
    )


def _faults(suite: _Suite, specs: tuple[SolverSpec, ...]) -> Iterator[Fault]:
    for key in ("instances", "solvers", "seeds"):
        if not getattr(suite, key):
            yield Fault((key,), "must not be empty")
    for seed, count in Counter(suite.seeds).items():
        if count > 1:
            yield Fault(("seeds",), f"lists {seed} more than once")
    labels = [spec.label for spec in specs]
    for index, spec in enumerate(specs):
        if spec.label and labels.index(spec.label) < index:
            cause = f"{spec.label} is already taken; give each solver its own label"
            yield Fault(("solvers", index, "label"), cause)
        for location, cause in _spec_faults(spec):
            yield Fault(("solvers", index, *location), cause)


def _spec_faults(spec: SolverSpec) -> Iterator[Fault]:
    for pattern in spec.files:
        if not matching_files(pattern, spec.folder):
            yield Fault(("files",), f"no file matches {pattern}")
    if (spec.name is None) == (spec.command is None):
        yield Fault((), "must have either a name or a command")
    elif spec.command is not None:
        if not spec.label:
            yield Fault(("label",), "is missing, and a command needs one")
        if spec.parameters:
            yield Fault(("set",), "is for Python solvers; put the values in the command")
        if not spec.command or not spec.command[0]:
            yield Fault(("command",), "must start with a program")
        for cause in unknown_placeholders(spec.command):
            yield Fault(("command",), cause)
