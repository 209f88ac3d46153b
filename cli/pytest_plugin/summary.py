"""The figures that ``pytest --benchmark`` prints, and gives to pytest-benchmark."""

from collections.abc import Iterator, Sequence
from math import inf
from pathlib import Path
from statistics import fmean
from typing import Any

from rich.cells import cell_len

from ...bench.harness.storage.records import Run
from ...bench.report import Leaderboard
from ...bench.report.analysis.audit import Reference
from ...bench.report.analysis.scores import gap, is_greedy_start
from ...bench.report.render import notes
from ...bench.report.render.tables import NONE, amount, bound_text, kilograms, percent, seconds
from ...model.text import counted

_HEADINGS = "Instance", "Solver", "Trucks", "Bound", "Gap", "CO₂ (kg)", "Time (s)", "Status"
_ALIGNED_LEFT = "Instance", "Solver", "Status"


def figures(run: Run, reference: Reference) -> dict[str, Any]:
    """Return a run's ``extra_info``. Its bound is the best proven, and its gap a fraction."""
    return {
        **{name: getattr(run, name) for name in ("instance", "solver", "seed", "status", "trucks")},
        "trucks_bound": None if reference.infeasible else reference.bound,
        "gap": None if run.trucks is None else gap(run.trucks, reference),
        **{name: getattr(run, name) for name in ("co2_kg", "runtime_s", "fallback")},
    }


def summary_lines(board: Leaderboard, folder: Path) -> Iterator[str]:
    """Give the runs by instance, the best plan first, and then the colony's gap."""
    yield notes.summary(board)
    yield from notes.alerts(board)
    yield ""
    rows: list[Sequence[str]] = [_HEADINGS]
    for name, reference in board.references.items():
        runs = [run for sample in board.samples[name].values() for run in sample.runs]
        rows += [_row(run, reference, board) for run in sorted(runs, key=_best_first)]
        rows.append([""] * len(_HEADINGS))
    yield from _aligned(rows)
    yield f"The full report is {folder / 'index.html'}"
    for solver in board.suite.solvers:
        if solver.name == "aco" and solver.label not in board.skipped:
            yield ""
            yield from _colonys_gap(board, solver.label)


def _best_first(run: Run) -> tuple[float, ...]:
    """Among equal plans a proof comes first, and then the faster run."""
    trucks = inf if run.trucks is None else run.trucks
    return trucks, round(run.co2_kg or 0, 2), not run.is_proven, run.runtime_s


def _row(run: Run, reference: Reference, board: Leaderboard) -> list[str]:
    status = run.status
    if run.fallback:
        status += ", fallback"
    elif is_greedy_start(run):
        status += ", greedy start"
    return [
        run.instance,
        f"{run.solver}, seed {run.seed}" if len(board.suite.seeds) > 1 else run.solver,
        NONE if run.trucks is None else str(run.trucks),
        bound_text(reference),
        NONE if run.trucks is None else percent(gap(run.trucks, reference)),
        kilograms(run.co2_kg),
        seconds(run.runtime_s),
        status,
    ]


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = []
        for heading, width, text in zip(_HEADINGS, widths, row, strict=True):
            padding = " " * (width - cell_len(text))
            cells.append(text + padding if heading in _ALIGNED_LEFT else padding + text)
        yield "  ".join(cells).rstrip()


def _colonys_gap(board: Leaderboard, label: str) -> Iterator[str]:
    """Only the ants' own plans count, and only where the fewest trucks are proven."""
    yield f"The gap of the paper's ant colony ({label}) to the proven optima:"
    gaps = []
    for name, reference in board.references.items():
        runs = board.samples[name][label].runs
        own = [run.trucks for run in runs if run.trucks is not None and not run.fallback]
        if reference.best is None or reference.best.trucks > reference.bound:
            yield f"  {name}: no optimum is proven"
        elif not own:
            yield f"  {name}: no ant finished a plan"
        else:
            gaps.append(gap(fmean(own), reference))
            trucks = f"{amount(fmean(own))} trucks against {reference.bound}"
            yield f"  {name}: {trucks}, a gap of {percent(gaps[-1])}"
    if gaps:
        yield f"  Mean gap over {counted(len(gaps), 'instance')}: {percent(fmean(gaps))}"
