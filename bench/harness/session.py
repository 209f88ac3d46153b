"""Run a suite: list the runs that it calls for, make those that are missing, and store each."""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from importlib.util import find_spec
from random import Random
from typing import Any, NamedTuple, TypeVar

from ...instances.problem_format import fingerprint
from ...model import InputError
from .bounds import bound_job, bound_key, instance_record
from .execution.pool import Runner, local_runner
from .execution.processes import default_jobs
from .execution.validation import failed
from .jobs import Description, Finished, Job, Probe, digest
from .solver_spec import SolverSpec
from .storage.provenance import publishable, this_machine
from .storage.records import Limits, Manifest, Planned, Provenance, Run, SolverRecord
from .storage.store import Store
from .suite import Suite

T = TypeVar("T", Probe, Job)
_log = logging.getLogger(__package__)


class ParameterError(InputError):
    """A solver's name or one of its parameters is wrong."""


class SuiteProgress(NamedTuple):
    """Progress: ``done`` of a ``stage``'s ``total`` tasks, and the run that has just ended."""

    stage: str
    done: int
    total: int
    run: Run | None = None


OnProgress = Callable[[SuiteProgress], None]


@contextmanager
def open_session(
    store: Store,
    limits: Limits,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    command: str = "",
    on_progress: OnProgress | None = None,
) -> Iterator["Session"]:
    """Have ``store`` alone, with workers that stay warm from one suite to the next.

    Parameters
    ----------
    limits
        Those of the suites to come.
    jobs
        Runs at a time. By default, as many as fit.
    scheduler
        The address of a Dask cluster to run on.
    command
        What to record as the source of the runs.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    with store.locked(), _runner(limits, jobs, scheduler) as runner:
        yield Session(store, runner, command, on_progress or (lambda progress: None))


class Session:
    """Runs suites in one results folder."""

    def __init__(self, store: Store, runner: Runner, command: str, on_progress: OnProgress) -> None:
        self._store = store
        self._runner = runner
        self._on_progress = on_progress
        self._origin = {"started_at": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}", "command": command}
        self._calibrated: set[str] = set()
        self._bounded: set[str] = set()

    def run(self, suite: Suite, current: bool = True) -> Manifest:
        """Make the runs of ``suite`` that are not yet stored, or that crashed.

        With ``current``, it also becomes the suite that the folder's report is about.

        Raises
        ------
        InputError
            If a solver's name or parameter is wrong, or the disk or the cluster fails. Every run
            that was stored by then is safe.
        """
        descriptions = self.describe(suite)
        self._certify(suite)
        bound_runs = (self._store.run(bound_key(fingerprint(p))) for p in suite.problems)
        planned = list(plan_jobs(suite, list(descriptions.values())))
        record = Manifest(
            name=publishable(suite.name),
            limits=suite.limits,
            seeds=suite.seeds,
            instances=tuple(map(instance_record, suite.problems, bound_runs)),
            solvers=tuple(map(_solver_record, suite.specs, descriptions.values())),
            planned=tuple(Planned(j.problem.name, j.spec.label, j.seed, j.key) for j in planned),
        )
        if current:
            self._store.save_suite(record)
        runnable = []
        for job in planned:
            description = descriptions[job.spec.label]
            if description.failure:
                self._save(failed(job, description.failure, description.log))
            else:
                runnable.append(job)
        self._complete("Runs", runnable)
        return record

    def describe(self, suite: Suite) -> dict[str, Description]:
        """Load every solver, so that a mistake in the suite is found before anything runs."""
        probes = [Probe(spec, suite.limits) for spec in suite.specs]
        found = {}
        faults = set()
        self._on_progress(SuiteProgress("Solvers to load", 0, len(probes)))
        for done, ((spec, _), answer) in enumerate(self._perform(probes), 1):
            if isinstance(answer, InputError):
                faults |= {f"{spec.place}: {fault}".removeprefix(": ") for fault in answer.faults}
            elif failure := answer.failure:
                _log.warning("%s: %s: %s", spec.label, failure.status, failure.message)
            found[spec.label] = answer
            self._on_progress(SuiteProgress("Solvers to load", done, len(probes)))
        if faults:
            raise ParameterError(*sorted(faults))
        return {spec.label: found[spec.label] for spec in suite.specs}

    def _certify(self, suite: Suite) -> None:
        """Find the bound of each instance that has none, trying once a session."""
        wanted = (bound_job(problem, suite.limits) for problem in suite.problems)
        jobs = [job for job in wanted if job and job.key not in self._bounded]
        self._complete("Bounds to certify", jobs, ranked=False)
        for job in jobs:
            self._bounded.add(job.key)
            run = self._store.run(job.key)
            if run and run.certified_bound is None and not run.is_proven:
                _log.warning("No certified bound for %s: %s", job.problem.name, run.message)

    def _complete(self, stage: str, jobs: Sequence[Job], ranked: bool = True) -> None:
        """Make and store those of ``jobs`` that have no lasting result."""
        distinct = {job.key: job for job in jobs}
        pending = [job for key, job in distinct.items() if not self._is_done(key)]
        Random().shuffle(pending)  # So that a slow spell of the machine favours no solver.
        stored = len(distinct) - len(pending)
        if pending or ranked:
            self._on_progress(SuiteProgress(stage, stored, len(distinct)))
        for done, (_, answer) in enumerate(self._perform(pending), stored + 1):
            if isinstance(answer, InputError):
                raise answer
            self._save(answer)
            shown = answer.run if ranked else None
            self._on_progress(SuiteProgress(stage, done, len(distinct), shown))

    def _save(self, finished: Finished) -> None:
        """Store a run, after the record of what made it."""
        fields = self._origin | (finished.machine or this_machine())
        session = digest(fields)
        if session not in self._calibrated:
            measured = {"id": session, "calibration_s": finished.calibration_s}
            self._store.save_provenance(Provenance.model_validate(fields | measured))
        if finished.calibration_s is not None:  # A run that never started has none.
            self._calibrated.add(session)
        run = finished.run.model_copy(update={"session": session})
        self._store.save_run(run, finished.plan, finished.log)

    def _is_done(self, key: str) -> bool:
        run = self._store.run(key)
        return run is not None and run.status not in ("crashed", "skipped")

    def _perform(self, tasks: Sequence[T]) -> Iterator[tuple[T, Any]]:
        """Yield each task as it ends, with its answer or its `InputError`."""
        waiting = list(reversed(tasks))
        running: dict[Future[Any], T] = {}
        while waiting or running:
            for _ in range(min(self._runner.capacity() - len(running), len(waiting))):
                task = waiting.pop()
                running[self._runner.submit(task)] = task
            # The timeout lets us see a cluster grow.
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                error = future.exception()
                answer = error if isinstance(error, InputError) else future.result()
                yield running.pop(future), answer


def plan_jobs(suite: Suite, descriptions: Sequence[Description]) -> Iterator[Job]:
    """Yield the suite's runs in its own order.

    A key holds all that can change a result and nothing else: no name, label or position, and no
    parameter that is at its default.
    """
    limits = suite.limits.model_dump(exclude_none=True)
    for problem in suite.problems:
        content = fingerprint(problem)
        for spec, description in zip(suite.specs, descriptions, strict=True):
            code = description.code_version
            once = description.deterministic
            solver = spec.name, dict(description.parameters), spec.command, code
            if supported := [rule for rule in problem.rules if rule in spec.supports]:
                solver += (supported,)
            for seed in [min(suite.seeds)] if once else suite.seeds:
                key = digest(content, solver, None if once else seed, limits)
                yield Job(key, problem, spec, seed, suite.limits, code)


def _runner(
    limits: Limits, jobs: int | None, address: str | None
) -> AbstractContextManager[Runner]:
    if address is None:
        fit = default_jobs(limits)
        if jobs and jobs > fit:
            _log.warning("Only %d of %d jobs fit on this machine; times will suffer.", fit, jobs)
        return local_runner(jobs or fit)
    if find_spec("distributed") is None:
        raise InputError("--scheduler needs Dask: install draybench with the cluster extra")
    from .execution.cluster import cluster_runner

    return cluster_runner(address, jobs)


def _solver_record(spec: SolverSpec, description: Description) -> SolverRecord:
    return SolverRecord(
        label=spec.label,
        name=spec.name,
        parameters=_published(description.as_read(spec.parameters)),
        defaults=_published(description.defaults),
        command=_published(spec.command),
        code_version=description.code_version,
        exact=spec.exact,
        deterministic=description.deterministic,
    )


def _published(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _published(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_published(entry) for entry in value]
    return publishable(value) if isinstance(value, str) else value
