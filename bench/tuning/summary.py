"""What tuning found, and the files that say so."""

import json
from codecs import BOM_UTF8
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...instances.tables.writing import csv_bytes
from ..harness.solver_spec import SolverSpec
from ..report import Leaderboard


class Trial(NamedTuple):
    """One setting on the training instances. The first trial is of the defaults.

    Attributes
    ----------
    gap
        The penalised gap, as a fraction; None if the solver refused the setting.
    score
        What tuning minimises: the gap, with CO₂ to break ties.
    message
        Why the setting was refused, or why a run has no plan.
    found_plan
        Whether any run found a plan.
    """

    number: int
    parameters: dict[str, Any]
    gap: float | None
    score: float
    message: str = ""
    found_plan: bool = False


@dataclass(frozen=True)
class Tuning:
    """The best setting of a solver, and how it did against the defaults.

    Attributes
    ----------
    parameters
        The best trial's, with those that were set and not tuned.
    default_gap, tuned_gap
        The penalised gaps on the test instances, as fractions.
    leaderboard
        Of ``default`` and ``tuned`` on the test instances.
    spec
        The solver as it was given.
    """

    solver: str
    parameters: dict[str, Any]
    default_gap: float
    tuned_gap: float
    best: Trial
    trials: tuple[Trial, ...] = field(repr=False)
    leaderboard: Leaderboard = field(repr=False)
    spec: SolverSpec | None = field(default=None, repr=False)

    def suite_lines(self) -> str:
        """Return the tuned solver as a table to paste into a suite."""
        label = f"{self.solver.rpartition(':')[2]}-tuned"
        spec = self.spec or SolverSpec(label, "", name=self.solver)
        keys = {
            "name": spec.name,
            "label": label,
            "command": spec.command,
            "set": self.parameters,
            "supports": spec.supports or None,
            "files": spec.files or None,
            "deterministic": spec.deterministic,
        }
        lines = (f"{key} = {toml(value)}\n" for key, value in keys.items() if value is not None)
        return "[[solvers]]\n" + "".join(lines)

    def trials_csv(self) -> bytes:
        """Return a row for each trial."""
        names = list(dict.fromkeys(name for trial in self.trials for name in trial.parameters))
        rows = []
        for trial in self.trials:
            values = (_cell(trial.parameters.get(name)) for name in names)
            rows.append([trial.number, trial.gap, *values, trial.message])
        headings = ["trial", "gap", *(f"param_{name}" for name in names), "message"]
        return csv_bytes([headings, *rows]).removeprefix(BOM_UTF8)


def toml(value: Any) -> str:
    """Spell a value as TOML, which has no None: such keys are left out."""
    if isinstance(value, dict):
        keys = {k if k.isascii() and k.isidentifier() else toml(k): v for k, v in value.items()}
        pairs = ", ".join(f"{key} = {toml(v)}" for key, v in keys.items() if v is not None)
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _cell(value: Any) -> str | float | None:
    return toml(value) if isinstance(value, list | tuple | dict) else value
