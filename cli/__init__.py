"""The ``draybench`` command. Heavy libraries are imported inside the commands that need them."""

import gc
import sys


def main() -> None:
    """Run the command line. Nothing is imported before this point, so Ctrl-C is always heard."""
    gc.set_threshold(100_000)  # By default, a tenth of the start-up goes to futile collections.
    try:
        from .app import run

        run()
    except KeyboardInterrupt:
        sys.exit(130)
