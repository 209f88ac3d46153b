"""Reading grows in step with the input: compare the times and peaks across the sizes."""

from dataclasses import replace

import pytest

from draybench.instances import load, save
from draybench.model import Drivers
from support import order, terminal, two_vessels
from support.memory import resident_peak_mb

HOURS = 31 * 24


def month(terminals):
    """Hourly quotas and waits for 31 days, and ten orders of 100 containers a terminal."""
    hourly = [hour % 24 for hour in range(HOURS)]
    return two_vessels(
        periods=HOURS,
        terminals=[terminal(f"T{t}", 20, hourly, 15, hourly) for t in range(terminals)],
        orders=[order(f"V{o}", f"T{o // 10}", 100, o, o + 4000) for o in range(10 * terminals)],
    )


@pytest.mark.parametrize("terminals", [50, 150, 500])
@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_reading_a_month(benchmark, record, tmp_path, suffix, terminals):
    """The largest has 500 terminals, 5,000 orders and 500,000 containers."""
    problem, path = month(terminals), tmp_path / f"month{suffix}"
    save(problem, path)
    benchmark.group = f"reading {suffix}"
    assert benchmark.pedantic(load, (path,), rounds=2) == problem
    size = f"{path.stat().st_size / 2**20:.1f} MB of {suffix}"
    record(f"reading {size}, resident peak in MB", resident_peak_mb(load, path))


@pytest.mark.parametrize("terminals", [15, 50, 150])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_reading_a_row_for_each_period(benchmark, tmp_path, suffix, terminals):
    """With drivers, the quotas are written as a table of their own, here of up to 111,600 rows."""
    problem, path = (
        replace(month(terminals), drivers=Drivers(660, 660)),
        tmp_path / f"month{suffix}",
    )
    save(problem, path)
    benchmark.group = f"reading rows of {suffix}"
    assert benchmark.pedantic(load, (path,), rounds=2) == problem
