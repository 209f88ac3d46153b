"""Choose the suite `hard` by measurement: ``python benchmarks/hard_suite/choose.py``.

1. `colgen` gets 10 s on every candidate. Those that it leaves far from their bounds are eligible.
2. Eligible candidates are drawn, so that the suite's features are spread like those of all.
3. The other leading solvers get 10 s on each, and then `colgen` and the best solver get a long run.
   A candidate stays if the best plan at 10 s is still far from the bounds. So that this is no mere
   weakness of the bounds, a long run must also beat that plan, and come near the bound on trucks.
4. Once the suite is full, close calls get further seeds, and stay if the better solver's median is
   nearly as far from the bounds. Steps 2 to 4 repeat until none drops out.

Runs that measurements.csv has are not made again, so the script resumes, and with the published
table it only repeats the choice. Delete the table to measure anew. The plans of the runs that it
makes go into the library.
"""

from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd
from candidates import candidates, kind_of
from measurements import Run, measure, plan_path

from draybench import features, load, load_solution, save
from draybench.instances import RejectedError, builtin_names, submit
from draybench.instances.files import LIBRARY
from draybench.solvers.registry import BUILT_IN

SIZE = 24
SPARE = 1  # Drawn besides in each round, since some will drop out.
SEED = 101  # None of the leaderboard's, so that the choice cannot have fitted their luck.
CONFIRMING_SEEDS = SEED, 102, 103
SHORT_S = 10
LONG_S = 120
RIVALS = "lns", "aco-plus", "flow"
# Twice what the suite promises, since a choice from single runs favours the unlucky ones.
FAR_IN_TRUCKS = 2
FAR_IN_CO2 = 0.01
CONFIRMED_SHARE = 0.75
BETTER_IN_CO2 = 0.005
NEAR_IN_TRUCKS = 0.1


def choose():
    """Return the rows of all the runs on the chosen instances."""
    strata = strata_of(candidates())
    screening = measure([Run(name, "colgen", SEED, SHORT_S) for name in strata.index])
    eligible = far_from_bounds(screening)
    print(f"{len(eligible)} of {len(strata)} candidates are eligible.")
    chosen = []
    rows = pd.DataFrame()
    while len(chosen) < SIZE:
        drawn = draw(strata, eligible, chosen, SIZE - len(chosen) + SPARE)
        eligible = [name for name in eligible if name not in drawn]
        rows = pd.concat([rows, examine(drawn)])
        kept = set(far_from_bounds(rows)) & set(beaten_in_the_long_run(rows))
        chosen += [name for name in drawn if name in kept]
        if len(chosen) >= SIZE:
            chosen = confirmed(chosen, rows)
    return rows[rows.instance.isin(chosen[:SIZE])]


def strata_of(names):
    """Mark each one's kind of yard, its rules, and in which third it lies by each feature."""
    problems = [load(name) for name in names]
    values = pd.DataFrame(map(features, problems), names)
    strata = values.apply(lambda column: np.searchsorted(column.quantile([1 / 3, 2 / 3]), column))
    strata["kind"] = list(map(kind_of, names))
    strata["drivers"] = [problem.drivers is not None for problem in problems]
    strata["rules"] = [" ".join(problem.rules) for problem in problems]
    return pd.get_dummies(strata, columns=strata.columns)


def draw(strata, eligible, chosen, count):
    """Draw one after another the candidate whose strata are furthest below their share."""
    drawn = []
    for _ in range(count):
        suite = strata.loc[chosen + drawn]
        missing = strata.mean() * (len(suite) + 1) - suite.sum()
        need = strata.loc[eligible].drop(drawn) @ missing
        drawn.append(need.round(9).idxmax())
    return drawn


def examine(names):
    """Return the rows of step 3."""
    solvers = "colgen", *RIVALS
    short = measure([Run(name, solver, SEED, SHORT_S) for name in names for solver in solvers])
    leaders = best_plans(short).solver.replace("lns", "colgen")  # It runs that search too.
    long = [
        Run(name, solver, SEED, LONG_S)
        for name in far_from_bounds(short)
        for solver in dict.fromkeys(["colgen", leaders[name]])
    ]
    return pd.concat([short, measure(long)]) if long else short


def best_plans(rows):
    """Return each instance's row with the fewest trucks, and then the least CO₂."""
    in_order = rows.dropna(subset="trucks").sort_values(["trucks", "co2_kg"], kind="stable")
    return in_order.drop_duplicates("instance").set_index("instance").sort_index()


def above_bounds(plans, rows):
    """Return by how many trucks, and what share of CO₂, plans exceed the best bounds in rows."""
    bounds = rows.groupby("instance")[["trucks_bound", "co2_bound_kg"]].max().loc[plans.index]
    return plans.trucks - bounds.trucks_bound, plans.co2_kg / bounds.co2_bound_kg - 1


def far_from_bounds(rows):
    """Return the instances whose best plan at 10 s is far from their best bounds."""
    best = best_plans(rows[rows.time_limit_s == SHORT_S])
    trucks, co2 = above_bounds(best, rows)
    return list(best.index[(trucks >= FAR_IN_TRUCKS) | (co2 >= FAR_IN_CO2)])


def beaten_in_the_long_run(rows):
    """Return the instances whose best plan beats the best at 10 s, and is near the bound."""
    short = best_plans(rows[rows.time_limit_s == SHORT_S])
    best = best_plans(rows).loc[short.index]
    bound = rows.groupby("instance").trucks_bound.max().loc[short.index]
    is_better = (best.trucks < short.trucks) | (best.co2_kg <= (1 - BETTER_IN_CO2) * short.co2_kg)
    return list(best.index[is_better & (best.trucks <= (1 + NEAR_IN_TRUCKS) * bound)])


def confirmed(names, rows):
    """Return the names without the close calls that fail step 4."""
    trucks, _ = above_bounds(best_plans(rows[rows.time_limit_s == SHORT_S]), rows)
    close_calls = [name for name in names if trucks[name] <= FAR_IN_TRUCKS]
    runs = product(close_calls, ["colgen", "lns"], CONFIRMING_SEEDS, [SHORT_S])
    again = measure([Run(*run) for run in runs])
    medians = again.groupby(["instance", "solver"])[["trucks", "co2_kg"]].median().reset_index()
    trucks, co2 = above_bounds(best_plans(medians), rows)
    holds = (trucks >= CONFIRMED_SHARE * FAR_IN_TRUCKS) | (co2 >= CONFIRMED_SHARE * FAR_IN_CO2)
    return [name for name in names if holds.get(name, True)]


def enter(run):
    """Put a run's instance into the library, and its plan and bounds if they are better."""
    problem = load(run.instance)
    if run.instance not in builtin_names():
        save(problem, LIBRARY / f"{run.instance}.json")
    if plan_path(run).exists():
        plan = load_solution(plan_path(run), problem)
        with suppress(RejectedError):
            submit(run.instance, plan, run.solver, trust_bounds=BUILT_IN[run.solver].exact)


if __name__ == "__main__":
    rows = choose()
    for run in rows.itertuples():
        enter(run)
    print(*sorted(set(rows.instance)), sep="\n")
