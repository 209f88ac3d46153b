"""A Python solver that behaves as badly as it is told to."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from random import Random, random
from threading import Thread

import numpy as np
import psutil

from draybench.model import Trip
from draybench.solvers import Outcome
from draybench.solvers.core.bookings import match
from draybench.solvers.core.costs import costed_slots

calls = []


def plan(problem, trucks=None):
    """Give each container a truck of its own, or share out ``trucks`` with no regard for time."""
    slots = costed_slots(problem)
    booked = np.repeat(np.arange(len(slots.order)), match(slots))
    return [
        Trip(
            number % (trucks or len(booked)) + 1,
            problem.orders[slots.order[slot]].name,
            slots.period[slot] + 1,
            slots.first_start[slot],
        )
        for number, slot in enumerate(booked)
    ]


def hang():
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    time.sleep(600)


def daemonise(pid_file):
    """Leave a process that has no parent and a session of its own."""
    code = "import os, time; print(os.getpid(), flush=True); time.sleep(600)"
    launch = f"import subprocess, sys; subprocess.Popen([sys.executable, '-c', {code!r}])"
    command = [sys.executable, "-c", launch]
    launcher = subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True)
    Path(f"{pid_file}.draft").write_bytes(launcher.stdout.readline())
    launcher.wait()
    Path(f"{pid_file}.draft").replace(pid_file)


@dataclass(frozen=True)
class Scripted:
    """Performs the ``actions`` in order. Any files that they use are in the suite's folder."""

    actions: tuple[str, ...] = ("plan",)

    def solve(self, problem, budget):
        held = []
        for action in self.actions:
            match action.split():
                case ["plan"]:
                    budget.report(Outcome(plan(problem)))
                case ["seeded-plan"]:
                    trips = plan(problem)
                    first, *_, last = sorted(trips, key=lambda trip: trip.start_min)
                    shared = Random(budget.seed).random() < 0.5
                    trips[trips.index(last)] = last._replace(truck=first.truck) if shared else last
                    budget.report(Outcome(trips))
                case ["overlap"]:
                    budget.report(Outcome(plan(problem, trucks=1)))
                case ["bound", value]:
                    budget.report(Outcome(trucks_bound=int(value)))
                case ["claim", status]:
                    budget.report(Outcome(status=status))
                case ["rubbish"]:
                    return "the answer"
                case ["raise"]:
                    raise RuntimeError(f"cannot open {Path(__file__).absolute()}")
                case ["wrap"]:
                    raise RuntimeError("it failed") from ValueError("wrong shape")
                case ["exit"]:
                    sys.exit()
                case ["abort"]:
                    os.kill(os.getpid(), signal.SIGKILL)
                case ["kill-worker"]:
                    os.kill(os.getppid(), signal.SIGKILL)
                    hang()
                case ["kill-supervisor-once"]:
                    if not Path("killed").exists():
                        Path("killed").touch()
                        psutil.Process().parent().parent().kill()
                        hang()
                case ["fill-disk"]:
                    import resource

                    resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))
                case ["hang"]:
                    hang()
                case ["await-stop"]:
                    budget.stop.wait()
                case ["sleep", seconds]:
                    time.sleep(float(seconds))
                case ["hold", megabytes]:
                    held.append(b"x" * (int(megabytes) * 2**20))
                case ["leak", megabytes]:
                    calls.append(b"x" * (int(megabytes) * 2**20))
                case ["flood"]:
                    print("first", "x" * 2**23, "last")
                case ["pool"]:
                    with multiprocessing.get_context("fork").Pool(1) as pool:
                        pool.map(abs, [1])
                case ["daemon"]:
                    daemonise("daemon.pid")
                case ["introspect"]:
                    cores, threads = len(os.sched_getaffinity(0)), os.environ["OMP_NUM_THREADS"]
                    budget.report(Outcome(message=f"{cores} {threads} {len(calls)}"))
                    calls.append(None)
                case ["draw"]:
                    budget.report(Outcome(message=f"{random()} {np.random.rand()}"))
                case ["allocator"]:
                    settings = [name for name in os.environ if name.startswith("MALLOC_")]
                    budget.report(Outcome(message=f"Allocator settings: {settings}"))
                case ["plan-after", evaluations]:
                    budget.report(Outcome(plan(problem), evaluations=np.int64(evaluations)))
                case ["spend"]:
                    budget.report(Outcome(evaluations=budget.evaluations))
                case ["greedy-start"]:
                    budget.report(Outcome(plan(problem), greedy_start=True))
                case ["count"]:
                    with Path("calls.txt").open("a") as file:
                        print(problem.name, budget.seed, file=file)
                case ["stall-at", call]:
                    if len(Path("calls.txt").read_text().splitlines()) == int(call):
                        daemonise("daemon.pid")
                        hang()
                case _:
                    raise ValueError(action)
        return Outcome()


@dataclass(frozen=True)
class Threaded(Scripted):
    """Warms up a thread, which no fork would have."""

    def warm_up(self):
        if not hasattr(Threaded, "thread"):
            Threaded.thread = Thread(target=time.sleep, args=(600,), daemon=True)
            Threaded.thread.start()

    def solve(self, problem, budget):
        assert Threaded.thread.is_alive()
        return super().solve(problem, budget)


class Helped(Scripted):
    """Warms up a process, and says which in its message. Its ``actions`` are code for that one."""

    helper = None

    def warm_up(self):
        loop = "while True: exec(input()); print(flush=True)"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        Helped.helper = Helped.helper or subprocess.Popen([sys.executable, "-c", loop], **pipes)
        self.order("pass")

    def order(self, code):
        print(code, file=self.helper.stdin)
        self.helper.stdout.readline()

    def solve(self, problem, budget):
        for code in self.actions:
            self.order(code)
        return Outcome(message=str(self.helper.pid))


class Repeatable(Scripted):
    deterministic = True


class NeverReady(Scripted):
    def warm_up(self):
        hang()
