"""One solver of a suite as the harness is told to run it, and the placeholders in its command."""

import re
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...instances.documents import suggestion
from ...solvers.registry import BUILT_IN

WARM_UP_LIMIT_S = 300.0
PLACEHOLDERS = (
    *("instance", "output", "seed", "time_limit", "threads", "memory_limit_mb", "evaluations"),
    "python",
)
SLOTS = "slots"
"""One more placeholder. It is younger than some suites, so a parameter may take its name."""

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class SolverSpec:
    """A Python solver by ``name``, or else a ``command``.

    Attributes
    ----------
    folder
        The suite file's, where commands run and plug-ins are looked for last. It is text, because
        a Windows `Path` cannot be unpickled on a Linux cluster.
    parameters
        A Python solver's, or the values of a command's own placeholders.
    files
        Patterns for more files that belong to the code's version.
    deterministic
        Overrides what the solver says of itself, unless None.
    supports
        The rules that a command handles.
    place
        Where it was given, for an error's message.
    tunable
        The ranges that its table gives for tuning.
    """

    label: str
    folder: str
    name: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    command: tuple[str, ...] | None = None
    files: tuple[str, ...] = ()
    deterministic: bool | None = None
    supports: tuple[str, ...] = ()
    warm_up_limit_s: float = WARM_UP_LIMIT_S
    place: str = ""
    tunable: dict[str, Any] = field(default_factory=dict)

    @property
    def exact(self) -> bool:
        """Whether this is one of our own exact solvers."""
        return self.name in BUILT_IN and BUILT_IN[self.name].exact

    @property
    def reads_slots(self) -> bool:
        """Whether this is a command that gets the slots file, and may answer with a flat plan."""
        return SLOTS in placeholders(self.command or ()) - self.parameters.keys()

    @property
    def home(self) -> Path:
        """The suite's folder, or the working directory on a machine that has no such folder."""
        return Path(self.folder) if Path(self.folder).is_dir() else Path.cwd()

    def arguments(self, **values: object) -> list[str]:
        """Return the command, with its parameters and ``values`` in their placeholders."""
        return fill(self.command or (), self.parameters | values)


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
    known = [*PLACEHOLDERS, SLOTS, *own]
    for word in command:
        found = _PLACEHOLDER.fullmatch(word.rpartition("=")[2] if word.startswith("-") else word)
        if found and found[1] not in known:
            yield f"unknown placeholder {found[0]}{suggestion(found[1], known)}"
