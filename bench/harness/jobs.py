"""What the harness asks of a supervisor, here or on a cluster, and what comes back."""

import json
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ...model import Problem
from ...solvers.registry import BUILT_IN
from .storage.records import Limits, Run

WARM_UP_LIMIT_S = 300.0


@dataclass(frozen=True)
class SolverSpec:
    """A suite's solver: a Python one by ``name``, or else a ``command``.

    Attributes
    ----------
    folder
        The suite file's, where commands run and plug-ins are looked for last.
    files
        Patterns for more files that belong to the code's version.
    """

    label: str
    folder: Path
    name: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    command: tuple[str, ...] | None = None
    files: tuple[str, ...] = ()
    deterministic: bool = False
    warm_up_limit_s: float = WARM_UP_LIMIT_S

    @property
    def exact(self) -> bool:
        """Whether this is one of our own exact solvers."""
        return self.name in BUILT_IN and BUILT_IN[self.name].exact

    @property
    def home(self) -> Path:
        """The suite's folder, or the working directory on a machine that has no such folder."""
        return self.folder if self.folder.is_dir() else Path.cwd()


class Failure(NamedTuple):
    """Why a solver did not start, or did not end by itself."""

    status: Literal["skipped", "out_of_memory", "timeout", "crashed"]
    message: str


class Probe(NamedTuple):
    """Asks for a solver's `Description`."""

    spec: SolverSpec
    limits: Limits


class Description(NamedTuple):
    """What only loading a solver can tell."""

    code_version: str = ""
    deterministic: bool = False
    failure: Failure | None = None
    log: str = ""


@dataclass(frozen=True)
class Job:
    """One run to be made. ``code_version`` is what its key was made from, if any."""

    key: str
    problem: Problem
    spec: SolverSpec
    seed: int
    limits: Limits
    code_version: str = ""

    def run(self, **fields: Any) -> Run:
        """Return a record of this job."""
        names = {"instance": self.problem.name, "solver": self.spec.label}
        return Run(key=self.key, seed=self.seed, exact=self.spec.exact, **names, **fields)


class Finished(NamedTuple):
    """A run, the text of its plan file and of its log, and the machine that made it, if any did."""

    run: Run
    plan: str = ""
    log: str = ""
    machine: dict[str, Any] | None = None


def digest(*parts: object) -> str:
    """Return a short hash of JSON-like ``parts``, whatever the order of their keys."""
    return sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:20]
