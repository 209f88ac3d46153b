"""The names in braces that a suite's command may use."""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence

from ....instances.faults import suggestion

NAMES = ("instance", "output", "seed", "time_limit", "threads", "memory_limit_mb", "python")

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


def fill(command: Sequence[str], values: Mapping[str, object]) -> list[str]:
    """Put ``values`` and this Python's path into ``command``. Other braces are left as they are."""
    known = {"python": sys.executable, **values}
    return [_PLACEHOLDER.sub(lambda m: str(known.get(m[1], m[0])), word) for word in command]


def unknown_placeholders(command: Sequence[str]) -> Iterator[str]:
    """Yield a complaint for each argument that is a misspelt placeholder."""
    for word in command:
        found = _PLACEHOLDER.fullmatch(word.rpartition("=")[2] if word.startswith("-") else word)
        if found and found[1] not in NAMES:
            yield f"unknown placeholder {found[0]}{suggestion(found[1], NAMES)}"
