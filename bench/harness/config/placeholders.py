"""The names in braces that a suite's command may use."""

import re
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence

from ....instances.faults import suggestion

NAMES = (
    *("instance", "output", "seed", "time_limit", "threads", "memory_limit_mb", "evaluations"),
    "python",
)

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


def fill(words: Sequence[str], values: Mapping[str, object]) -> list[str]:
    """Put ``values`` and this Python's path into ``words``. Other braces are left as they are."""
    known = {"python": sys.executable, **values}
    return [_PLACEHOLDER.sub(lambda m: as_text(known.get(m[1], m[0])), word) for word in words]


def as_text(value: object) -> str:
    """Spell a value as a suite file does, without quotes."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def placeholders(words: Sequence[str]) -> set[str]:
    """Return every name in braces."""
    return {name for word in words for name in _PLACEHOLDER.findall(word)}


def unknown_placeholders(command: Sequence[str], own: Collection[str]) -> Iterator[str]:
    """Yield a complaint for each argument that is a misspelt placeholder."""
    known = [*NAMES, *own]
    for word in command:
        found = _PLACEHOLDER.fullmatch(word.rpartition("=")[2] if word.startswith("-") else word)
        if found and found[1] not in known:
            yield f"unknown placeholder {found[0]}{suggestion(found[1], known)}"
