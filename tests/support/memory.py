"""Memory as the operating system sees it, which includes what HiGHS and Numba allocate."""

import re
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import psutil
import pytest


def resident_peak_mb(function, *arguments, **options):
    """Make a call in a new interpreter, and return the peak of that and of its child processes."""
    if not psutil.LINUX:
        pytest.skip("needs Linux")
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(_call_and_measure, function, arguments, options).result()


def _call_and_measure(function, arguments, options):
    function(*arguments, **options)
    here = psutil.Process()
    return sum(_peak_mb(process) for process in [here, *here.children(recursive=True)])


def _peak_mb(process):
    """Unlike getrusage's figure, this one is not inherited from the parent."""
    found = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{process.pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0
