"""A hash of all the code that can affect a solver, so that old runs never answer for new code."""

import shutil
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from hashlib import file_digest
from importlib.metadata import PackageNotFoundError, version
from os.path import isfile  # Path.is_file raises on an argument too long for a file's name.
from pathlib import Path

from ...solvers.registry import BUILT_IN, solver_class, solver_target
from .jobs import digest
from .solver_spec import SolverSpec
from .solver_table import matching_files
from .storage.store import LOCK

SOURCE = Path(__file__).parents[2]
LIBRARIES = ("numpy", "scipy", "numba", "highspy", "ortools", "pyomo")
_LARGE_BYTES = 2**20


def library_versions(names: Iterable[str]) -> dict[str, str]:
    """Return the versions of those of ``names`` that are installed."""
    versions = {}
    for name in names:
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return versions


def class_version(name: str) -> str:
    """Import the solver ``name``, for the first time in this process, and return its version.

    It covers our model and solvers and the libraries behind them. For a plug-in it also covers its
    whole package, and what that imports: by content, or by version number if installed.
    """
    before = set(sys.modules)
    solver_class(name)
    ours = [sorted((SOURCE / part).rglob("*.py")) for part in ("model", "solvers")]
    extra = BUILT_IN[name].libraries if name in BUILT_IN else ()
    parts = [sys.version_info[:2], library_versions([*LIBRARIES, *extra]), *map(_contents, ours)]
    own, *inside = solver_target(name).partition(":")[0].strip().split(".")
    if name in BUILT_IN:  # One of them is an example, and so lies outside the solvers.
        parts.append(_contents([SOURCE.joinpath(*inside).with_suffix(".py")]))
    else:
        imported = {module for module in sys.modules.keys() - before if "." not in module} | {own}
        for package in sorted(imported - sys.stdlib_module_names - {"draybench"}):
            parts.append(_package_version(package, by_content=package == own))
    return digest(*parts)


def command_version(spec: SolverSpec) -> str:
    """Return a hash of the program, and of each file that its arguments name."""
    command = spec.arguments()
    named = [spec.home / part for word in command[1:] for part in (word, word.split("=")[-1])]
    return digest(_contents([find_program(spec) or Path(), *dict.fromkeys(named)]))


def listed_version(spec: SolverSpec) -> str:
    """Return a hash of the files and folders listed under ``files``."""
    paths = (path for pattern in spec.files for path in matching_files(pattern, spec.home))
    return digest(sorted(_contents(file for path in paths for file in _files(path))))


def find_program(spec: SolverSpec) -> Path | None:
    """Return the file behind a command's first word: in the suite's folder, or on the PATH."""
    word = spec.arguments()[0]
    is_bare = Path(word).name == word
    found = (is_bare and shutil.which(word)) or shutil.which(str(spec.home / word))
    if found:
        return Path(found).absolute()
    return spec.home / word if isfile(spec.home / word) else None  # noqa: PTH113


def _package_version(package: str, by_content: bool) -> object:
    namespace = getattr(sys.modules[package], "__dict__", {})
    places = namespace.get("__path__") or filter(None, [namespace.get("__file__")])
    paths = [Path(place) for place in places]
    installed = [sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")]
    if not by_content and all(any(map(path.is_relative_to, installed)) for path in paths):
        return namespace.get("__version__")
    return _contents(file for path in paths for file in _files(path))


def _files(path: Path) -> Iterator[Path]:
    """Yield the files at or under ``path``, but no caches, hidden files or results."""
    if path.name == "__pycache__" or (path / LOCK).exists():
        return
    if not path.is_dir():
        yield path
        return
    for child in sorted(path.iterdir()):
        if not child.name.startswith(".") and not (child.is_symlink() and child.is_dir()):
            yield from _files(child)


def _contents(paths: Iterable[Path]) -> list[tuple[str, str]]:
    contents = []
    for path in filter(isfile, paths):
        with suppress(OSError):
            status = path.stat()
            # Commands are looked at before every run, which is too often to read a large program.
            read = _hash if status.st_size > _LARGE_BYTES else _hash.__wrapped__
            contents.append((path.resolve().name, read(path, status.st_size, status.st_mtime_ns)))
    return contents


@cache
def _hash(path: Path, *_stamp: int) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()
