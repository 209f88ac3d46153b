"""A process that makes one run at a time, and never runs a solver's code itself.

It keeps warm workers, enforces the limits and checks the plans. When the harness goes, by whatever
means, the pipe to it closes and the supervisor kills everything below itself.
"""

import os
import pickle
import shutil
import signal
import traceback
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NoReturn

from ....model import InputError
from ....solvers.core.child_process import connect, listen, send
from ....solvers.solve import unsupported
from ..jobs import Description, Failure, Finished, Job, Probe
from ..storage.provenance import calibration_s, this_machine
from .cores import pinned
from .monitor import monitor
from .outcome_log import read_outcomes
from .processes import adopt_orphans, kill_descendants
from .validation import failed, validate_run
from .worker import JOB_FILE
from .worker_cache import NotStartedError, Worker, WorkerCache

_COMPILING_CPU_S = 8
_OTHER_CODE = "The solver's code has changed since the suite began, or differs on this worker."
_OTHER_FILES = "A file that the command names has changed since the suite began."


def main() -> None:
    """Take the path for a scratch folder, and then serve the harness until it disconnects."""
    requests, replies = connect()
    adopt_orphans()
    supervisor = _Supervisor(scratch=pickle.load(requests))

    def leave(*_: object) -> NoReturn:
        with suppress(OSError, RuntimeError):
            replies.close()  # A run that we are about to kill must not be reported as a crash.
        kill_descendants()
        shutil.rmtree(supervisor.scratch, ignore_errors=True)
        os._exit(0)

    signal.signal(signal.SIGTERM, leave)
    tasks = listen(requests, at_end=leave)
    try:
        while True:
            reply = supervisor.answer(tasks.get())
            with suppress(OSError, ValueError):
                send(replies, reply)
    except Exception:
        if not replies.closed:
            traceback.print_exc()
    leave()


class _Supervisor:
    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self._cache = WorkerCache(self.scratch)

    def answer(self, task: Probe | Job) -> Description | Finished | InputError:
        try:
            self.scratch.mkdir(mode=0o700, exist_ok=True)
            return self._describe(task) if isinstance(task, Probe) else self._run(task)
        except InputError as error:
            return error
        except OSError as error:
            with suppress(OSError):
                self._cache.evict(task.spec.name)
            return InputError(f"{self.scratch.parent}: cannot hold a run's files: {error.strerror}")

    def _describe(self, probe: Probe) -> Description:
        try:
            return self._cache.ask("describe", probe.spec, *probe)
        except NotStartedError as error:
            return Description(failure=error.failure, log=self._cache.evict(probe.spec.name))

    def _run(self, job: Job) -> Finished:
        if job.spec.command and (refusal := unsupported(job.problem, job.spec.supports)):
            return Finished(job.record(status="unsupported", message=refusal.message))
        self._cache.make_room(job.spec)
        try:
            worker, remark = self._warm_worker(job)
            with TemporaryDirectory(dir=self.scratch, ignore_cleanup_errors=True) as folder:
                finished = self._attempt(job, worker, Path(folder), remark)
        except NotStartedError as error:
            finished = failed(job, error.failure, self._cache.evict(job.spec.name))
        return finished._replace(machine=this_machine(), calibration_s=calibration_s())

    def _warm_worker(self, job: Job, may_restart: bool = True) -> tuple[Worker, str]:
        """Return a worker that is ready for ``job``, and any remark for the run's message."""
        spec, cache = job.spec, self._cache
        try:
            description = cache.ask("describe", spec, spec, job.limits)
            changed = job.code_version not in ("", description.code_version)
            # A command may well name a file that it writes itself, such as its log.
            if changed and not spec.command:
                raise NotStartedError(Failure("crashed", _OTHER_CODE))
            worker = cache.worker(spec, job.limits)
            if worker.warm is None:
                worker.mark_warm(warm := cache.ask("warm", spec, spec, job.limits))
                if warm.cpu_s > _COMPILING_CPU_S and may_restart:
                    cache.evict(spec.name)  # A new worker is free of the compiler's memory.
                    return self._warm_worker(job, may_restart=False)
        except InputError as error:
            raise NotStartedError(Failure("crashed", str(error))) from None
        return worker, _OTHER_FILES if changed else ""

    def _attempt(self, job: Job, worker: Worker, folder: Path, remark: str) -> Finished:
        (folder / JOB_FILE).write_bytes(pickle.dumps(job))
        cache, in_place = self._cache, worker.warm is not None and worker.warm.in_place
        others = cache.pids() - worker.pids if in_place else cache.pids()
        with pinned(worker.pids, job.limits.threads):
            started = cache.ask("run", folder, job.spec, job.limits)
            worker.helpers = started.helpers if in_place else ()
            ending, ready = monitor(worker.child, worker.log, started, job.limits, others)
            kill_descendants(cache.pids())
            finished = validate_run(job, read_outcomes(folder), ending, worker.log.take(), remark)
        if not ready or (in_place and (ending.failure or worker.has_leftovers())):
            cache.evict(job.spec.name)
        return finished
