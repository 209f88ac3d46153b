"""Test each run's claims against every plan known for its instance, and gather what holds.

The best trusted bounds and the best plan make the `Reference` that runs are measured against.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ....model import CO2_TOLERANCE_KG, Solution
from ....model.claims import refutations
from ...harness.storage.records import BestValues, InstanceRecord, Run

_LIBRARY = "the library"
TRIVIAL = "trivial"


class KnownPlan(NamedTuple):
    """The figures of a plan that passed the checker. Better plans sort first."""

    trucks: int
    co2_kg: float
    source: str


@dataclass(frozen=True)
class Reference:
    """All that is proven about an instance. No outside solver's bare claim enters it.

    Attributes
    ----------
    bound, bound_source
        No plan has fewer trucks, and who proved it.
    co2_bound_kg
        No plan with the trucks of ``best`` emits less.
    infeasible
        Whether it is proven that there is no plan.
    contradicted
        Whether a valid plan refutes a certificate or a library bound, which is then not used.
    """

    instance: InstanceRecord
    bound: int
    bound_source: str
    best: KnownPlan | None
    co2_bound_kg: float | None
    infeasible: bool
    contradicted: bool


def known_plans(instance: InstanceRecord, runs: Sequence[Run]) -> list[KnownPlan]:
    """Return the plans that no other beats on both trucks and CO₂, by rising trucks.

    A plan is evidence even if its run went on to a better one, or made a false claim.
    """
    found = [(point, run.solver) for run in runs for point in (run, *run.trace)]
    plans = [
        KnownPlan(figures.trucks, figures.co2_kg, source)
        for figures, source in [*found, (instance.best_known, _LIBRARY)]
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


def reference_for(
    instance: InstanceRecord, runs: Sequence[Run], plans: Sequence[KnownPlan]
) -> Reference:
    """Gather the proofs about ``instance`` from its audited ``runs`` and its `known_plans`."""
    best = plans[0] if plans else None
    exact = [run for run in runs if run.exact and run.status != "invalid"]
    bounds = list(_truck_bounds(instance, runs, exact))
    co2_bounds = list(_co2_bounds(instance, exact, best.trucks)) if best else []
    sound = [bound for bound in bounds if not best or bound[0] <= best.trucks]
    sound_co2 = [kg for kg in co2_bounds if best and kg <= best.co2_kg + CO2_TOLERANCE_KG]
    bound, source = max(sound, key=lambda pair: pair[0])
    no_plan = (
        any(record.certified_infeasible for record in (instance, *runs))
        or any(run.claims_infeasible or run.status == "infeasible" for run in exact)
        or (instance.fleet is not None and bound > instance.fleet)
    )
    refuted = sound != bounds or sound_co2 != co2_bounds or (no_plan and best is not None)
    co2_bound_kg = max(sound_co2, default=None)
    return Reference(instance, bound, source, best, co2_bound_kg, no_plan and not best, refuted)


def _refutation(run: Run, plans: Sequence[KnownPlan]) -> str | None:
    no_plan = run.claims_infeasible or run.status == "infeasible"
    for trucks, co2_kg, source in plans:
        co2_bound_kg = run.co2_bound_kg if run.trucks is not None and trucks <= run.trucks else None
        claims = Solution(run.instance, (), run.trucks_bound, co2_bound_kg, no_plan)
        for refutation in refutations(claims, trucks, co2_kg, f"a valid plan from {source}"):
            return refutation
    return None


def _truck_bounds(
    instance: InstanceRecord, runs: Sequence[Run], exact: Sequence[Run]
) -> Iterator[tuple[int, str]]:
    """Those that anyone can verify come first, so that they get the credit for a tie."""
    for record in (instance, *runs):
        if record.certified_bound is not None:
            yield record.certified_bound, "certificate"
    for run in exact:
        if run.trucks_bound is not None:
            yield run.trucks_bound, run.solver
    if instance.best_known and instance.best_known.trucks_bound is not None:
        yield instance.best_known.trucks_bound, _LIBRARY
    yield min(instance.containers, 1), TRIVIAL


def _co2_bounds(instance: InstanceRecord, exact: Sequence[Run], trucks: int) -> Iterator[float]:
    """A bound for a larger fleet holds for a smaller one too."""
    for record in (*exact, instance.best_known or BestValues()):
        if record.co2_bound_kg is not None and (record.trucks or 0) >= trucks:
            yield record.co2_bound_kg
    if not instance.containers:
        yield 0.0
