"""The tables that a paper asks for, as cells that any format can lay out."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import groupby
from statistics import fmean, stdev
from typing import NamedTuple

from ..analysis.audit import Reference
from ..analysis.choice import family_of
from ..analysis.leaderboard import Leaderboard
from ..analysis.scores import FAILURE_RULE, Sample
from ..analysis.standings import RANKING_RULE
from ..analysis.statistics import SIGNIFICANCE, Estimate
from . import notes, tables
from .tables import Cell, amount, kilograms, number_cell, p_text, percent

_SUMMARY = "Penalised gap", "95% interval", "At bound", "Optima proven", "Runtime (s)"
_MARKS = (
    "A dagger (†) marks a mean that leaves out runs with no plan, and a double dagger (‡) one that "
    "includes a fallback or an unimproved greedy start."
)


class Heading(NamedTuple):
    """A column's heading, and any that stands over it and its neighbours."""

    text: str
    group: str = ""


class Table(NamedTuple):
    """A table, which has nothing to show if it has no rows.

    Attributes
    ----------
    name
        The stem of its file.
    name_columns
        So many columns at its start hold names, and the others numbers.
    """

    name: str
    title: str
    caption: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Cell]]
    name_columns: int = 1

    def groups(self) -> list[tuple[str, int]]:
        """Return each run of columns under one group, or under none, and its length."""
        runs = groupby(heading.group for heading in self.headings)
        return [(group, len(list(run))) for group, run in runs]


def for_pages(board: Leaderboard) -> list[Table]:
    """Return the tables that the page and the Markdown have beside their own."""
    return [table for table in (by_family(board), own_bounds(board), tests(board)) if table.rows]


def ranking(board: Leaderboard) -> Table:
    """Return the ranking with all its columns."""
    caption = [notes.summary(board), RANKING_RULE, FAILURE_RULE, *notes.remarks(board)]
    headings = [Heading("Rank"), Heading("Solver")]
    headings += [Heading(column.heading, column.group) for column in tables.columns(board)]
    rows = tables.ranking_rows(board)
    return Table("leaderboard", "Ranking", " ".join(caption), headings, rows, name_columns=2)


def summary(board: Leaderboard) -> Table:
    """Return the ranking with few enough columns for half a page's width."""
    shown = [column for column in tables.columns(board) if column.heading in _SUMMARY]
    caption = [
        notes.summary(board),
        "The gap is the mean excess of trucks over the best proven bound, with a run that has no "
        "plan at 100% or more. The runtime is a geometric mean, shifted by 1 s.",
        *notes.fallbacks(board),
    ]
    headings = [Heading("Solver"), *(Heading(column.heading) for column in shown)]
    rows = [row[1:] for row in tables.ranking_rows(board, shown)]
    return Table("summary", "Summary", " ".join(caption), headings, rows)


def by_family(board: Leaderboard) -> Table:
    """Return each solver's gap on each family, unless the names do not group the instances."""
    families = defaultdict(list)
    for name in board.ranked_instances:
        families[family_of(name)].append(name)
    solvers = [standing.solver for standing in board.leaders]
    rows = []
    if solvers and 1 < len(families) < len(board.ranked_instances):
        for family, names in families.items():
            gaps = (fmean(board.samples[name][s].gap for name in names) for s in solvers)
            cells = (Cell(percent(gap), gap) for gap in gaps)
            rows.append([Cell(family), Cell(str(len(names)), len(names)), *cells])
    caption = "The penalised gap on each family of instances."
    headings = [Heading("Family"), Heading("Instances"), *map(Heading, solvers)]
    return Table("families", "Gap by family", caption, headings, rows)


def tests(board: Leaderboard) -> Table:
    """Return each test with its two effect sizes."""
    rows = [
        [
            Cell(pair.higher),
            Cell(pair.lower),
            *(Cell(str(count), count) for count in (pair.wins, pair.ties, pair.losses)),
            *_estimate(pair.lead, tables.points),
            *_estimate(pair.superiority, "{:.2f}".format),
            Cell(p_text(pair.uncorrected_p_value), pair.uncorrected_p_value),
            Cell(p_text(pair.p_value) + (" *" if pair.significant else ""), pair.p_value),
        ]
        for pair in board.comparisons
    ]
    caption = (
        f"Paired Wilcoxon signed-rank tests over {board.independent_instances} instances, by "
        "trucks and then CO₂, from the side of the solver that ranks higher. Its lead is by how "
        "many percentage points its penalised gap is smaller. Its superiority is the share of the "
        "instances that it wins, with a tie as half. The intervals are bootstrapped. "
        f"Holm's correction is for the {len(rows)} tests shown, and a star marks those that are "
        f"significant at the {SIGNIFICANCE:.0%} level."
    )
    headings = [
        *map(Heading, ("Solver", "Against")),
        *(Heading(text, "Instances") for text in ("Won", "Tied", "Lost")),
        *(Heading(text, "Lead in gap") for text in ("Points", "95% interval")),
        *(Heading(text, "Superiority") for text in ("Share", "95% interval")),
        *(Heading(text, "p-value") for text in ("Alone", "Holm")),
    ]
    return Table("tests", "Tests", caption, headings, rows, name_columns=2)


