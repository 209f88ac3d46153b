"""Keeps the best of what a solver reports, and lets nothing through unchecked.

Each outcome is first `normalised`, so that all past that point is in Python's own types.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain
from math import isfinite
from numbers import Integral, Real
from typing import Any

from ..model import (
    CO2_TOLERANCE_KG,
    Certificate,
    Problem,
    Solution,
    Trip,
    Verdict,
    certified_bound,
    check,
)
from ..model.claims import refutations
from ..model.text import counted
from .interface import FalseClaimError, Outcome
from .result import Result, TracePoint

_NO_PLAN_IN_TIME = "No plan was found in time."
_NO_PLAN_GIVEN = "The solver ended without a plan."
SHARE_OF_A_SPENT_LIMIT = 0.9  # A solver that runs out of time stops a little before its limit.
GREEDY_START = "The search did not improve on its greedy start."


class Validator:
    """Adds up the outcomes of one run."""

    def __init__(self, problem: Problem, solver: str) -> None:
        self._problem = problem
        self._any_fleet = problem.with_fleet(None)
        self._solver = solver
        self._known = Outcome()
        self._score: tuple[int, float] | None = None
        self._certified = -1
        self._trace: list[TracePoint] = []

    def add(self, outcome: Outcome, time_s: float) -> bool:
        """Take in ``outcome``, and return whether it improved on what was known.

        Raises
        ------
        FalseClaimError
            If its plan is invalid, or if the plans and claims so far contradict each other.
        """
        outcome = normalised(outcome)
        before = self._best_so_far()
        self._add_plan(outcome)
        self._add_certificate(outcome)
        self._add_claims(outcome)
        self._audit()
        now = self._result()
        point = TracePoint(
            time_s, now.trucks, now.co2_kg, now.trucks_bound, now.co2_bound_kg, now.evaluations
        )
        if _figures(point) != _figures(self._trace[-1] if self._trace else TracePoint(0)):
            self._trace.append(point)
        return self._best_so_far() != before

    def progress(self, runtime_s: float) -> Result:
        """Return what is known so far, of a run that has not ended by itself."""
        return replace(self._result(), runtime_s=runtime_s, trace=tuple(self._trace))

    def result(self, runtime_s: float, time_limit_s: float = 0) -> Result:
        """Return what is known in the end. The limit tells whether time is why there is no plan."""
        result = self.progress(runtime_s)
        if result.status != "unknown" or result.message:
            return result
        out_of_time = runtime_s >= SHARE_OF_A_SPENT_LIMIT * time_limit_s
        return replace(result, message=_NO_PLAN_IN_TIME if out_of_time else _NO_PLAN_GIVEN)

    def _best_so_far(self) -> tuple[object, ...]:
        known = self._known
        claims = known.trucks_bound, known.co2_bound_kg, known.status, known.message
        return self._score, self._certified, *claims

    def _result(self) -> Result:
        known = self._known
        fleet = self._problem.yard.fleet
        claims = Solution(self._problem.name, (), known.trucks_bound, certificate=known.certificate)
        result = Result(
            claims.instance,
            self._solver,
            "unknown",
            trucks_bound=known.trucks_bound,
            evaluations=known.evaluations,
        )
        if self._score is not None and self._fits_fleet():
            trucks, co2 = self._score
            co2_bound = None if known.co2_bound_kg is None else min(known.co2_bound_kg, co2)
            proven = co2_bound is not None and co2 - co2_bound <= CO2_TOLERANCE_KG
            optimal = proven and known.trucks_bound == trucks
            unimproved = known.greedy_start and not known.fallback and not optimal
            remark = GREEDY_START if unimproved else ""
            return replace(
                result,
                status="optimal" if optimal else "feasible",
                trucks=trucks,
                co2_kg=co2,
                co2_bound_kg=co2_bound,
                message=f"{known.message} {remark}".strip(),
                solution=replace(
                    claims,
                    trips=tuple(known.trips or ()),
                    co2_bound_kg=co2_bound,
                    truck_names=self._problem.yard.truck_names,
                ),
                greedy_start=known.greedy_start,
                fallback=known.fallback,
            )
        too_few = fleet is not None and (known.trucks_bound or 0) > fleet
        if too_few or known.status == "infeasible":
            is_explained = known.message and not too_few
            has_fleet = too_few or self._problem.yard.roster
            message = self._fleet_message() if has_fleet and not is_explained else known.message
            proof = replace(claims, infeasible=True)
            return replace(result, status="infeasible", message=message, proof=proof)
        if self._score is not None:
            reached = f"The best plan found needs {self._score[0]} trucks; the yard has {fleet}."
            return replace(result, message=reached)
        return replace(result, status=known.status or "unknown", message=known.message)

    def _fits_fleet(self) -> bool:
        fleet = self._problem.yard.fleet
        return self._score is not None and (fleet is None or self._score[0] <= fleet)

    def _fleet_message(self) -> str:
        if (roster := self._problem.yard.roster) and self._problem.yard.trucks is None:
            trucks = counted(len(roster), "truck")
            return f"The roster is too small: its {trucks} cannot move every container in time."
        bound = self._known.trucks_bound
        reached = self._score and self._score[0]
        needed = f"{bound}" if reached == bound else f"at least {bound}"
        enough = f", and {reached} are enough" if reached and reached != bound else ""
        fleet = self._problem.yard.fleet
        return f"The fleet of {fleet} is too small: {needed} trucks are needed{enough}."

    def _add_plan(self, outcome: Outcome) -> None:
        if outcome.trips is None or outcome.trips == self._known.trips:
            return
        verdict = valid_verdict(self._any_fleet, Solution(self._problem.name, tuple(outcome.trips)))
        if self._score is None or (verdict.trucks, verdict.co2_kg) < self._score:
            self._score = verdict.trucks, verdict.co2_kg
            self._known = replace(
                self._known,
                trips=outcome.trips,
                greedy_start=outcome.greedy_start,
                fallback=outcome.fallback,
            )

    def _add_certificate(self, outcome: Outcome) -> None:
        if outcome.certificate is None:
            return
        try:
            bound = certified_bound(self._problem, outcome.certificate)
        except ValueError as error:
            raise FalseClaimError(str(error)) from None
        if bound is None or bound >= self._certified:
            self._known = replace(self._known, certificate=outcome.certificate)
            self._certified = bound or 0
            claim = Outcome(status="infeasible") if bound is None else Outcome(trucks_bound=bound)
            self._add_claims(claim)

    def _add_claims(self, outcome: Outcome) -> None:
        known = self._known
        self._known = replace(
            known,
            trucks_bound=_largest(known.trucks_bound, outcome.trucks_bound),
            co2_bound_kg=_largest(known.co2_bound_kg, outcome.co2_bound_kg),
            evaluations=_largest(known.evaluations, outcome.evaluations),
            status=outcome.status or known.status,
            message=outcome.message or known.message,
        )

    def _audit(self) -> None:
        if self._score is None:
            return
        known = self._known
        no_plan = known.status == "infeasible" and self._fits_fleet()
        claims = Solution(self._problem.name, (), known.trucks_bound, known.co2_bound_kg, no_plan)
        if refutation := next(refutations(claims, *self._score, "its own plan"), None):
            raise FalseClaimError(refutation)


def _figures(point: TracePoint) -> tuple[float | None, ...]:
    return point.trucks, point.co2_kg, point.trucks_bound, point.co2_bound_kg


def valid_verdict(problem: Problem, solution: Solution, *, partial: bool = False) -> Verdict:
    """Return the checker's verdict on a solver's plan, or raise `FalseClaimError`."""
    verdict = check(problem, solution, partial=partial)
    if not verdict.valid:
        more = len(verdict.violations) - 1
        raise FalseClaimError(verdict.violations[0] + (f" (and {more} more)" if more else ""))
    return verdict


def _largest(*numbers: Any) -> Any:
    return max((number for number in numbers if number is not None), default=None)


def normalised(outcome: object) -> Outcome:
    """Return ``outcome`` in Python's own numbers, text and tuples, whatever NumPy's it came in.

    Raises
    ------
    FalseClaimError
        If it does not have the form of an `Outcome`.
    """
    if not isinstance(outcome, Outcome):
        raise FalseClaimError(f"The solver gave a {type(outcome).__name__}, not an Outcome.")
    if outcome.status not in (None, "infeasible", "unsupported"):
        raise FalseClaimError(f"A solver cannot claim {outcome.status!r}: its bounds must show it.")
    return Outcome(
        trips=None if outcome.trips is None else _plain_trips(outcome.trips),
        trucks_bound=_finite(outcome.trucks_bound, int, "A bound"),
        co2_bound_kg=_finite(outcome.co2_bound_kg, float, "A bound"),
        certificate=None if outcome.certificate is None else _plain_prices(outcome.certificate),
        status=outcome.status,
        message=str(outcome.message or ""),
        evaluations=_finite(outcome.evaluations, int, "A count of evaluations"),
        greedy_start=bool(outcome.greedy_start),
        fallback=bool(outcome.fallback),
    )


def _finite(value: Any, kind: type, name: str) -> Any:
    if (value := _plain(value)) is None:
        return None
    if not (isinstance(value, (int, float)) and abs(value) < 1e300):
        raise FalseClaimError(f"{name} must be a finite number, not {value!r}.")
    return kind(value)


def _plain_trips(trips: object) -> tuple[Trip, ...]:
    trips = tuple(trips) if isinstance(trips, Iterable) else (trips,)
    if not all(issubclass(kind, Trip) for kind in set(map(type, trips))):
        raise FalseClaimError("The solver's trips are not all of type Trip.")
    listed: tuple[Any, ...] = trips
    if set(map(type, chain.from_iterable(listed))) <= {int, str}:
        return listed
    return tuple(Trip._make(map(_plain, trip)) for trip in listed)


def _plain_prices(certificate: object) -> Certificate:
    if not (
        isinstance(certificate, Certificate)
        and isinstance(certificate.order_prices, Mapping)
        and _are_tolls(certificate.quota_prices)
        and _are_tolls(certificate.import_quota_prices)
    ):
        raise FalseClaimError("The solver's certificate is not a Certificate of prices and tolls.")
    prices = {str(name): _plain(price) for name, price in certificate.order_prices.items()}
    tolls, import_tolls = (
        {str(name): tuple(map(_plain, own)) for name, own in by_terminal.items()}
        for by_terminal in (certificate.quota_prices, certificate.import_quota_prices)
    )
    return Certificate(prices, tolls, import_tolls)


def _are_tolls(value: object) -> bool:
    return isinstance(value, Mapping) and all(isinstance(own, Iterable) for own in value.values())


def _plain(value: Any) -> Any:
    """Return a whole number as an int. What is no number becomes text, for the checker to name."""
    if type(value) is int or value is None:
        return value
    if getattr(value, "shape", None) == ():
        value = value.item()
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and isfinite(value) and not value % 1:
        return int(value)  # pyright: ignore[reportArgumentType]
    return float(value) if isinstance(value, Real) else str(value)
