"""The report's tables as formatted cells, so that every output shows the same figures."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple

from ..analysis.audit import Reference
from ..analysis.curves import evaluation_counters
from ..analysis.leaderboard import Leaderboard
from ..analysis.scores import Sample, gap
from ..analysis.standings import Standing

NONE = "–"


class Cell(NamedTuple):
    """What to show, and the number to sort by, if there is one."""

    text: str
    value: float | None = None


class Column(NamedTuple):
    """A column of the ranking."""

    group: str
    heading: str
    meaning: str
    cell: Callable[[Standing], Cell]


class SampleText(NamedTuple):
    """One solver on one instance. The first four are empty if it has no plan."""

    trucks: str
    gap: str
    co2_kg: str
    spread: str
    runtime_s: str
    remark: str


def percent(fraction: float, places: int = 1) -> str:
    """Write a fraction as a percentage, with more places if it is small, and never as 0."""
    places = max(places, 2) if 0 < abs(fraction) < 0.01 else places
    while fraction and places < 4 and not round(100 * fraction, places):
        places += 1
    return f"{fraction:.{places}%}"


def points(fraction: float) -> str:
    """Write a difference between two fractions in percentage points."""
    rounded = round(fraction, 9) or 0.0  # Neither floating-point noise nor a negative zero.
    return percent(rounded, 2).removesuffix("%")


def seconds(time_s: float) -> str:
    """Write a time to about three digits, and never finer than a millisecond."""
    places = 3 - bisect_right((1, 10, 100), time_s)  # One fewer for each digit before the point.
    return f"{time_s:.{places}f}"


def amount(number: float) -> str:
    """Write a mean of whole numbers, with decimals only if it is not whole."""
    for places in (1, 2):
        if round(number, places) != round(number):
            return f"{number:.{places}f}"
    return f"{number:.0f}"


def number_cell(value: float | None, write: Callable[[float], str]) -> Cell:
    """Return the cell of a number that may be missing."""
    return Cell(NONE) if value is None else Cell(write(value), value)


def _field(name: str, write: Callable[[float], str]) -> Callable[[Standing], Cell]:
    return lambda standing: number_cell(getattr(standing, name), write)


def _interval(standing: Standing) -> Cell:
    if standing.interval is None:
        return Cell(NONE)
    low, high = standing.interval
    return Cell(f"{percent(low).removesuffix('%')}–{percent(high)}", low)


def _with_plan(standing: Standing) -> Cell:
    count = standing.runs - standing.failed
    return Cell(f"{count}/{standing.runs}", count / max(standing.runs, 1))


_GROUPS = {
    "With penalties": (
        (
            "Penalised gap",
            "The mean gap, with a penalty for each failed run. It decides the rank.",
            _field("penalised_gap", percent),
        ),
        ("95% interval", "Of the penalised gap, by a bootstrap over instances.", _interval),
    ),
    "Measured over the runs with a plan": (
        (
            "Runs with a plan",
            "Runs with a valid plan, or the proven answer that there is none, out of all its runs.",
            _with_plan,
        ),
        ("Mean gap", "Trucks above the best bound.", _field("mean_gap", percent)),
        (
            "Own gap",
            "The mean gap without the fallbacks, which are plans from another method.",
            _field("own_gap", percent),
        ),
        ("Best gap", "The least gap of any plan.", _field("best_gap", percent)),
        ("Worst gap", "The greatest gap of any plan.", _field("worst_gap", percent)),
        (
            "Excess CO₂",
            "Mean CO₂ above that of the best plan known. More trucks can make it negative.",
            _field("co2_excess", lambda excess: percent(excess, 2)),
        ),
        (
            "Time to best (s)",
            "When the final plan came: geometric mean, shifted by 1 s.",
            _field("time_to_best_s", seconds),
        ),
        ("Runtime (s)", "Geometric mean, shifted by 1 s.", _field("runtime_s", seconds)),
        (
            "Mean evaluations",
            "Plans built and scored in a run, by a solver that counts them.",
            _field("evaluations", "{:,.0f}".format),
        ),
    ),
    "Instances": (
        ("At bound", "With no gap, each by its share of seeds.", _field("at_bound", amount)),
        ("Optima found", "Of those, the ones with the proven least CO₂.", _field("found", amount)),
        ("Optima proven", "Of those, the ones that it proved by itself.", _field("proven", amount)),
        (
            "Greedy starts",
            "Instances on which its plan is the greedy one that it started from, unimproved.",
            _field("greedy_starts", amount),
        ),
    ),
    "All runs": (
        (
            "Primal integral (s)",
            "Mean area under (K − bound) / K over time, which is 1 until the first plan.",
            _field("primal_integral_s", seconds),
        ),
        ("Memory (MB)", "The highest peak of any run.", _field("peak_memory_mb", "{:.0f}".format)),
    ),
}


def columns(board: Leaderboard) -> list[Column]:
    """Return the ranking's columns, without those that say nothing about these solvers."""
    needed = {
        "Mean evaluations": bool(evaluation_counters(board)),
        "Own gap": any(standing.fallbacks for standing in board.ranking),
    }
    every = (Column(group, *column) for group, own in _GROUPS.items() for column in own)
    return [column for column in every if needed.get(column.heading, True)]