def trucks_by_instance(board: Leaderboard) -> Table:
    """Return the best, the mean and the spread of each solver's trucks on each instance."""

    def cells(sample: Sample) -> list[Cell]:
        trucks = [run.trucks for run in sample.runs if run.trucks is not None]
        best = number_cell(min(trucks, default=None), amount)
        spread = number_cell(stdev(trucks) if len(trucks) > 1 else None, "{:.2f}".format)
        return [best, _marked_mean(trucks, amount, sample), spread, _runtime(sample)]

    caption = (
        "Trucks by instance: the best proven bound and the best plan known, then each solver's "
        f"best, mean and standard deviation over its seeds, and its mean runtime. {_MARKS}"
    )
    headings, rows = _by_instance(board, ["Best", "Mean", "SD", "Time (s)"], cells)
    return Table("instances", "Trucks by instance", caption, headings, rows)


def co2_by_instance(board: Leaderboard) -> Table:
    """Return the CO₂ of each solver's best plan on each instance, and its mean."""

    def cells(sample: Sample) -> list[Cell]:
        plans = [(run.trucks, run.co2_kg) for run in sample.runs if run.co2_kg is not None]
        best = number_cell(min(plans)[1] if plans else None, kilograms)
        return [best, _marked_mean([co2_kg for _, co2_kg in plans], kilograms, sample)]

    caption = (
        "CO₂ by instance, in kg: that of the best plan known, then of each solver's best plan and "
        f"its mean over its seeds. The best plan is the cleanest with the fewest trucks. {_MARKS}"
    )
    headings, rows = _by_instance(board, ["Best", "Mean"], cells, co2=True)
    return Table("co2", "CO₂ by instance", caption, headings, rows)


def own_bounds(board: Leaderboard) -> Table:
    """Return what each solver that gives bounds has proven by itself."""

    def cells(sample: Sample) -> list[Cell]:
        runs = [run for run in sample.runs if run.status != "invalid"]
        trucks = [run.trucks for run in runs if run.trucks is not None]
        bounds = [run.trucks_bound for run in runs if run.trucks_bound is not None]
        proofs = sum(1 for score in sample.scores if score.proven)
        return [
            _marked_mean(trucks, amount, sample),
            number_cell(fmean(bounds) if bounds else None, amount),
            Cell(f"{proofs}/{len(sample.runs)}", proofs),
            _runtime(sample),
        ]

    caption = (
        "Each solver's own bound on trucks beside its own plan, as means over its seeds, with the "
        "runs in which it proved both trucks and CO₂ optimal, or that there is no plan, and its "
        f"mean runtime. {_MARKS}"
    )
    bounding = {run.solver for run in board.runs if run.exact or run.trucks_bound is not None}
    headings, rows = _by_instance(board, ["Trucks", "Bound", "Proven", "Time (s)"], cells, bounding)
    return Table("bounds", "Each solver's own bound", caption, headings, rows)


def _estimate(estimate: Estimate, write: Callable[[float], str]) -> list[Cell]:
    mean, low, high = estimate
    return [Cell(write(mean), mean), Cell(f"{write(low)} to {write(high)}", low)]


def _by_instance(
    board: Leaderboard,
    texts: Sequence[str],
    cells: Callable[[Sample], list[Cell]],
    only: Collection[str] | None = None,
    co2: bool = False,
) -> tuple[list[Heading], list[list[Cell]]]:
    """Lay out what is known of each instance, and then the ``cells`` of each leader, or of some."""
    solvers = [s.solver for s in board.leaders if only is None or s.solver in only]
    known = ["Best known"] if co2 else ["Best bound", "Best known"]
    headings = [Heading(text) for text in ("Instance", *known)]
    headings += [Heading(text, solver) for solver in solvers for text in texts]
    rows = [
        [
            Cell(name),
            *_known(reference, co2),
            *(cell for solver in solvers for cell in cells(board.samples[name][solver])),
        ]
        for name, reference in board.references.items()
    ]
    return headings, rows if solvers else []


def _known(reference: Reference, co2: bool) -> list[Cell]:
    best = reference.best
    if co2:
        return [number_cell(best.co2_kg if best else None, kilograms)]
    bound = Cell(tables.bound_text(reference), None if reference.infeasible else reference.bound)
    return [bound, number_cell(best.trucks if best else None, amount)]


def _marked_mean(values: Sequence[float], write: Callable[[float], str], sample: Sample) -> Cell:
    if not values:
        return Cell(tables.NONE)
    marks = "†" if len(values) < len(sample.runs) else ""
    if sample.fallbacks or sample.greedy_starts:
        marks += "‡"
    return Cell(f"{marks} {write(fmean(values))}".lstrip(), fmean(values))


def _runtime(sample: Sample) -> Cell:
    times_s = [run.runtime_s for run in sample.runs]
    return number_cell(fmean(times_s) if times_s else None, tables.seconds)
