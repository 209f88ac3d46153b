"""The general solvers where they have stalled or grown before."""

from statistics import median

import numpy as np
import pytest

from draybench.instances import generate
from draybench.solvers import solve
from support import order, terminal, two_vessels
from support.memory import resident_peak_mb


@pytest.mark.parametrize("threads", [1, 2, 8])
def test_cpsat_on_40_small_ports(record, threads):
    ports = [generate("port", terminals=3, seed=seed) for seed in range(701, 741)]
    results = [solve(port, "cpsat", threads=threads, time_limit=3) for port in ports]
    proven = sum(result.status == "optimal" for result in results)
    name = f"cpsat, threads={threads}, median {median(r.runtime_s for r in results):.2f} s"
    record(f"{name}, ports proven in 3 s", proven, at_least=39)


def test_the_flow_model_with_3500_orders_in_one_period(record):
    windows = np.sort(np.random.default_rng(1).integers(60, 5000, (3500, 2))).tolist()
    orders = [
        order(f"O{n}", "A", 1, opens, closes + 60) for n, (opens, closes) in enumerate(windows)
    ]
    pier = terminal("A", 15, 5, 5, len(orders))
    problem = two_vessels(period_min=5760, periods=1, terminals=[pier], orders=orders)
    peak_mb = resident_peak_mb(solve, problem, time_limit=10, threads=2)
    record("colgen on one long period, resident peak in MB", peak_mb, at_most=500)
