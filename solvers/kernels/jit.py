"""How every kernel is compiled, and how it is called: in short batches.

Python sees neither Ctrl-C nor a deadline while a kernel runs.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from time import perf_counter
from typing import Any, TypeVar, cast

from numba import njit

from ..interface import Budget

F = TypeVar("F", bound=Callable[..., Any])
_BATCH_S = 0.01


def kernel(function: F) -> F:
    """Compile ``function`` on first use and cache it on disk. It runs without the GIL."""
    compiled: Any = njit(nogil=True, error_model="numpy")(function)
    with suppress(ImportError):  # It rests on private parts of Numba, and only saves time.
        from .cache import KernelCache

        compiled._cache = KernelCache(compiled)
    return cast(F, compiled)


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
