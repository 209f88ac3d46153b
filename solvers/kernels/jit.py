"""How every kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from .cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile ``function`` on first use and cache it on disk. It runs without the GIL."""
    compiled: Any = njit(nogil=True, error_model="numpy")(function)
    compiled._cache = KernelCache(compiled)
    return cast(F, compiled)


def inner(function: F) -> F:
    """Compile a step of a hot loop, which allocates nothing and is called by kernels only.

    Numba would otherwise count references to every array of every named tuple at each call, and
    that can cost more than the step itself.
    """
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, njit(error_model="numpy", forceinline=True, **options)(function))
