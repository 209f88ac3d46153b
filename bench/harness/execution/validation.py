"""From what a run reported and how it ended, to its record. Every plan is checked here."""

import json
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

from pydantic import TypeAdapter, ValidationError

from ....instances import limits, solution_from_dict, solution_to_dict
from ....instances.documents import Fault
from ....instances.slots_format import FlatPlanReader, UnfinishedError
from ....model import InputError, Solution, certified_bound
from ....solvers import FalseClaimError, Outcome
from ....solvers.validation import Validator
from ..jobs import Failure, Finished, Job
from ..storage.provenance import publishable
from .logs import LoggedOutcome
from .monitor import Ending

_MESSAGE_CHARACTERS = 1000
_QUOTED_CHARACTERS = 200
_OUTPUT = "The program's output"
_NO_PLAN = b'{"trips":null'


def validate_run(
    job: Job, logged: Iterable[LoggedOutcome], ending: Ending, log: str, remark: str
) -> Finished:
    """Check the outcomes that came within the limits, and give the run its status."""
    measured = {"runtime_s": ending.runtime_s, "peak_memory_mb": ending.peak_mb or None}
    validator = Validator(job.problem, job.spec.label)
    replay = _Replay(job, ending)
    certificate = None
    try:
        for time_s, outcome in replay.outcomes(logged):
            if abs(outcome.trucks_bound or 0) > limits.NUMBER:
                raise FalseClaimError("Its bound on trucks is beyond any instance.")
            if not 0 <= (outcome.evaluations or 0) < 2**63:
                raise FalseClaimError(f"It cannot have made {outcome.evaluations} evaluations.")
            if validator.add(outcome, round(time_s, 6)):
                certificate = outcome.certificate or certificate
    except FalseClaimError as error:
        run = job.record(status="invalid", message=_message(str(error), remark), **measured)
        return Finished(run, replay.last.decode(errors="replace"), log)

    result = validator.result(ending.runtime_s, job.limits.time_limit_s)
    failure = ending.failure or replay.overrun
    status = result.status
    notes = [result.message]
    if failure and result.solution:
        notes.append(failure.message)
    elif failure:
        status = failure.status
        notes = [failure.message]
    if job.spec.command and status == "crashed" and (lines := log.strip().splitlines()):
        notes.append(f"Its last line was: {lines[-1][:_QUOTED_CHARACTERS]}")

    claims = Solution(job.problem.name, (), result.trucks_bound, certificate=certificate)
    plan = result.solution or result.proof or claims
    bound = certified_bound(job.problem, plan.certificate) if plan.certificate else None
    fleet = job.problem.yard.fleet
    no_plan = bound is None or (fleet is not None and bound > fleet)
    best = result.trucks, result.co2_kg
    reached = (p.time_s for p in result.trace if result.solution and (p.trucks, p.co2_kg) == best)
    run = job.record(
        status=status,
        trucks=result.trucks,
        co2_kg=result.co2_kg,
        trucks_bound=result.trucks_bound,
        co2_bound_kg=result.co2_bound_kg,
        claims_infeasible=result.status == "infeasible",
        certified_bound=bound,
        certified_infeasible=plan.certificate is not None and no_plan,
        evaluations=result.evaluations,
        greedy_start=result.greedy_start,
        fallback=result.fallback,
        time_to_best_s=next(reached, None),
        message=_message(*notes, remark),
        trace=result.trace,
        **measured,
    )
    worth_keeping = plan is not claims or plan.certificate
    return Finished(run, json.dumps(solution_to_dict(plan)) if worth_keeping else "", log)


def failed(job: Job, failure: Failure, log: str = "") -> Finished:
    """Return the record of a job that never started."""
    return Finished(job.record(status=failure.status, message=_message(failure.message)), log=log)


class _Replay:
    """Reads a run's log up to its limits. ``overrun`` tells of what came past them."""

    def __init__(self, job: Job, ending: Ending) -> None:
        self.last = b""
        self.overrun: Failure | None = None
        self._job = job
        self._ending = ending

    def outcomes(self, logged: Iterable[LoggedOutcome]) -> Iterator[tuple[float, Outcome]]:
        most = self._job.limits.evaluations
        for time_s, outcome in self._in_time(logged):
            if most is not None and (outcome.evaluations or 0) > most:
                cause = f"The solver went over the limit of {most:,} evaluations."
                self.overrun = Failure("timeout", cause)
                return
            yield time_s, outcome

    def _in_time(self, logged: Iterable[LoggedOutcome]) -> Iterator[tuple[float, Outcome]]:
        unreadable = None
        for at, peak_mb, content in logged:
            time_s = max(at - self._ending.started_at, 0.0)
            if content == self.last or peak_mb > self._job.limits.memory_limit_mb:
                continue
            if time_s > self._ending.cutoff_s:
                if content and not content.startswith(_NO_PLAN):
                    self.overrun = Failure("timeout", f"A plan after {time_s:.2f} s came too late.")
                return
            self.last = content
            unreadable = None
            if not self._job.spec.command:
                yield time_s, _solver_outcome(content)
            elif content:
                try:
                    yield time_s, _program_outcome(*self._read_plan(content))
                except UnfinishedError as error:
                    unreadable = error  # It may be only half written.
                except InputError as error:
                    raise FalseClaimError(error.faults[0]) from None
        if unreadable and not self._ending.failure:
            raise FalseClaimError(str(unreadable))

    def _read_plan(self, content: bytes) -> tuple[Solution, int | None]:
        if self._job.spec.reads_slots and b"{" not in content:
            return self._flat_plans.read(content, _OUTPUT)
        return _json_plan(content)

    @cached_property
    def _flat_plans(self) -> FlatPlanReader:
        return FlatPlanReader(self._job.problem)


@cache
def _outcome_type() -> TypeAdapter[Outcome]:
    return TypeAdapter(Outcome)


def _solver_outcome(content: bytes) -> Outcome:
    try:
        return _outcome_type().validate_json(content)
    except ValidationError as error:
        first = error.errors()[0]
        if not first["loc"]:
            raise FalseClaimError(f"The solver gave a {first['input']}, not an Outcome.") from None
        fault = Fault(first["loc"], first["msg"]).describe(None)
        raise FalseClaimError(f"The solver's outcome is malformed: {fault}") from None


def _json_plan(content: bytes) -> tuple[Solution, int | None]:
    try:
        data = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise UnfinishedError(f"{_OUTPUT} is not valid JSON: {error}") from None
    evaluations = data.pop("evaluations", None) if isinstance(data, dict) else None
    if evaluations is not None and type(evaluations) is not int:
        raise InputError(f"{_OUTPUT}: evaluations: must be a whole number.")
    return solution_from_dict(data, _OUTPUT), evaluations


def _program_outcome(plan: Solution, evaluations: int | None) -> Outcome:
    only_claims = not plan.trips and plan != Solution(plan.instance)
    return Outcome(
        trips=None if only_claims else plan.trips,
        trucks_bound=plan.trucks_bound,
        co2_bound_kg=plan.co2_bound_kg,
        certificate=plan.certificate,
        status="infeasible" if plan.infeasible else None,
        evaluations=evaluations,
    )


def _message(*sentences: str) -> str:
    return publishable(" ".join(filter(None, sentences))[:_MESSAGE_CHARACTERS])
