"""How every kernel is compiled, and how it is called: in short batches.

Python sees neither Ctrl-C nor a deadline while a kernel runs.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from functools import cache, partial
from time import perf_counter
from typing import Any, TypeVar, cast

from numba import njit, typeof, types
from numba.core.event import Listener, install_listener
from numba.extending import is_jitted

from ...model.collector import collector_paused
from ..interface import Budget

F = TypeVar("F", bound=Callable[..., Any])
_BATCH_S = 0.01


def kernel(function: F) -> F:
    """Compile ``function`` on first use and cache it on disk. It runs without the GIL."""
    options: dict[str, Any] = {"no_cfunc_wrapper": True}
    compiled: Any = njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(ImportError):  # It rests on private parts of Numba, and only saves time.
        from .cache import KernelCache

        compiled._cache = KernelCache(compiled)
    if compiled is not function:
        compiled.compile = collector_paused()(compiled.compile)  # It saves a sixth of the time.
    return cast(F, compiled)


def on_compiling(call: Callable[[], None]) -> AbstractContextManager[Any]:
    """Within the block, make ``call`` whenever Numba begins to compile what the cache lacks."""

    class Caller(Listener):
        def on_start(self, event: Any) -> None:
            call()

        def on_end(self, event: Any) -> None:
            pass

    return install_listener("numba:compile", Caller())


def inner(function: F) -> F:
    """Compile a step of a hot loop, which allocates nothing. Called from Python, it runs as Python.

    Numba would otherwise count references to every array of every named tuple at each call, and
    that can cost more than the step itself.
    """
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled: Any = njit(error_model="numpy", forceinline=True, **options)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is.
        compiled.__class__ = _interpreted_for_python(type(compiled))
    return cast(F, compiled)


@cache
def _interpreted_for_python(dispatcher: type) -> type:
    """Without a wrapper for Python, Numba's own call would jump to a null pointer."""

    class Inner(dispatcher):
        def __call__(self, *arguments: Any, **options: Any) -> Any:
            return self.py_func(*arguments, **options)

        def get_call_template(self, arguments: Any, options: Any) -> Any:
            """Compile once for all constants, where Numba would compile for each."""
            plain = tuple(types.unliteral(argument) for argument in arguments)
            return super().get_call_template(plain, options)

    return Inner


def batches(steps: int, budget: Budget) -> Iterator[int]:
    """Split ``steps`` into batches that each take a moment, and stop when the budget ends.

    The split depends on the clock, so the work must give the same result however it is split.
    """
    size = 1
    while steps > 0 and not budget.expired():
        started = perf_counter()
        size = min(size, steps)
        yield size
        steps -= size
        size = max(int(size * min(_BATCH_S / (perf_counter() - started + 1e-9), 32)), 1)


def bound_kernel(function: Any, *fixed: Any) -> Callable[..., Any]:
    """Return a kernel with its first arguments given, whose other arguments never change type.

    Their types are then worked out only in the first call, which saves more than a small kernel
    takes.
    """
    if not is_jitted(function):
        return partial(function, *fixed)
    compiled = None

    def call(*others: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            compiled = function.compile(tuple(map(typeof, (*fixed, *others))))
        return compiled(*fixed, *others)

    return call
