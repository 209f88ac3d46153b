"""Made-up results to report on, so that no solver has to run."""

import random

from draybench.bench.harness.storage.records import (
    InstanceRecord,
    Limits,
    Manifest,
    Planned,
    Provenance,
    Run,
    SolverRecord,
)
from draybench.bench.harness.storage.store import Results, Store
from draybench.bench.report import rank
from draybench.solvers import TracePoint

LIMIT_S = 10
AWKWARD_NAME = "=<img src=x>|$\\bad$ & _洋山_ 5%\x1b[2J"


def instance(name="yard", bound=30, **fields):
    """An instance with a certified ``bound``."""
    size = {"containers": 100, "orders": 1, "terminals": 1, "periods": 12}
    return InstanceRecord(name=name, fingerprint=name, certified_bound=bound, **size | fields)


def run(solver, trucks=None, on="yard", **fields):
    """A run of 3 s that has a plan of 1,000 kg after 1 s, or no plan if ``trucks`` is None."""
    usual = {"seed": 1, "status": "unknown", "runtime_s": 3, "peak_memory_mb": 100, "session": "s"}
    if trucks is not None:
        usual |= {"status": "feasible", "co2_kg": 1000, "time_to_best_s": 1}
    return Run(key="", instance=on, solver=solver, trucks=trucks, **usual | fields)


def results(runs, instances=None, missing=(), **limits):
    """The suite behind ``runs``, and behind ``missing`` (instance, solver, seed) as well."""
    runs = [made.model_copy(update={"key": f"k{index}"}) for index, made in enumerate(runs)]
    absent = [Planned(*job, key="absent") for job in missing]
    planned = [Planned(made.instance, made.solver, made.seed, made.key) for made in runs] + absent
    suite = Manifest(
        name="trial",
        limits=Limits(**{"time_limit_s": LIMIT_S} | limits),
        seeds=sorted({job.seed for job in planned}),
        instances=instances or map(instance, dict.fromkeys(job.instance for job in planned)),
        solvers=[SolverRecord(label=s, name=s) for s in dict.fromkeys(j.solver for j in planned)],
        planned=planned,
    )
    machine = Provenance(
        id="s",
        started_at="2026-03-02T08:00:00Z",
        command="draybench bench trial",
        commit="0123abc",
        versions={"python": "3.12.0"},
        processor="Test processor",
        cores=2,
        memory_mb=8000,
        system="Linux",
    )
    return Results(suite, tuple(runs), tuple(absent), (machine,))


def board(*runs, instances=None, missing=()):
    """The leaderboard of ``runs``."""
    return rank(results(runs, instances, missing))


def save(folder, stored):
    """Write `results` to ``folder`` as the harness would."""
    store = Store(folder)
    store.save_suite(stored.suite)
    store.save_provenance(stored.provenance[0])
    for made in stored.runs:
        store.save_run(made)
    return folder


def random_results(solvers, instances, seeds):
    """A large suite in which later solvers tend to be worse and slower, and sometimes fail."""
    rng = random.Random(1)
    bounds = [round(10 ** rng.uniform(0.5, 2.5)) for _ in range(instances)]
    yards = [instance(f"yard-{n}", bound, containers=20 * bound) for n, bound in enumerate(bounds)]
    runs = [
        _random_run(rng, weakness, yard, seed)
        for yard in yards
        for weakness in range(solvers)
        for seed in range(seeds)
    ]
    return results(runs, yards)


def _random_run(rng, weakness, yard, seed):
    solver, bound = f"solver-{weakness}", yard.certified_bound
    if weakness % 4 == 3 and bound * rng.random() > 50:
        return run(solver, on=yard.name, seed=seed, status="timeout", runtime_s=LIMIT_S + 1)
    trucks = round(bound * (1 + 0.04 * weakness * rng.random()))
    best_s = min(bound * 2**weakness * rng.uniform(1, 3) / 5000, 0.9 * LIMIT_S)
    co2_kg = bound * rng.uniform(2000, 2010)
    trace = [TracePoint(best_s / 1.5**n, trucks + n, co2_kg) for n in range(10, -1, -1)]
    times = {"time_to_best_s": best_s, "runtime_s": min(2 * best_s, LIMIT_S)}
    return run(solver, trucks, yard.name, seed=seed, co2_kg=co2_kg, trace=trace, **times)
