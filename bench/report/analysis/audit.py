"""Test each run's claims against every plan known for its instance."""

from collections.abc import Sequence
from typing import NamedTuple

from ....model import Solution
from ....model.claims import refutations
from ...harness.storage.records import InstanceRecord, Run

LIBRARY = "the library"


class KnownPlan(NamedTuple):
    """The figures of a plan that passed the checker. Better plans sort first."""

    trucks: int
    co2_kg: float
    source: str


def known_plans(instance: InstanceRecord, runs: Sequence[Run]) -> list[KnownPlan]:
    """Return the plans that no other beats on both trucks and CO₂, by rising trucks.

    A plan is evidence even if its run went on to a better one, or made a false claim.
    """
    found = [(point, run.solver) for run in runs for point in (run, *run.trace)]
    plans = [
        KnownPlan(figures.trucks, figures.co2_kg, source)
        for figures, source in [*found, (instance.best_known, LIBRARY)]
        if figures is not None and figures.trucks is not None and figures.co2_kg is not None
    ]
    front: list[KnownPlan] = []
    for plan in sorted(plans):
        within_fleet = instance.fleet is None or plan.trucks <= instance.fleet
        if within_fleet and (not front or plan.co2_kg < front[-1].co2_kg):
            front.append(plan)
    return front


def audited(run: Run, plans: Sequence[KnownPlan]) -> Run:
    """Return ``run``, made ``invalid`` if one of `known_plans` refutes a claim of its."""
    if run.status in ("skipped", "invalid") or not (reason := _refutation(run, plans)):
        return run
    no_plan = dict.fromkeys(["trucks", "co2_kg", "time_to_best_s"])
    return run.model_copy(update={"status": "invalid", "message": reason} | no_plan)


def _refutation(run: Run, plans: Sequence[KnownPlan]) -> str | None:
    no_plan = run.claims_infeasible or run.status == "infeasible"
    for trucks, co2_kg, source in plans:
        co2_bound_kg = run.co2_bound_kg if run.trucks is not None and trucks <= run.trucks else None
        claims = Solution(run.instance, (), run.trucks_bound, co2_bound_kg, no_plan)
        for refutation in refutations(claims, trucks, co2_kg, f"a valid plan from {source}"):
            return refutation
    return None
