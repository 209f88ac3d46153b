"""A certified bound for every instance, so that even a suite of heuristics reports true gaps.

The library's instances have theirs. Any other is found by a run like the rest, under limits and
stored in the folder, but before the timed runs and outside the ranking.
"""

from pathlib import Path

from ...instances.best_known_table import best_known
from ...instances.instance_features import features
from ...instances.problem_format import fingerprint
from ...model import RULES, Certificate, Problem, slot_table
from ...solvers import Budget, Outcome
from .jobs import Job
from .solver_spec import SolverSpec
from .storage.records import BestValues, InstanceRecord, Limits, Run

_TIME_LIMIT_S = 60
_LEAST_MEMORY_MB = 4000


class Certifier:
    """A solver that gives only the certificate of the linear bound."""

    supports = (*RULES, "imports", "held-appointments", "roster")

    def warm_up(self, problem: Problem | None = None) -> None:
        from ...solvers.exact.colgen.solver import Colgen

        Colgen.warm_up(problem)

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        from ...solvers.exact.colgen.solver import certify

        budget.report(Outcome(certificate=_trip_minutes(problem)))
        # The margin lets a search that runs out of time still report its best certificate.
        return Outcome(certificate=certify(problem, time_limit=0.9 * budget.remaining_s()))


def _trip_minutes(problem: Problem) -> Certificate:
    """Price each order by its quickest trip: a weak certificate, but one that costs nothing."""
    slots = slot_table(problem)
    slowest_first = sorted(zip(slots.duration.tolist(), slots.order.tolist(), strict=True))[::-1]
    return Certificate({problem.orders[order].name: minutes for minutes, order in slowest_first})


def bound_job(problem: Problem, limits: Limits) -> Job | None:
    """Return the run that finds the bound of ``problem``, or None if the library has it."""
    if (known := best_known(problem)) and known.certified_bound is not None:
        return None
    memory_mb = max(limits.memory_limit_mb, _LEAST_MEMORY_MB)
    limits = Limits(time_limit_s=_TIME_LIMIT_S, memory_limit_mb=memory_mb)
    spec = SolverSpec("bound", str(Path(__file__).parent), f"{__name__}:{Certifier.__name__}")
    return Job(bound_key(fingerprint(problem)), problem, spec, 1, limits)


def bound_key(instance_fingerprint: str) -> str:
    """Return the key of a bound's run. It names no code, since a proof never goes stale."""
    return f"bound-{instance_fingerprint}"


def instance_record(problem: Problem, bound_run: Run | None) -> InstanceRecord:
    """Return the size and the features of ``problem``, and what is known of it."""
    known = best_known(problem)
    values = known and BestValues(**{key: getattr(known, key) for key in BestValues.model_fields})
    bounds = [source.certified_bound for source in (known, bound_run) if source]
    return InstanceRecord(
        name=problem.name,
        fingerprint=fingerprint(problem),
        containers=problem.containers,
        orders=len(problem.orders),
        terminals=len(problem.terminals),
        periods=problem.periods,
        fleet=problem.yard.fleet,
        certified_bound=max((bound for bound in bounds if bound is not None), default=None),
        certified_infeasible=bound_run is not None and bound_run.certified_infeasible,
        best_known=values,
        features=features(problem),
    )
