"""What ``pytest --benchmark`` asserts: only what no clock decides."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import pytest

from ...bench.harness.storage.records import Run
from ...bench.report import Leaderboard
from ...instances import load
from ...model import CO2_TOLERANCE_KG
from ...model.text import printable
from ...solvers import solve
from .summary import figures

_PAPERS_TRUCKS = 34
_PAPERS_CO2_KG = 72_155.91
_PAPERS_ROUNDING_KG = 0.5  # Its total is the sum of a rounded figure for each truck.


class _RunClock:
    """A timer that advances by a run's own time, which leaves out starting it and checking it."""

    def __init__(self) -> None:
        self._now_s = 0.0

    def read(self) -> float:
        return self._now_s

    def advance(self, run: Run) -> None:
        self._now_s += run.runtime_s


_CLOCK = _RunClock()


@pytest.mark.benchmark(timer=_CLOCK.read)
def test_run(benchmark: Any, board: Leaderboard, instance: str, solver: str, seed: int) -> None:
    """The solver did not crash, its plans are valid, and no plan refutes its claims."""
    made = (r for r in board.runs if (r.instance, r.solver, r.seed) == (instance, solver, seed))
    run = next(made, None)
    if run is None:
        pytest.skip("a deterministic solver runs with one seed")
    if run.status == "skipped":
        pytest.skip(printable(run.message))
    benchmark.group = printable(instance)
    benchmark.extra_info.update(figures(run, board.references[instance]))
    benchmark.pedantic(_CLOCK.advance, (run,))
    if run.status in ("invalid", "crashed"):
        _fail(f"{solver} on {instance}: {run.status}. {run.message}")


def test_no_plan_beats_a_bound(board: Leaderboard, instance: str) -> None:
    """These are the bounds of certificates and of the library. A solver's own fails its run."""
    if board.references[instance].contradicted:
        _fail(f"A valid plan for {instance} beats a certified or best-known bound.")


def test_proofs_agree(stored_runs: Sequence[Run], instance: str) -> None:
    """The runs that ended with a proof have the same trucks and CO₂, or all have no plan."""
    proofs = [run for run in stored_runs if run.instance == instance and run.is_proven]
    for first, other in pairwise(proofs):
        apart_kg = abs((first.co2_kg or 0) - (other.co2_kg or 0))
        if first.trucks != other.trucks or apart_kg > CO2_TOLERANCE_KG:
            _fail(f"On {instance}, {_claim(first)}, but {_claim(other)}.")


def test_the_colony_reproduces_the_paper() -> None:
    """It makes all its 500 iterations, however slow the machine."""
    result = solve(load("paper"), "aco", time_limit=None, threads=1)
    as_printed = _PAPERS_TRUCKS, pytest.approx(_PAPERS_CO2_KG, abs=_PAPERS_ROUNDING_KG)
    if (result.trucks, result.co2_kg) != as_printed:
        _fail(f"Expected {_PAPERS_TRUCKS} trucks and {_PAPERS_CO2_KG:,} kg, but got {result}")


def _claim(run: Run) -> str:
    if run.trucks is None:
        return f"{run.solver} proves that there is no plan"
    return f"{run.solver} proves {run.trucks} trucks and {run.co2_kg:,.2f} kg"


def _fail(message: str) -> None:
    pytest.fail(printable(message), pytrace=False)
