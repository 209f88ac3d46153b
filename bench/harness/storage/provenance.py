"""What made a run, in words fit to publish: no absolute path and no host's name."""

import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path
from random import Random
from statistics import median
from timeit import repeat
from typing import Any

import psutil

from ....solvers.core.threads import available_cores
from ....solvers.registry import BUILT_IN
from ..code_version import LIBRARIES, SOURCE, library_versions

_NEVER_RUN = "README.md", "benchmarks", "docs", "results", "tests"
_FOLDERS = re.compile(r"(?<![\w.~}/)\]])(?:[A-Za-z]:\\|/)(?:[^\s/\\'\"]+[/\\])+")


@cache
def this_machine() -> dict[str, Any]:
    """Return the fields of a `Provenance` that depend on where a run is made."""
    extras = (library for entry in BUILT_IN.values() for library in entry.libraries)
    libraries = library_versions(["draybench", *LIBRARIES, *extras])
    return {
        "commit": last_commit(SOURCE),
        "versions": {"python": platform.python_version()} | libraries,
        "processor": _processor(),
        "cores": available_cores(),
        "memory_mb": psutil.virtual_memory().total // 2**20,
        "system": f"{platform.system()} {platform.machine()}",
    }


@cache
def calibration_s() -> float:
    """Return this machine's time to sort a fixed list, which a release of Python hardly changes.

    It is wall time, as a run's limit is, so a machine that is busy with other work counts as slow.
    """
    dice = Random(0)
    numbers = [dice.random() for _ in range(100_000)]
    return round(median(repeat(lambda: sorted(numbers), number=1, repeat=7)), 5)


def publishable(text: str) -> str:
    """Cut the absolute paths in ``text`` down to their last part, and hide this host's name."""
    text = text.encode(errors="replace").decode()
    if "\n" not in text and Path(text).is_absolute():
        text = Path(text).name
    if host := platform.node():
        text = re.sub(rf"(?<![\w.-]){re.escape(host)}(?![\w-])", "HOST", text)
    return _FOLDERS.sub("", text)


def last_commit(checkout: Path) -> str | None:
    """Return the last commit that could change a run, marked if such files have changed since.

    So publishing one suite, or writing about it, does not give the next another commit.
    """

    def git(*arguments: str) -> str:
        command = ["git", *arguments, "--", ".", *(f":!{path}" for path in _NEVER_RUN)]
        return subprocess.check_output(command, cwd=checkout, text=True, timeout=30).strip()

    if not (checkout / ".git").exists():
        return None
    with suppress(OSError, subprocess.SubprocessError):
        commit = git("log", "--max-count=1", "--no-show-signature", "--format=%H")
        is_dirty = git("status", "--porcelain", "--untracked-files=no")
        return f"{commit}-dirty" if is_dirty else commit
    return None


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()
