"""Test what a solver or a file claims against a plan that has passed the checker."""

from collections.abc import Iterator

from .solution import Solution
from .text import plural

CO2_TOLERANCE_KG = 0.01


def refutations(
    claims: Solution, trucks: int, co2_kg: float, evidence: str = "a valid plan"
) -> Iterator[str]:
    """Yield a sentence for each of ``claims`` that a valid plan with these figures refutes.

    The caller leaves out a claim that does not cover the plan: that of no plan if it exceeds the
    fleet, and the bound on CO₂ if it has more trucks than the claimant's.
    """
    plan = f"{evidence} with {trucks} {plural(trucks, 'truck')}"
    if claims.infeasible:
        yield f"The claim that there is no plan is refuted by {plan}."
    if claims.trucks_bound is not None and claims.trucks_bound > trucks:
        yield f"The claim that {claims.trucks_bound} trucks are needed is refuted by {plan}."
    if claims.co2_bound_kg is not None and not claims.co2_bound_kg <= co2_kg + CO2_TOLERANCE_KG:
        claim = f"The claim of at least {claims.co2_bound_kg:.2f} kg of CO₂"
        yield f"{claim} is refuted by {plan} and {co2_kg:.2f} kg."
