"""Nothing is lost, and nothing is done twice."""

import errno
import os
import signal

import psutil
import pytest

from draybench.model import InputError
from support.suites import (
    NO_FIGURES,
    add_plug_ins,
    await_daemon,
    eventually,
    is_gone,
    linux_only,
    new_store,
    outcomes,
    program,
    run,
    scripted,
    start_bench,
    write_suite,
)


@pytest.fixture
def folder(tmp_path):
    return add_plug_ins(tmp_path)


@pytest.fixture
def store(folder):
    return new_store(folder / "out")


def made(runs):
    return sorted((run.solver, run.seed) for run in runs)


def test_only_what_is_missing(folder, store):
    """Reordering and relabelling repeat nothing; new seeds, crashes and damage are run."""
    five, fails = program("five", label="five"), program("fail", label="fails")
    once = program("seven", label="once") | {"deterministic": True}
    first = run(write_suite(folder, five, fails, once, seeds=[2, 3]), store)
    assert made(first) == [("fails", 2), ("fails", 3), ("five", 2), ("five", 3), ("once", 2)]

    damaged = next(r for r in first if (r.solver, r.seed) == ("five", 3))
    (store.folder / "records" / f"{damaged.key}.json").write_text('{"format": "dray')
    again = run(write_suite(folder, once, fails, five | {"label": "5"}, seeds=[3, 1, 2]), store)
    assert made(again) == [("5", 1), ("5", 3), ("fails", 1), ("fails", 2), ("fails", 3)]
    assert {r.solver for r in store.results().runs} == {"5", "fails", "once"}


def test_changed_code_is_run_again(folder, store):
    """Editing a module that a plug-in imports repeats that plug-in's runs and no others."""
    (folder / "helper.py").write_text("ACTIONS = ('plan',)\n")
    (folder / "mine.py").write_text(
        "import helper, scripted\n"
        "class Mine:\n"
        "    solve = scripted.Scripted(helper.ACTIONS).solve\n"
    )
    path = write_suite(folder, {"name": "mine:Mine"}, program("five"))
    run(path, store)
    (folder / "helper.py").write_text("ACTIONS = ('overlap',)\n")
    assert [(r.solver, r.status) for r in run(path, store, fresh=True)] == [
        ("mine:Mine", "invalid")
    ]
    assert [r.status for r in store.results().runs] == ["invalid", "feasible"]


@linux_only
def test_killed_suite_resumes(folder, store):
    """After kill -9 and after Ctrl-C no process is left, and the suite ends as an unbroken one."""
    solver = scripted("count", "stall-at 3", "stall-at 5", "seeded-plan")
    path = write_suite(folder, solver, seeds=[1, 2, 3, 4, 5, 6])
    for blow, status, stored in [(signal.SIGKILL, -9, 2), (signal.SIGINT, 130, 3)]:
        with start_bench(path, store) as harness:
            daemon = await_daemon(folder)
            family = [daemon, *psutil.Process(harness.pid).children(recursive=True)]
            harness.send_signal(blow)
            assert "Traceback" not in harness.communicate()[1]
        assert harness.returncode == status
        eventually(lambda family=family: all(map(is_gone, family)))
        assert len(store.results().runs) == stored
        (folder / "daemon.pid").unlink()

    assert len(run(path, store)) == 3
    unbroken = new_store(folder / "unbroken")
    run(path, unbroken)
    assert outcomes(store) == outcomes(unbroken)
    assert {trucks for *_, trucks, _ in outcomes(store)} == {6, 7}


def test_two_harnesses_on_one_folder(folder, store):
    """A second harness waits for the first, and then has nothing left to do but report."""
    path = write_suite(folder, scripted("count", "plan"), seeds=[1, 2])
    with store.locked():
        second = start_bench(path, store, first=NO_FIGURES)
        assert "Waiting for another draybench" in second.stderr.readline()
        run(path, store)
    ranking, progress = second.communicate()
    assert second.returncode == 0
    assert "scripted" in ranking and "2 are already stored" in progress
    assert len((folder / "calls.txt").read_text().splitlines()) == 2
    assert all((store.folder / name).exists() for name in ("index.html", "runs.csv"))


def test_full_disk(folder, store, monkeypatch):
    """A full disk ends the suite with a message, and leaves whole files and every stored run."""
    path, sync = write_suite(folder, program("five"), seeds=[1, 2, 3]), os.fsync

    def sync_until_full(descriptor):
        if len(list(store.folder.glob("records/*.json"))) > 2:  # The bound and two runs.
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        sync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", sync_until_full)
        with pytest.raises(InputError, match="no space left"):
            run(path, store)
    assert len(store.results().runs) == 2
    assert not list(store.folder.rglob("*.tmp"))
    assert len(run(path, store)) == 1
