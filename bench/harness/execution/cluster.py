"""The same supervisors on a Dask cluster. Tasks and results travel as messages, never as files."""

import logging
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from threading import Lock, Thread
from time import sleep
from typing import Any

import distributed

from ....model import InputError
from ..jobs import Description, Finished
from .pool import Pool, Runner, Task, lost
from .processes import admitted

_CONNECT_TIMEOUT_S = 15
_POLL_S = 1.0

# On a Dask worker: the supervisors of each connected harness, by its client's id.
_pools: dict[str, Pool] = {}
_pools_lock = Lock()


@contextmanager
def cluster_runner(address: str, jobs: int | None) -> Iterator[Runner]:
    """Run tasks on the cluster at ``address``: as many as it has threads, or at most ``jobs``."""
    # It logs a lost connection with a page of tracebacks, where we say so in a line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None

    def gone(error: BaseException) -> InputError:
        cause = f"{type(error).__name__}: {error}"
        return InputError(f"--scheduler {address}: the cluster failed: {cause}")

    def submit(task: Task) -> Future[Any]:
        answer: Future[Any] = Future()

        def settle(remote: distributed.Future) -> None:
            try:
                answer.set_result(remote.result())
            except distributed.KilledWorker:
                answer.set_result(lost(task, "Every cluster worker that tried the run died."))
            except BaseException as error:
                answer.set_exception(error if isinstance(error, InputError) else gone(error))

        try:
            client.submit(_perform, client.id, _Opaque(task), pure=False).add_done_callback(settle)
        except Exception as error:
            raise gone(error) from None
        return answer

    def capacity() -> int:
        try:
            threads: Any = client.nthreads()
        except Exception as error:
            raise gone(error) from None
        return jobs or max(sum(threads.values()), 1)

    with client:
        if not client.nthreads():
            logging.getLogger(__package__).warning("Waiting for the cluster's first worker.")
        yield Runner(submit, capacity)


class _Opaque:
    """Keeps Dask from taking a task apart in search of futures."""

    def __init__(self, task: Task) -> None:
        self.task = task


def _perform(client_id: str, opaque: _Opaque) -> Description | Finished:
    with _pools_lock:
        if client_id not in _pools:
            _pools[client_id] = Pool()
            arguments = client_id, distributed.get_client()
            Thread(target=_close_when_gone, args=arguments, daemon=True).start()
        pool = _pools[client_id]
    with admitted(opaque.task.limits.threads):
        return pool.perform(opaque.task)


def _close_when_gone(client_id: str, client: distributed.Client) -> None:
    """End a harness's runs and warm workers once it has left, even if it was killed."""
    with suppress(Exception):  # With no scheduler, no result could reach the harness either.
        while _is_connected(client_id, client):
            sleep(_POLL_S)
    with _pools_lock:
        pool = _pools.pop(client_id)
    pool.close()


def _is_connected(client_id: str, client: distributed.Client) -> bool:
    events: Any = client.get_events(client_id)
    return all(event.get("action") != "remove-client" for _, event in events)
