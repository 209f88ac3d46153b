"""Compiled kernels on disk. A kernel never runs old code, and any fault is only a cache miss.

Numba's own cache watches one file, so it misses a change in a function that is called or in the
fields of a named tuple. It also trusts an index that it writes before the data, and lets a damaged
file or a full disk stop the program. Here each entry is one file that vouches for itself.
"""

import inspect
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any
from uuid import uuid4

import llvmlite
import numba
import numpy as np
from numba.core import config, serialize, types
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.misc.appdirs import user_cache_dir

_SEAL_BYTES = sha256().digest_size
_VERSIONED = {"numba", "llvmlite", "numpy", *sys.stdlib_module_names}


class KernelCache(NullCache):
    """Stands in for a dispatcher's cache."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the kernel as compiled for the argument types ``sig``, or None."""
        with suppress(Exception):  # Numba's private names may change in any release.
            target_context.refresh()
            for path in self._paths(sig):
                with suppress(OSError):
                    content = path.read_bytes()
                    seal = content[:_SEAL_BYTES]
                    payload = content[_SEAL_BYTES:]
                    if seal == self._seal(sig, payload):
                        return CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Store the compiled kernel in the first folder that takes it."""
        with suppress(Exception):
            payload = serialize.dumps(cres._reduce())
            content = self._seal(sig, payload) + payload
            for path in self._paths(sig):
                if _written(path, content):
                    return

    def _paths(self, sig: Any) -> list[Path]:
        """Name one file for each kernel, signature and machine, which newer code overwrites."""
        function = self._kernel.py_func
        processor = self._kernel.targetctx.codegen().magic_tuple()
        source = Path(function.__code__.co_filename)
        variant = repr((str(source), sig, processor, sys.version_info[:2])).encode()
        name = f"{source.stem}.{function.__name__}.{sha256(variant).hexdigest()[:12]}.kernel"
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        folders = [chosen] if chosen else [source.parent / "__pycache__", user_cache_dir("numba")]
        return [Path(folder) / name for folder in folders]

    def _seal(self, sig: Any, payload: bytes) -> bytes:
        """Hash the machine code with all that it was compiled from."""
        versions = numba.__version__, llvmlite.__version__, np.__version__, sys.version
        settings: Any = config
        sources = [versions, settings.BOUNDSCHECK, *_fields(sig), *_code(self._kernel, set())]
        return sha256(repr(sources).encode() + payload).digest()


def _written(path: Path, content: bytes) -> bool:
    draft = path.with_suffix(f".{uuid4().hex[:8]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    return True


def _fields(argument_types: Any) -> Iterator[object]:
    """Yield the field names of named tuples, which their types' own names leave out."""
    for each in argument_types:
        if isinstance(each, types.BaseTuple):
            yield getattr(each, "fields", None)
            yield from _fields(each)


def _code(function: Any, seen: set[Any]) -> Iterator[object]:
    """Yield the code of a kernel or an intrinsic, and each function and constant that it names."""
    source = inspect.unwrap(function)
    yield source.__qualname__
    if source in seen:
        return
    seen.add(source)
    yield sorted(getattr(function, "targetoptions", {}).items()), source.__defaults__
    blocks = [source.__code__]
    for block in blocks:
        blocks += [value for value in block.co_consts if isinstance(value, CodeType)]
        constants = [value for value in block.co_consts if not isinstance(value, CodeType)]
        yield block.co_code, block.co_names, block.co_varnames, constants
        values = [source.__globals__.get(name) for name in block.co_names]
        modules = [v for v in values if isinstance(v, ModuleType) and _may_change(v.__name__)]
        values += [vars(module).get(name) for module in modules for name in block.co_names]
        for value in values:
            yield from _named(value, seen)


def _named(value: Any, seen: set[Any]) -> Iterator[object]:
    source = inspect.unwrap(value) if callable(value) else None
    if inspect.isfunction(source) and _may_change(source.__module__):
        yield from _code(value, seen)
    elif isinstance(value, ModuleType) or callable(value):
        yield [getattr(value, key, None) for key in ("__name__", "_fields", "_field_defaults")]
    else:
        yield value.tolist() if isinstance(value, np.ndarray) else value


def _may_change(module: str) -> bool:
    """Whether a module's code can change while the versions in the seal stay the same."""
    return module.partition(".")[0] not in _VERSIONED
