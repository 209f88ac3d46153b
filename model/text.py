"""What every message needs: plurals, shares, and users' text made safe to show."""

import re
from math import floor

_CONTROLS = re.compile(
    r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Spell out the control characters, so that no terminal obeys them and no page hides them."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def plural(number: int, noun: str) -> str:
    """Return ``noun`` in the form that goes with ``number``."""
    return noun if number == 1 else f"{noun}s"


def counted(number: int, noun: str) -> str:
    """Return such as ``1 truck`` or ``1,200 trucks``."""
    return f"{number:,} {plural(number, noun)}"


def on_time_percent(share: float) -> str:
    """Spell a share on time, rounded down so that it never seems to reach a mark that it misses."""
    return f"{floor(round(share * 1000, 6)) / 10:.1f}%"
