"""What to ask the terminals for, in words that claim no more than is known."""

from collections.abc import Mapping
from typing import NamedTuple

from ...solvers.analysis.quota_advice import Gate, Shortfall
from .plan_report import PlanReport
from .summary import count

TITLE = "What to ask the terminal for"
_MOST_NAMED = 10


class Advice(NamedTuple):
    """A paragraph, and a table of the periods that it speaks of."""

    text: str
    header: tuple[str, ...] = ()
    rows: tuple[tuple[str | int, ...], ...] = ()

    def records(self) -> list[dict[str, str | int]]:
        """Return the rows as JSON objects."""
        keys = [title.lower().replace(" ", "_") for title in self.header]
        return [dict(zip(keys, row, strict=True)) for row in self.rows]


def quota_advice(report: PlanReport) -> Advice | None:
    """Return the advice, or None if there is neither a plan nor a proof to draw it from."""
    if lacking := report.shortfall:
        return _table(report, _shortfall_text(report, lacking), lacking.places)
    if increase := report.quota_increase:
        if not increase.places:
            return _places_are_no_help(increase.trucks + 1)
        text = (
            f"The quotas hold the fleet up. With the {_places(increase.places)} below, "
            f"{count(increase.trucks, 'truck')} would do: such a plan was found and checked. "
            "Fewer places might be enough."
        )
        return _table(report, text, increase.places)
    bound = report.certified_bound
    if report.tolled_gates:
        text = (
            "The quotas of these periods may hold the fleet up, the likeliest first. To get below "
            f"{bound} trucks takes more places in at least one of them, or a closed period opened. "
            "That may not be enough: raise the quota and solve again before you ask."
        )
        return _table(report, text, dict.fromkeys(report.tolled_gates))
    if report.result.trucks == 1:
        return Advice("Nothing: one truck does all the work.")
    if bound and bound > 1:
        return _places_are_no_help(bound)
    if report.days:
        return Advice("This run gave no tolls to advise from. The default solver does, given time.")
    return None


def _places_are_no_help(trucks: int) -> Advice:
    return Advice(
        f"More places in the open periods would not bring the fleet below {trucks} trucks. "
        "Longer windows, or opening a closed period, might."
    )


def _shortfall_text(report: PlanReport, lacking: Shortfall) -> str:
    places, unreachable = lacking
    sentences = []
    if unreachable:
        names = ", ".join(unreachable[:_MOST_NAMED])
        more = len(unreachable) - _MOST_NAMED
        names += f" and {count(more, 'more order')}" if more > 0 else ""
        sentences.append(f"No extra place helps {names}: ask for a window that a truck can reach.")
    if places:
        whose = " for the other orders" if unreachable else ""
        fleet = "" if report.problem.yard.trucks is None else ", given enough trucks"
        sentences.append(
            f"The {_places(places)} below would give a plan{whose}{fleet}, and no fewer would."
        )
    return " ".join(sentences)


def _places(places: Mapping[Gate, int]) -> str:
    return count(sum(places.values()), "extra place")


def _table(report: PlanReport, text: str, places: Mapping[Gate, int | None]) -> Advice:
    quotas = {terminal.name: terminal.quota for terminal in report.problem.terminals}
    header = "Terminal", "Period", "Time", "Quota"
    rows = []
    for (name, period), extra in places.items():
        row = name, period, report.period_text(period), quotas[name][period - 1]
        rows.append((*row, extra) if extra else row)
    return Advice(text, (*header, "Extra places") if any(places.values()) else header, tuple(rows))
