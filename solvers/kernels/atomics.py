"""Counters that the threads inside kernels can share, which Numba does not offer on a processor."""

from threading import Lock
from typing import Any

from numba import config, types
from numba.extending import intrinsic

_ORDER = "seq_cst"
_INTERPRETED = vars(config)["DISABLE_JIT"]
_LOCK = Lock()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    counters = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(counters.data, [arguments[1]])


def _read(_: Any, counters: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, *call: Any) -> Any:
        return builder.load_atomic(_address(context, builder, *call), _ORDER, 8)

    return types.int64(counters, types.intp), build


def _replace(_: Any, counters: Any, index: Any, old: Any, new: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.extract_value(builder.cmpxchg(address, *arguments[2:], _ORDER), 1)

    return types.boolean(counters, types.intp, types.int64, types.int64), build


def _add(_: Any, counters: Any, index: Any, amount: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.atomic_rmw("add", address, arguments[2], _ORDER)

    return types.int64(counters, types.intp, types.int64), build


def _read_in_python(counters: Any, index: int) -> int:
    return counters[index]


def _replace_in_python(counters: Any, index: int, old: int, new: int) -> bool:
    with _LOCK:
        if replaces := counters[index] == old:
            counters[index] = new
    return replaces


def _add_in_python(counters: Any, index: int, amount: int) -> None:
    with _LOCK:
        counters[index] += amount


atomic_read: Any = _read_in_python if _INTERPRETED else intrinsic(_read)
"""``atomic_read(counters, index)`` returns a counter as another thread last left it."""

atomic_replace: Any = _replace_in_python if _INTERPRETED else intrinsic(_replace)
"""``atomic_replace(counters, index, old, new)`` returns whether it replaced ``old``."""

atomic_add: Any = _add_in_python if _INTERPRETED else intrinsic(_add)
"""``atomic_add(counters, index, amount)`` adds to a counter."""
