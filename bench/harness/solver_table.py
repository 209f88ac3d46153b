"""One ``[[solvers]]`` table of a suite file: its faults, and the solvers that it stands for."""

import glob
from collections.abc import Iterator
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from pydantic import Field

from ...instances.documents import Document, Fault, Name, shown, suggestion
from ...model import ALL_RULES
from .ranges import is_whole_range, range_fault, range_from_suite
from .solver_spec import PLACEHOLDERS, SolverSpec, as_text, fill, placeholders, unknown_placeholders

_MOST_COMBINATIONS = 1000


def matching_files(pattern: str, folder: Path) -> list[Path]:
    """Return the path ``pattern`` if it exists, or else all that match it, seen from ``folder``."""
    if not pattern or "\0" in pattern:
        return []
    for form in (glob.escape(pattern), pattern):
        # Unlike Path.glob, this takes absolute patterns.
        if names := glob.glob(form, root_dir=folder, recursive=True):  # noqa: PTH207
            return [folder / name for name in sorted(names)]
    return []


class SolverTable(Document):
    """One table. With a ``grid`` it stands for a solver for each combination of values."""

    name: Name | None = None
    label: Name | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    grid: dict[str, list[Any]] = Field(default_factory=dict)
    command: list[str] | None = None
    files: list[str] = Field(default_factory=list)
    deterministic: bool | None = None
    supports: list[str] = Field(default_factory=list)
    tunable: dict[str, Any] = Field(default_factory=dict)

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
                tunable={key: range_from_suite(value) for key, value in self.tunable.items()},
            )

    def faults(self, folder: Path, evaluations: int | None) -> Iterator[Fault]:
        """Yield all that can be seen to be wrong without loading the solver."""
        for pattern in self.files:
            if not matching_files(pattern, folder):
                yield Fault(("files",), f"no file matches {pattern}")
        yield from self._grid_faults()
        yield from self._range_faults()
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

    def _range_faults(self) -> Iterator[Fault]:
        for key, written in self.tunable.items():
            values = range_from_suite(written)
            if cause := range_fault(values, in_suite=True):
                yield Fault(("tunable", key), cause)
            elif is_whole_range(values) and isinstance(self.set.get(key), float):
                cause = f"has whole ends, but set gives {self.set[key]}; write the ends as in 1.0"
                yield Fault(("tunable", key), cause)
            if self.command is not None and key not in self.set:
                yield Fault(("tunable", key), "has no default; give it one in set")

    def _command_faults(self, command: list[str], evaluations: int | None) -> Iterator[Fault]:
        used = placeholders(command)
        if not self.label:
            yield Fault(("label",), "is missing, and a command needs one")
        if not command or not command[0]:
            yield Fault(("command",), "must start with a program")
        for cause in unknown_placeholders(command, [*self.set, *self.grid, *self.tunable]):
            yield Fault(("command",), cause)
        if "evaluations" in used and evaluations is None:
            yield Fault(("command",), "uses {evaluations}, but the suite sets no evaluations")
        for part, keys in (("set", self.set), ("grid", self.grid), ("tunable", self.tunable)):
            for key in keys:
                if key in PLACEHOLDERS:
                    yield Fault((part, key), "is a placeholder of the harness; choose another name")
                elif key not in used:
                    yield Fault((part, key), f"is not used; put {{{key}}} in the command")
        for key, value in self.set.items():
            if isinstance(value, list | dict):
                yield Fault(("set", key), "must be a number or text, to go in a command")
        for part, lists in (("grid", self.grid), ("tunable", self.tunable)):
            for key, values in lists.items():
                if isinstance(values, list) and any(isinstance(v, list | dict) for v in values):
                    yield Fault((part, key), "must list numbers or text, to go in a command")
        for rule in self.supports:
            if rule not in ALL_RULES:
                hint = suggestion(rule, ALL_RULES) or f"; the rules are {', '.join(ALL_RULES)}"
                yield Fault(("supports",), f"unknown rule {rule}{hint}")


def _label(stem: str, point: dict[str, Any]) -> str:
    """Put the grid's values into the placeholders of ``stem``, and list the rest after it."""
    if not point:
        return stem
    rest = [f"{key}={as_text(point[key])}" for key in point if key not in placeholders([stem])]
    return fill([stem], point)[0] + (f"[{','.join(rest)}]" if rest else "")
