"""Which runs a suite calls for, and the key that each is stored under."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...instances.fingerprint import fingerprint
from .config.solver_spec import SolverSpec
from .config.suite import Suite
from .jobs import Description, Job, digest
from .storage.provenance import publishable
from .storage.records import InstanceRecord, Manifest, Planned, SolverRecord


def plan_jobs(suite: Suite, descriptions: Sequence[Description]) -> Iterator[Job]:
    """Yield the suite's runs in its own order.

    A key holds all that can change a result and nothing else: no name, label or position, and no
    parameter that is at its default.
    """
    limits = suite.limits.model_dump(exclude_none=True)
    for problem in suite.problems:
        content = fingerprint(problem)
        for spec, description in zip(suite.specs, descriptions, strict=True):
            code, once = description.code_version, description.deterministic
            solver = spec.name, dict(description.parameters), spec.command, code
            if supported := [rule for rule in problem.rules if rule in spec.supports]:
                solver += (supported,)
            for seed in [min(suite.seeds)] if once else suite.seeds:
                key = digest(content, solver, None if once else seed, limits)
                yield Job(key, problem, spec, seed, suite.limits, code)


def manifest(
    suite: Suite,
    descriptions: Sequence[Description],
    instances: Sequence[InstanceRecord],
    jobs: Sequence[Job],
) -> Manifest:
    """Return what a results folder records of the suite."""
    return Manifest(
        name=publishable(suite.name),
        limits=suite.limits,
        seeds=suite.seeds,
        instances=tuple(instances),
        solvers=tuple(map(_solver_record, suite.specs, descriptions)),
        planned=tuple(Planned(j.problem.name, j.spec.label, j.seed, j.key) for j in jobs),
    )


def _solver_record(spec: SolverSpec, description: Description) -> SolverRecord:
    return SolverRecord(
        label=spec.label,
        name=spec.name,
        parameters=_published(_as_read(spec.parameters, description)),
        defaults=_published(description.defaults),
        command=_published(spec.command),
        code_version=description.code_version,
        exact=spec.exact,
        deterministic=description.deterministic,
    )


def _as_read(given: dict[str, Any], description: Description) -> dict[str, Any]:
    read = {**given, **description.defaults, **description.parameters}
    return {name: read[name] for name in given}


def _published(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _published(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_published(entry) for entry in value]
    return publishable(value) if isinstance(value, str) else value
