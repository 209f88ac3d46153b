"""Run solvers on one thread each, and keep a row for each run, so that none is made twice."""

from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from draybench import load, save_solution, solve
from draybench.instances.disk import write_atomically
from draybench.solvers.core.threads import available_cores

TABLE = Path(__file__).with_name("measurements.csv")
PLANS = Path("runs/hard-suite")
FIGURES = ["status", "trucks", "trucks_bound", "co2_kg", "co2_bound_kg", "runtime_s"]


class Run(NamedTuple):
    instance: str
    solver: str
    seed: int
    time_limit_s: int


def measure(runs):
    """Make those of ``runs`` that the table lacks, and return the rows of all."""
    table = pd.read_csv(TABLE) if TABLE.exists() else pd.DataFrame(columns=[*Run._fields, *FIGURES])
    done = set(table[list(Run._fields)].itertuples(index=False))
    with ProcessPoolExecutor(available_cores(), get_context("spawn")) as pool:
        for future in as_completed([pool.submit(_row, run) for run in runs if run not in done]):
            row = future.result()
            print(*row, flush=True)
            table.loc[len(table)] = row
            write_atomically(TABLE, table.to_csv(index=False, float_format="%.10g"))
    return pd.DataFrame(runs).merge(pd.read_csv(TABLE))


def plan_path(run):
    return PLANS / f"{run.instance}.{run.solver}.{run.seed}.{run.time_limit_s}.json"


def _row(run):
    problem = load(run.instance)
    result = solve(problem, run.solver, seed=run.seed, time_limit=run.time_limit_s, threads=1)
    if result.solution:
        PLANS.mkdir(parents=True, exist_ok=True)
        save_solution(result.solution, plan_path(run))
    figures = (getattr(result, name) for name in FIGURES)
    return [*run, *(round(each, 3) if isinstance(each, float) else each for each in figures)]
