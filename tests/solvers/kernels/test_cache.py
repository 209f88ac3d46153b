"""A cached kernel never runs old code, and a fault of the cache is only a miss."""

import runpy
import sys
from pathlib import Path
from types import ModuleType

import pytest

CALLED = """
from typing import NamedTuple
from draybench.solvers.kernels.jit import inner

FACTOR = 10

class Pair(NamedTuple):
    tens: int
    ones: int

@inner
def scaled(number):
    return FACTOR * number
"""
KERNEL = """
from called import scaled
from draybench.solvers.kernels.jit import kernel

@kernel
def number(pair):
    return scaled(pair.tens) + pair.ones
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Load the two files afresh, as a new process would; return the answer and if it was cached."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "kernel.py").write_text(KERNEL)

    def load_and_call(called=CALLED):
        monkeypatch.setitem(sys.modules, "called", module := ModuleType("called"))
        exec(called, vars(module))
        monkeypatch.setitem(sys.modules, "kernel", ModuleType("kernel"))
        number = runpy.run_path(str(tmp_path / "kernel.py"), run_name="kernel")["number"]
        return number(module.Pair(4, 2)), bool(number.stats.cache_hits)

    return load_and_call


@pytest.mark.parametrize(
    ("old", "new", "answer"),
    [
        ("FACTOR = 10", "FACTOR = 100", 402),
        ("FACTOR * number", "FACTOR + number", 16),
        ("tens: int\n    ones: int", "ones: int\n    tens: int", 24),
    ],
    ids=["constant", "called function", "order of fields"],
)
def test_a_change_in_another_file_is_noticed(run, old, new, answer):
    """Until the change, the cache is used."""
    assert [run(), run(), run(CALLED.replace(old, new))] == [
        (42, False),
        (42, True),
        (answer, False),
    ]


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:-1] + b"?"])
def test_a_damaged_file_is_a_miss_and_is_mended(run, tmp_path, damage):
    run()
    (entry,) = (tmp_path / "cache").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [run(), run()] == [(42, False), (42, True)]


@pytest.mark.parametrize("step", ["mkdir", "write_bytes", "replace"])
def test_a_failed_save_is_tried_once_and_leaves_no_old_code_in_force(
    run, tmp_path, monkeypatch, step
):
    """Windows answers so in a read-only folder, where `tempfile` would try for ever."""
    run()
    edited, tries = CALLED.replace("= 10", "= 100"), []

    def refuse(*_, **__):
        tries.append(step)
        raise PermissionError

    with monkeypatch.context() as read_only:
        read_only.setattr(Path, step, refuse)
        assert run(edited) == (402, False)
    assert (len(tries), len(list((tmp_path / "cache").iterdir()))) == (1, 1)
    assert run(edited) == (402, False)
