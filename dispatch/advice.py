"""What to ask the terminals for, in words that claim no more than is known."""

from collections import defaultdict
from collections.abc import Mapping

from ..model.text import counted
from ..solvers.analysis.quota_advice import Gate, Shortfall, shortfall
from ..solvers.core.feasibility import obstacle
from .plan_report import PlanReport
from .sections import Section
from .time_labels import span_text

_TITLE = "What to ask the terminal for"
_MOST_NAMED = 10


def quota_advice(report: PlanReport) -> Section | None:
    """Return what to ask the terminals for, or None if the report gives no ground for advice.

    The advice has a ``title``, a ``text``, and a table, as ``header`` and ``rows``, of any periods
    in which more places would give a plan or may save a truck.
    """
    result = report.result
    if report.by_risk or report.replan:  # Advice takes no account of what is already past.
        return None
    if result.status == "infeasible" or report.left_over:
        lacking = shortfall(report.problem)
        if lacking.places or lacking.unreachable:
            return _table(report, _shortfall_text(report, lacking), lacking.places)
    if not report.is_held_by_bound:
        return None
    if increase := report.quota_increase:
        if not increase.places:
            return _places_are_no_help(report, increase.trucks + 1)
        text = (
            f"The quotas hold the fleet up. With the {_places(increase.places)} below, "
            f"{counted(increase.trucks, 'truck')} would do: such a plan was found and checked. "
            "Fewer places might be enough."
        )
        return _table(report, text, increase.places)
    bound = report.certified_bound
    if report.tolled_gates:
        aim = "make the roster enough" if report.rules_out_roster else f"get below {bound} trucks"
        text = (
            "The quotas of these periods may hold the fleet up, the likeliest first. To "
            f"{aim} takes more places in at least one of them, or a closed period opened. "
            "That may not be enough: raise the quota and solve again before you ask."
        )
        return _table(report, text, dict.fromkeys(report.tolled_gates))
    if result.trucks == 1:
        return Section(_TITLE, "Nothing: one truck does all the work.")
    if report.rules_out_roster:
        return _places_are_no_help(report, len(report.problem.yard.truck_names) + 1)
    if bound and bound > 1:
        return _places_are_no_help(report, bound)
    if report.days and result.solver:
        text = "This run gave no tolls to advise from. The default solver does, given time."
        return Section(_TITLE, text)
    return None


def _places_are_no_help(report: PlanReport, bound: int) -> Section:
    problem = report.problem
    fleet = problem.yard.fleet
    aim = f"bring the fleet below {bound} trucks"
    if fleet is not None and fleet < bound:
        aim = "make the roster enough" if problem.yard.roster else "make the yard's fleet enough"
    changes = ["Longer windows"]
    if problem.has_held_appointments:
        changes.append("moving a held appointment")
    if problem.yard.roster:
        changes.append("other hours on the roster")
    others = f"{', '.join(changes)}, or opening a closed period, might."
    return Section(_TITLE, f"More places in the open periods would not {aim}. {others}")


def _shortfall_text(report: PlanReport, lacking: Shortfall) -> str:
    places, unreachable = lacking
    sentences = []
    by_remedy = defaultdict(list)
    orders = report.problem.orders_by_name
    for name in unreachable[:_MOST_NAMED]:
        by_remedy[obstacle(report.problem, orders[name]).remedy].append(name)
    for remedy, names in by_remedy.items():
        sentences.append(f"No extra place helps {', '.join(names)}: {remedy}.")
    if (more := len(unreachable) - _MOST_NAMED) > 0:
        sentences.append(f"Nor does one help {counted(more, 'more order')}.")
    if places:
        whose = " for the other orders" if unreachable else ""
        fleet = "" if report.problem.yard.fleet is None else ", given enough trucks"
        sentences.append(
            f"The {_places(places)} below would give a plan{whose}{fleet}, and no fewer would."
        )
    listed = report.problem.listed_periods
    if any(name in listed and period not in listed[name] for name, period, _ in places):
        sentences.append(
            "The terminal lists no period for some of them, and would have to open one."
        )
    return " ".join(sentences)


def _places(places: Mapping[Gate, int]) -> str:
    total = sum(places.values())
    for_imports = sum(extra for gate, extra in places.items() if gate.imports)
    if for_imports == total:
        return counted(total, "extra import place")
    return counted(total, "extra place") + (f" ({for_imports} for imports)" if for_imports else "")


def _table(report: PlanReport, text: str, places: Mapping[Gate, int | None]) -> Section:
    problem = report.problem
    rows = []
    by_direction = problem.has_imports and any(t.import_quota for t in problem.terminals)
    for (name, period, imports), extra in places.items():
        terminal = problem.terminals_by_name[name]
        row = name, period, span_text(problem, *problem.periods_of(terminal)[period - 1])
        if by_direction:
            row += ("import" if imports else "export" if terminal.import_quota else "either",)
        row += (terminal.places(imports)[period - 1],)
        rows.append((*row, extra) if extra else row)
    direction = ("Direction",) if by_direction else ()
    header = "Terminal", "Period", "Time", *direction, "Quota", "Extra places"
    return Section(_TITLE, text, header if any(places.values()) else header[:-1], tuple(rows))
