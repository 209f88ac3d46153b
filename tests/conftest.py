"""Repeatable property tests, and what keeps the suite quick."""

import gc

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # As in the command, which spares many futile collections.

# One worker compiles most kernels in the first file. Meanwhile the other has files that need none,
# or else both would compile the same. Long files come next, so that the workers end together.
FIRST = (
    "tests/solvers/test_every_solver.py",
    "tests/model/",
    "tests/bench/report/",
    "tests/bench/harness/execution/",
    "tests/instances/",
    "tests/solvers/analysis/",
    "tests/bench/",
    "tests/test_docs.py",
    "tests/cli/",
    "tests/solvers/",
)


def pytest_configure(config):
    config.option.loadscopereorder = False  # Or else xdist sorts files by their number of tests.


def pytest_collection_modifyitems(items):
    def place(item):
        return next((n for n, path in enumerate(FIRST) if item.nodeid.startswith(path)), len(FIRST))

    items.sort(key=place)


@pytest.fixture
def svg_only(monkeypatch):
    """Reports get their figures in one format, which draws all that the others would."""
    for module in "files", "render.figures":
        monkeypatch.setattr(f"draybench.bench.report.{module}.SUFFIXES", [".svg"])
