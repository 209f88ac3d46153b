"""What a results folder stores. Each record is JSON with a ``format`` and a ``version``."""

from typing import Any, ClassVar, Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, model_validator

from ....solvers import TracePoint

RunStatus = Literal[
    "skipped",
    "invalid",
    "optimal",
    "feasible",
    "out_of_memory",
    "timeout",
    "crashed",
    "infeasible",
    "unsupported",
    "unknown",
]


class Record(BaseModel):
    """An immutable record. Keys added by a later release of the same version are ignored."""

    model_config = ConfigDict(frozen=True, defer_build=True)
    FORMAT: ClassVar[str]


class Limits(Record):
    """What each run of a suite may use. ``evaluations`` binds the solvers that count them."""

    time_limit_s: float
    threads: int = 1
    memory_limit_mb: float = 4000
    evaluations: int | None = None


class Run(Record):
    """One solver on one instance with one seed, checked by itself but not yet against other runs.

    Attributes
    ----------
    key
        Names the run's files: a hash of the instance, solver, parameters, code, seed and limits.
    instance, solver
        The instance's name and the solver's label.
    exact
        Whether the solver is one of draybench's own exact ones, whose bounds are trusted.
    trucks, co2_kg
        The checker's figures for the best valid plan that came in time. Never set when ``invalid``.
    trucks_bound, co2_bound_kg, claims_infeasible
        The solver's claims. The bound on CO₂ covers plans with at most ``trucks``.
    certified_bound, certified_infeasible
        What the run's certificate proves, as verified by the harness.
    runtime_s
        Until the solver returned or was killed, so it may exceed the time limit.
    evaluations
        How many plans it built and scored, or None if it does not count them.
    greedy_start
        Whether its plan is still that of `greedy`, which it started from. None in a record from
        before this was stored, until `Store.results` works it out.
    fallback
        Whether its plan comes from another method, because the solver's own found none.
    session
        The ``id`` of the `Provenance` under which the run was made.
    """

    FORMAT = "draybench-run"

    key: str
    instance: str
    solver: str
    seed: int
    status: RunStatus
    exact: bool = False
    trucks: int | None = None
    co2_kg: float | None = None
    trucks_bound: int | None = None
    co2_bound_kg: float | None = None
    claims_infeasible: bool = False
    certified_bound: int | None = None
    certified_infeasible: bool = False
    runtime_s: float = 0.0
    time_to_best_s: float | None = None
    peak_memory_mb: float | None = None
    evaluations: int | None = None
    greedy_start: bool | None = None
    fallback: bool = False
    message: str = ""
    trace: tuple[TracePoint, ...] = ()
    session: str = ""

    @property
    def is_proven(self) -> bool:
        """Whether it ended with a proof: that its plan is the best, or that there is none."""
        return self.status in ("optimal", "infeasible")


class BestValues(Record):
    """The library's best-known plan and proven bounds. The CO₂ figures are for ``trucks``."""

    trucks: int | None = None
    co2_kg: float | None = None
    trucks_bound: int | None = None
    co2_bound_kg: float | None = None
    found_by: str = ""


class InstanceRecord(Record):
    """An instance's size, and what is known of it whichever solvers run.

    Attributes
    ----------
    name
        Unique within the suite.
    fleet
        The yard's trucks, or None for no limit.
    certified_bound
        The fewest trucks that a verified certificate proves, or None if none was found.
    certified_infeasible
        Whether a verified certificate proves that there is no plan.
    features
        Empty in a record from before they were stored, unless `with_features` finds them.
    """

    name: str
    fingerprint: str
    containers: int
    orders: int
    terminals: int
    periods: int
    fleet: int | None = None
    certified_bound: int | None = None
    certified_infeasible: bool = False
    best_known: BestValues | None = None
    features: dict[str, float] = {}


class SolverRecord(Record):
    """A suite's solver: a Python one by ``name``, or else a ``command``.

    Attributes
    ----------
    parameters, defaults
        As the suite gives them, and as the solver has them otherwise.
    code_version
        A hash of all the code that can affect its runs.
    deterministic
        Whether the seed makes no difference, so that it has one run an instance.
    """

    label: str
    name: str | None = None
    parameters: dict[str, Any] = {}
    defaults: dict[str, Any] = {}
    command: tuple[str, ...] | None = None
    code_version: str = ""
    exact: bool = False
    deterministic: bool = False


class Planned(NamedTuple):
    """A run that the suite calls for, and the key under which it is or will be stored."""

    instance: str
    solver: str
    seed: int
    key: str


class Manifest(Record):
    """The suite that a folder holds now. Stored runs that it does not list are stale."""

    FORMAT = "draybench-suite"

    name: str
    limits: Limits
    seeds: tuple[int, ...]
    instances: tuple[InstanceRecord, ...]
    solvers: tuple[SolverRecord, ...]
    planned: tuple[Planned, ...]

    @model_validator(mode="after")
    def _plans_only_its_own(self) -> Self:
        names = {each.name for each in self.instances}
        labels = {s.label for s in self.solvers}
        its_own = all(run.instance in names and run.solver in labels for run in self.planned)
        if not (names and its_own):
            raise ValueError("the runs do not match the instances and solvers")
        return self


class Provenance(Record):
    """What made some of a folder's runs: one command on one kind of machine.

    Attributes
    ----------
    started_at
        In UTC, as ISO 8601.
    commit
        The last to change draybench's code, with ``-dirty`` if it changed since; None if installed.
    versions
        Of Python, draybench and its libraries, by name.
    calibration_s
        The machine's time for a fixed piece of work. None in a record from before this was stored.
    """

    FORMAT = "draybench-provenance"

    id: str
    started_at: str
    command: str
    commit: str | None
    versions: dict[str, str]
    processor: str
    cores: int
    memory_mb: int
    system: str
    calibration_s: float | None = None
