"""A cached kernel never runs old code, and a fault of the cache is only a miss."""

import os
import runpy
import subprocess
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


INTRINSIC = """
from typing import NamedTuple
from numba import types
from numba.extending import intrinsic

class Pair(NamedTuple):
    tens: int
    ones: int

def factor():
    return 10

@intrinsic
def scaled(_, number):
    def build(context, builder, signature, arguments):
        return builder.mul(arguments[0], arguments[0].type(factor()))

    return types.int64(number), build
"""


@pytest.mark.parametrize(
    ("old", "new", "answer"), [("mul", "add", 16), ("return 10", "return 100", 402)]
)
def test_a_change_in_an_intrinsic_or_its_helper_is_noticed(run, old, new, answer):
    found = [run(INTRINSIC), run(INTRINSIC), run(INTRINSIC.replace(old, new))]
    assert found == [(42, False), (42, True), (answer, False)]


@pytest.mark.parametrize("private", ["_reduce", "_rebuild"])
def test_a_numba_without_a_private_name_only_loses_the_cache(run, monkeypatch, private):
    monkeypatch.delattr(f"numba.core.compiler.CompileResult.{private}")
    assert [run(), run()] == [(42, False)] * 2


def test_so_does_one_without_a_private_module(run, monkeypatch):
    monkeypatch.delitem(sys.modules, "draybench.solvers.kernels.cache", raising=False)
    monkeypatch.setitem(sys.modules, "numba.misc.appdirs", None)
    assert [run(), run()] == [(42, False)] * 2


def test_an_inner_step_can_be_called_from_python(run):
    """Its compiled form has no entry for Python."""
    run()
    assert (sys.modules["called"].scaled(4), sys.modules["called"].scaled(0.5)) == (40, 5)


def test_solvers_run_without_the_compiler():
    """The black box compiles its kernel by hand, and the colony's threads share counters."""
    code = (
        "from draybench.instances import load; from draybench.solvers import solve\n"
        "for name in 'random', 'aco': print(solve(load('tiny-2-1'), name, evaluations=30).trucks)"
    )
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-W", "ignore", "-c", code]
    assert subprocess.check_output(command, env=environment, text=True).split() == ["2", "2"]
