"""The terminal: results on standard output, messages on standard error, and the exit statuses."""

from rich.console import Console

from ..text import printable

NO_PLAN = 1
BAD_INPUT = 2
INTERRUPTED = 130

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(message: str) -> None:
    """Print a message on standard error."""
    err.print(printable(message), soft_wrap=True)
