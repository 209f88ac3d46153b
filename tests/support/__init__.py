"""Small problems and a way to run the command, shared by the tests."""

import subprocess
import sys

from draybench.instances import problem_from_dict


def two_vessels_dict(**changes):
    """Two orders that share one terminal's quota. The drive takes 17 minutes."""
    return {
        "format": "draybench-instance",
        "version": 1,
        "name": "two-vessels",
        "period_min": 60,
        "periods": 4,
        "yard": {"loading_min": 10},
        "truck": {
            "speed_kmh": 45,
            "loaded_l_per_km": 0.42,
            "empty_l_per_km": 0.3,
            "idle_l_per_h": 3.0,
            "co2_kg_per_l": 2.69,
        },
        "terminals": [terminal("Pier A", 12.5, [10, 35, 20, 10], 25, [2, 3, 0, 3])],
        "orders": [order("Aurora", "Pier A", 3, 0, 120), order("Borealis", "Pier A", 4, 45, 240)],
    } | changes


def two_vessels(**changes):
    """The problem of `two_vessels_dict`, with any top-level keys replaced."""
    return problem_from_dict(two_vessels_dict(**changes))


def terminal(*values):
    keys = "name", "distance_km", "gate_wait_min", "handling_min", "quota"
    return dict(zip(keys, values, strict=True))


def order(*values):
    keys = "name", "terminal", "containers", "opens_min", "closes_min"
    return dict(zip(keys, values, strict=True))


DRAYBENCH = [sys.executable, "-m", "draybench"]


def draybench(*arguments, **options):
    """Run the command in a process of its own."""
    command = [*DRAYBENCH, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
