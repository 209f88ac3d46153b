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

_FOLDERS = re.compile(r"(?<![\w.~}/)\]])(?:[A-Za-z]:\\|/)(?:[^\s/\\'\"]+[/\\])+")


@cache
def this_machine() -> dict[str, Any]:
    """Return the fields of a `Provenance` that depend on where a run is made."""
    extras = (library for entry in BUILT_IN.values() for library in entry.libraries)
    libraries = library_versions(["draybench", *LIBRARIES, *extras])
    return {
        "commit": _commit(),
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


def _commit() -> str | None:
    if not (SOURCE / ".git").exists():
        return None
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    with suppress(OSError, subprocess.SubprocessError):
        return subprocess.check_output(command, cwd=SOURCE, text=True, timeout=30).strip()
    return None


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()
