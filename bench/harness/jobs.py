"""What the harness asks of a supervisor, here or on a cluster, and what comes back."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Literal, NamedTuple

from ...model import Problem
from .solver_spec import SolverSpec
from .storage.records import Limits, Run


class Failure(NamedTuple):
    """Why a solver did not start, or did not end by itself."""

    status: Literal["skipped", "out_of_memory", "timeout", "crashed"]
    message: str


class Probe(NamedTuple):
    """Asks for a solver's `Description`."""

    spec: SolverSpec
    limits: Limits


class Description(NamedTuple):
    """What only loading a solver can tell.

    Attributes
    ----------
    parameters
        Those that differ from the solver's ``defaults``, as the solver reads them.
    tunable
        The ranges that the solver declares for tuning, unchecked.
    """

    code_version: str = ""
    deterministic: bool = False
    parameters: Mapping[str, Any] = {}
    defaults: Mapping[str, Any] = {}
    tunable: Any = None
    failure: Failure | None = None
    log: str = ""

    def as_read(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the ``given`` parameters with the values that the solver reads them as."""
        read = {**given, **self.defaults, **self.parameters}
        return {name: read[name] for name in given}


@dataclass(frozen=True)
class Job:
    """One run to be made. ``code_version`` is what its key was made from, if any."""

    key: str
    problem: Problem
    spec: SolverSpec
    seed: int
    limits: Limits
    code_version: str = ""

    def record(self, **fields: Any) -> Run:
        """Return a record of this job."""
        names = {"instance": self.problem.name, "solver": self.spec.label}
        fields.setdefault("greedy_start", False)
        return Run(key=self.key, seed=self.seed, exact=self.spec.exact, **names, **fields)


class Finished(NamedTuple):
    """A run, the text of its plan file and of its log, and the machine that made it, if any did."""

    run: Run
    plan: str = ""
    log: str = ""
    machine: dict[str, Any] | None = None
    calibration_s: float | None = None


def digest(*parts: object) -> str:
    """Return a short hash of JSON-like ``parts``, whatever the order of their keys."""
    return sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:20]
