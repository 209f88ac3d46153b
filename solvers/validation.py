"""Keeps the best of what a solver reports, and lets nothing through unchecked."""

from dataclasses import dataclass, replace
from math import isfinite
from numbers import Real
from typing import Literal

from ..model import CO2_TOLERANCE_KG, Problem, Solution, Trip, certified_bound, check
from .interface import Outcome

Status = Literal["optimal", "feasible", "infeasible", "unknown", "unsupported"]


class FalseClaimError(Exception):
    """A solver gave an invalid plan, or a claim that its own plan refutes."""


@dataclass(frozen=True)
class Result:
    """The checked outcome of a run.

    Attributes
    ----------
    status
        ``optimal`` and ``infeasible`` are proven; ``unknown`` means no plan in time.
    trucks, co2_kg
        The checker's figures for ``solution``, which is None without a plan.
    trucks_bound, co2_bound_kg
        The solver's lower bounds. The second is for plans with at most ``trucks``.
    runtime_s
        Includes building the model, and excludes imports and compiling.
    proof
        When ``infeasible``: a plan file with no trips that carries the claim and any certificate.
    """

    instance: str
    solver: str
    status: Status
    trucks: int | None = None
    co2_kg: float | None = None
    trucks_bound: int | None = None
    co2_bound_kg: float | None = None
    runtime_s: float = 0.0
    message: str = ""
    solution: Solution | None = None
    proof: Solution | None = None


class Validator:
    """Adds up the outcomes of one run."""

    def __init__(self, problem: Problem, solver: str) -> None:
        self._problem = problem
        self._any_fleet = problem.with_fleet(None)
        self._solver = solver
        self._known = Outcome()
        self._score: tuple[int, float] | None = None
        self._certified = -1

    def hear(self, outcome: Outcome) -> bool:
        """Take in ``outcome``, and return whether it improved on what was known.

        Raises
        ------
        FalseClaimError
            If its plan is invalid, or if the plans and claims so far contradict each other.
        """
        _check_form(outcome)
        before = self._score, self._certified, replace(self._known, trips=None, certificate=None)
        self._hear_plan(outcome)
        self._hear_certificate(outcome)
        self._hear_claims(outcome)
        self._audit()
        after = self._score, self._certified, replace(self._known, trips=None, certificate=None)
        return before != after

    def result(self, runtime_s: float) -> Result:
        """Return what is known so far."""
        known, fleet = self._known, self._problem.yard.trucks
        claims = Solution(self._problem.name, (), known.trucks_bound, certificate=known.certificate)
        result = Result(claims.instance, self._solver, "unknown", trucks_bound=known.trucks_bound)
        result = replace(result, runtime_s=runtime_s, message=known.message)
        if self._score is not None and self._fits_fleet():
            trucks, co2 = self._score
            co2_bound = None if known.co2_bound_kg is None else min(known.co2_bound_kg, co2)
            proven = co2_bound is not None and co2 - co2_bound <= CO2_TOLERANCE_KG
            return replace(
                result,
                status="optimal" if proven and known.trucks_bound == trucks else "feasible",
                trucks=trucks,
                co2_kg=co2,
                co2_bound_kg=co2_bound,
                solution=replace(claims, trips=tuple(known.trips or ()), co2_bound_kg=co2_bound),
            )
        too_few = fleet is not None and (known.trucks_bound or 0) > fleet
        if too_few or known.status == "infeasible":
            message = self._fleet_message() if too_few else known.message
            proof = replace(claims, infeasible=True)
            return replace(result, status="infeasible", message=message, proof=proof)
        if self._score is not None:
            reached = f"The best plan found needs {self._score[0]} trucks; the yard has {fleet}."
            return replace(result, message=reached)
        message = known.message or "No plan was found in time."
        return replace(result, status=known.status or "unknown", message=message)

    def _fits_fleet(self) -> bool:
        fleet = self._problem.yard.trucks
        return self._score is not None and (fleet is None or self._score[0] <= fleet)

    def _fleet_message(self) -> str:
        bound, reached = self._known.trucks_bound, self._score and self._score[0]
        needed = f"{bound}" if reached == bound else f"at least {bound}"
        enough = f", and {reached} are enough" if reached and reached != bound else ""
        fleet = self._problem.yard.trucks
        return f"The fleet of {fleet} is too small: {needed} trucks are needed{enough}."

    def _hear_plan(self, outcome: Outcome) -> None:
        if outcome.trips is None:
            return
        trips = tuple(outcome.trips)
        if not all(issubclass(kind, Trip) for kind in set(map(type, trips))):
            raise FalseClaimError("The solver's trips are not all of type Trip.")
        verdict = check(self._any_fleet, Solution(self._problem.name, trips))
        if not verdict.valid:
            more = len(verdict.violations) - 1
            raise FalseClaimError(verdict.violations[0] + (f" (and {more} more)" if more else ""))
        if self._score is None or (verdict.trucks, verdict.co2_kg) < self._score:
            self._score = verdict.trucks, verdict.co2_kg
            self._known = replace(self._known, trips=trips)

    def _hear_certificate(self, outcome: Outcome) -> None:
        if outcome.certificate is None:
            return
        try:
            bound = certified_bound(self._problem, outcome.certificate)
        except ValueError as error:
            raise FalseClaimError(str(error)) from None
        if bound is None or bound >= self._certified:
            self._known = replace(self._known, certificate=outcome.certificate)
            self._certified = bound or 0
            self._hear_claims(
                Outcome(status="infeasible") if bound is None else Outcome(None, bound)
            )

    def _hear_claims(self, outcome: Outcome) -> None:
        known = self._known
        trucks = [int(b) for b in (known.trucks_bound, outcome.trucks_bound) if b is not None]
        co2 = [float(b) for b in (known.co2_bound_kg, outcome.co2_bound_kg) if b is not None]
        self._known = replace(
            known,
            trucks_bound=max(trucks, default=None),
            co2_bound_kg=max(co2, default=None),
            status=outcome.status or known.status,
            message=outcome.message or known.message,
        )

    def _audit(self) -> None:
        if self._score is None:
            return
        known, (trucks, co2) = self._known, self._score
        if known.status == "infeasible" and self._fits_fleet():
            raise FalseClaimError("The solver claims that there is no plan, but gave a valid one.")
        if (known.trucks_bound or 0) > trucks:
            raise FalseClaimError(
                f"Its plan of {trucks} trucks refutes {known.trucks_bound} as a bound."
            )
        if not (known.co2_bound_kg or 0) <= co2 + CO2_TOLERANCE_KG:
            raise FalseClaimError(
                f"Its plan of {co2:.2f} kg refutes {known.co2_bound_kg} as a bound."
            )


def _check_form(outcome: object) -> None:
    if not isinstance(outcome, Outcome):
        raise FalseClaimError(f"The solver gave a {type(outcome).__name__}, not an Outcome.")
    if outcome.status not in (None, "infeasible", "unsupported"):
        raise FalseClaimError(f"A solver cannot claim {outcome.status!r}: its bounds must show it.")
    for bound in outcome.trucks_bound, outcome.co2_bound_kg:
        if bound is not None and not (isinstance(bound, Real) and isfinite(bound)):
            raise FalseClaimError(f"A bound must be a finite number, not {bound!r}.")
