"""The report's tables as formatted cells, so that every output shows the same figures."""

from collections import Counter
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple

from ..analysis.leaderboard import Leaderboard
from ..analysis.references import Reference
from ..analysis.scores import Sample, gap
from ..analysis.standings import Standing

NONE = "–"


class Cell(NamedTuple):
    """What to show, and the number to sort by, if there is one."""

    text: str
    value: float | None = None


class Column(NamedTuple):
    """A column of the ranking."""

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
    """Write a fraction as a percentage, with more places if it would otherwise look like 0."""
    while fraction and places < 4 and not round(100 * fraction, places):
        places += 1
    return f"{fraction:.{places}%}"


def seconds(time_s: float) -> str:
    """Write a time to about three digits, and never finer than a millisecond."""
    return f"{time_s:.{3 - (time_s >= 1) - (time_s >= 10) - (time_s >= 100)}f}"


def amount(number: float) -> str:
    """Write a mean of whole numbers, with decimals only if it is not whole."""
    for places in (1, 2):
        if round(number, places) != round(number):
            return f"{number:.{places}f}"
    return f"{number:.0f}"


def plural(count: int, noun: str) -> str:
    """Write ``1 run`` or ``2 runs``."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _column(heading: str, field: str, write: Callable[[float], str], meaning: str) -> Column:
    def cell(standing: Standing) -> Cell:
        value = getattr(standing, field)
        return Cell(NONE) if value is None else Cell(write(value), value)

    return Column(heading, meaning, cell)


def _interval(standing: Standing) -> Cell:
    if standing.interval is None:
        return Cell(NONE)
    low, high = standing.interval
    return Cell(f"{100 * low:.1f}–{high:.1%}", low)


def _failed(standing: Standing) -> Cell:
    return Cell(f"{standing.failed}/{standing.runs}", standing.failed / max(standing.runs, 1))


COLUMNS = (
    _column("Mean gap", "mean_gap", percent, "Trucks above the best bound, over all instances."),
    Column("95% interval", "Of the mean gap, by a bootstrap over instances.", _interval),
    _column("Best gap", "best_gap", percent, "The least gap of any run."),
    _column("Worst gap", "worst_gap", percent, "The greatest gap of any run."),
    _column(
        "Excess CO₂",
        "co2_excess",
        lambda excess: percent(excess, 2),
        "Mean CO₂ above that of the best plan known. More trucks can make it negative.",
    ),
    _column("At bound", "at_bound", amount, "Instances with no gap, each by its share of seeds."),
    _column("Optima found", "found", amount, "Of those, the ones with the proven least CO₂."),
    _column("Optima proven", "proven", amount, "Of those, the ones that it proved by itself."),
    _column(
        "Time to best (s)",
        "time_to_best_s",
        seconds,
        "When the final plan came: geometric mean, shifted by 1 s.",
    ),
    _column("Runtime (s)", "runtime_s", seconds, "Geometric mean, shifted by 1 s."),
    _column(
        "Primal integral (s)",
        "primal_integral_s",
        seconds,
        "Mean area under (K − bound) / K over time, which is 1 until the first plan.",
    ),
    _column("Memory (MB)", "peak_memory_mb", "{:.0f}".format, "The highest peak of any run."),
    Column("Failed runs", "Runs with no valid answer, out of all its runs.", _failed),
)


def ranking_rows(board: Leaderboard, columns: Sequence[Column] = COLUMNS) -> list[list[Cell]]:
    """Return the rank, the solver and ``columns``. Solvers that tie on everything share a rank."""
    merits = [standing.merit() for standing in board.ranking]
    rows = []
    for standing in board.ranking:
        place = merits.index(standing.merit()) + 1
        name = standing.solver + " (invalid)" * bool(standing.invalid)
        rows.append([Cell(str(place), place), Cell(name), *(c.cell(standing) for c in columns)])
    return rows


def bound_text(reference: Reference) -> str:
    """Write the bound on trucks."""
    return "infeasible" if reference.infeasible else str(reference.bound)


def kilograms(co2_kg: float | None) -> str:
    """Write CO₂ to the precision at which it is judged."""
    return NONE if co2_kg is None else f"{co2_kg:,.2f}"


def sample_text(sample: Sample, reference: Reference) -> SampleText:
    """Describe the mean of an sample's plans, and say what became of the runs without one."""
    if not sample.runs:
        return SampleText("", "", "", "", NONE, "not run")
    runtime_s = seconds(fmean(run.runtime_s for run in sample.runs))
    planless = Counter(run.status for run in sample.runs if run.trucks is None)
    remark = ", ".join(
        status if count == len(sample.runs) else f"{count}/{len(sample.runs)} {status}"
        for status, count in planless.items()
    )
    trucks = [run.trucks for run in sample.runs if run.trucks is not None]
    if not trucks:
        unproven = "infeasible" in planless and not reference.infeasible
        return SampleText("", "", "", "", runtime_s, remark + " (unproven)" * unproven)
    co2_kg = fmean(run.co2_kg for run in sample.runs if run.co2_kg is not None)
    spread = f"{min(trucks)}–{max(trucks)}" if len(set(trucks)) > 1 else ""
    mean_gap = percent(gap(fmean(trucks), reference))
    return SampleText(amount(fmean(trucks)), mean_gap, kilograms(co2_kg), spread, runtime_s, remark)


def p_text(p_value: float) -> str:
    """Write a p-value."""
    return "<0.001" if p_value < 0.001 else f"{p_value:.3f}"