def ranking_rows(board: Leaderboard, shown: Sequence[Column] = ()) -> list[list[Cell]]:
    """Return the rank, the solver and the columns ``shown``, or all. A full tie shares a rank."""
    merits = [standing.merit for standing in board.ranking]
    rows = []
    shown = shown or columns(board)
    for standing in board.ranking:
        place = merits.index(standing.merit) + 1
        name = f"{standing.solver} (invalid)" if standing.invalid else standing.solver
        rows.append([Cell(str(place), place), Cell(name), *(c.cell(standing) for c in shown)])
    return rows


def column_groups(board: Leaderboard) -> Counter[str]:
    """Return the headings that stand over several columns, and how many each spans."""
    return Counter(column.group for column in columns(board))


def bound_text(reference: Reference) -> str:
    """Write the bound on trucks."""
    return "infeasible" if reference.infeasible else str(reference.bound)


def kilograms(co2_kg: float | None) -> str:
    """Write CO₂ to the precision at which it is compared."""
    return NONE if co2_kg is None else f"{co2_kg:,.2f}"


def sample_text(sample: Sample, reference: Reference) -> SampleText:
    """Describe the mean of a sample's plans, and name the runs with none of their own."""
    if not sample.runs:
        return SampleText("", "", "", "", NONE, "not run")
    runtime_s = seconds(fmean(run.runtime_s for run in sample.runs))
    planless = Counter(run.status for run in sample.runs if run.trucks is None)
    borrowed = Counter({"greedy start": sample.greedy_starts, "fallback": sample.fallbacks})
    remark = ", ".join(
        what if count == len(sample.runs) else f"{count}/{len(sample.runs)} {what}"
        for what, count in (planless + borrowed).items()
    )
    trucks = [run.trucks for run in sample.runs if run.trucks is not None]
    if not trucks:
        if "infeasible" in planless and not reference.infeasible:
            remark += " (unproven)"
        return SampleText("", "", "", "", runtime_s, remark)
    co2_kg = fmean(run.co2_kg for run in sample.runs if run.co2_kg is not None)
    spread = f"{min(trucks)}–{max(trucks)}" if len(set(trucks)) > 1 else ""
    mean_gap = percent(gap(fmean(trucks), reference))
    return SampleText(amount(fmean(trucks)), mean_gap, kilograms(co2_kg), spread, runtime_s, remark)


def p_text(p_value: float) -> str:
    """Write a p-value."""
    return f"{p_value:.1e}" if p_value < 0.001 else f"{p_value:.3f}"
