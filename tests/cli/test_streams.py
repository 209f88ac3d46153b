"""A standard output or error that is full or closed costs no file, and gives no traceback."""

import shlex
import subprocess
from pathlib import Path

import pytest

from support import DRAYBENCH
from support.suites import linux_only


@linux_only
@pytest.mark.parametrize(
    ("redirection", "status", "message"),
    [
        (">/dev/full", 2, "standard output cannot be written: no space left on device"),
        (">&-", 2, "standard output cannot be written: it is closed"),
        ("| true", 0, "Wrote plan.json"),
        ("2>/dev/full", 0, ""),
    ],
)
def test_solve_still_writes_its_plan(tmp_path, redirection, status, message):
    line = f"{shlex.join(DRAYBENCH)} solve tiny-2-1 --solver traditional -o plan.json {redirection}"
    done = run_in_shell(line, tmp_path)
    assert (done.returncode, "Traceback" in done.stderr) == (status, False)
    assert message in done.stderr
    assert (tmp_path / "plan.json").exists()


@linux_only
def test_so_do_commands_that_only_print():
    done = run_in_shell(f"{shlex.join(DRAYBENCH)} --help >/dev/full", Path.cwd())
    assert done.returncode == 2
    assert done.stderr.count("\n") == 1


def run_in_shell(line, folder):
    command = ["bash", "-o", "pipefail", "-c", line]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
