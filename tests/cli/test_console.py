import os
import subprocess
import sys

# Stands in for Windows' console API, which takes the text and its styles separately.
CLASSIC_CONSOLE = """
import sys, types
import rich.console

def render(segments, file):
    file.write("".join(f"<{s.text}>" if s.style else s.text for s in segments))

rich.console.WINDOWS = True
sys.modules["rich._win32_console"] = types.SimpleNamespace(LegacyWindowsTerm=lambda file: file)
sys.modules["rich._windows_renderer"] = types.SimpleNamespace(legacy_windows_render=render)
rich.console.detect_legacy_windows = lambda: True

from draybench.cli import main
main()
"""


def test_a_classic_windows_console_gets_its_styles_and_no_escape_codes():
    """It would show them as text."""
    command = [sys.executable, "-c", CLASSIC_CONSOLE, "solve", "paper", "--solver=traditional"]
    terminal = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm", "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=terminal, check=True)
    assert "\x1b" not in done.stdout
    assert "<Trucks" in done.stdout
