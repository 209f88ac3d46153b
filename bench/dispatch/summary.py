"""The figures and cautions that open the terminal's summary, the workbook and the page."""

from typing import NamedTuple

from ...model import CO2_TOLERANCE_KG
from .plan_report import PlanReport

_STATUS = {
    "optimal": "optimal: no plan has fewer trucks, and none with as few emits less CO₂",
    "feasible": "feasible: the plan keeps every rule, but is not proven to be the best",
    "infeasible": "infeasible: it is proven that there is no plan",
    "unknown": "unknown: no plan was found, though there may be one",
    "unsupported": "unsupported: this solver cannot take this instance",
}
BASELINE = (
    "In the traditional way, the yard does not plan around quotas: a truck leaves again as soon "
    "as it is back, and queues at the terminal until a place is free. Its fleet is not limited."
)


class Saving(NamedTuple):
    """One measure of the plan against the baseline, and the decimals to show it with."""

    measure: str
    traditional: float
    planned: float
    decimals: int = 0

    @property
    def saved(self) -> float:
        """The difference, which is negative where the plan is worse."""
        return round(self.traditional - self.planned, self.decimals)

    @property
    def share(self) -> float:
        """The difference as a fraction of the baseline."""
        return 1 - self.planned / self.traditional if self.traditional else 0.0


def count(number: int, noun: str) -> str:
    """Return ``1 truck`` or ``2 trucks``."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def figures(report: PlanReport) -> dict[str, str]:
    """Return the labelled lines of the summary."""
    problem, result = report.problem, report.result
    places = f"{count(len(problem.orders), 'order')}, {count(len(problem.terminals), 'terminal')}"
    lines = {
        "Instance": f"{problem.name}: {count(problem.containers, 'container')}, {places}",
        "Solver": result.solver and f"{result.solver}, {result.runtime_s:.2f} s",
        "Status": _STATUS[result.status],
        "Why" if result.solution is None else "Message": result.message,
        "Trucks": _trucks(report),
        "Bound": _bound(report),
        "CO₂": _co2(report),
        "Saving": _saving(report),
    }
    return {label: text for label, text in lines.items() if text}


def savings(report: PlanReport) -> list[Saving]:
    """Compare the plan with the baseline, if there are both."""
    both = report.baseline_days, report.days
    if not all(both):
        return []

    def totals(field: str, unit: int = 1) -> tuple[float, float]:
        before, after = (sum(getattr(day, field) for day in days) / unit for days in both)
        return before, after

    return [
        Saving("Trucks", len(both[0]), len(both[1])),
        Saving("CO₂ (kg)", *totals("co2_kg"), decimals=2),
        Saving("Fuel (l)", *totals("fuel_l"), decimals=1),
        Saving("Idling (h)", *totals("idle_min", 60), decimals=1),
    ]


def drivers_caution(report: PlanReport) -> str:
    """Say that the plan knows nothing of drivers, and how many trucks need more than one."""
    caution = "The plan is for trucks: drivers' hours and breaks are not modelled."
    overworked = sum(map(bool, report.long_days.values()))
    if not overworked:
        return caution
    return (
        f"{caution} {count(overworked, 'truck')} of {len(report.days):,} "
        f"{'has' if overworked == 1 else 'have'} a day of over {report.shift_hours:g} "
        "hours, too long for one driver."
    )


def _trucks(report: PlanReport) -> str:
    trucks, fleet = report.result.trucks, report.problem.yard.trucks
    if trucks is None:
        return ""
    return f"{trucks}" if fleet is None else f"{trucks} of the yard's {fleet}"


def _bound(report: PlanReport) -> str:
    trucks, bound = report.result.trucks, report.result.trucks_bound
    if not bound:
        return "none from this solver" if trucks and report.result.solver else ""
    gap = "" if trucks is None else f", gap {trucks - bound} ({(trucks - bound) / bound:.1%})"
    certified = report.certified_bound
    if certified is None:
        proof = "on the solver's word, with no certificate"
    elif certified < bound:
        proof = f"on the solver's word: its certificate proves only {certified}"
    else:
        proof = "proven by a certificate"
    return f"at least {count(bound, 'truck')}{gap}; {proof}"


def _co2(report: PlanReport) -> str:
    co2, bound = report.result.co2_kg, report.result.co2_bound_kg
    if co2 is None:
        return ""
    if bound is None or report.result.status == "optimal":
        return f"{co2:,.2f} kg"
    if co2 - bound <= CO2_TOLERANCE_KG:
        return f"{co2:,.2f} kg, the least with so few trucks"
    return f"{co2:,.2f} kg; at least {bound:,.2f} kg with so few trucks"


def _saving(report: PlanReport) -> str:
    if not (rows := savings(report)):
        return ""
    trucks, co2 = int(rows[0].saved), rows[1].saved
    fleet = f"{count(abs(trucks), 'truck')} {'more' if trucks < 0 else 'fewer'}"
    emissions = f"{abs(co2):,.2f} kg {'more' if co2 < 0 else 'less'} CO₂"
    return (
        f"{fleet if trucks else 'as many trucks'} and {emissions if co2 else 'as much CO₂'}, "
        "against the traditional way"
    )
