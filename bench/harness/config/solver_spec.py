"""One solver of a suite, as the harness is told to run it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ....solvers.registry import BUILT_IN
from .placeholders import fill

WARM_UP_LIMIT_S = 300.0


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

    @property
    def exact(self) -> bool:
        """Whether this is one of our own exact solvers."""
        return self.name in BUILT_IN and BUILT_IN[self.name].exact

    @property
    def home(self) -> Path:
        """The suite's folder, or the working directory on a machine that has no such folder."""
        return Path(self.folder) if Path(self.folder).is_dir() else Path.cwd()

    def arguments(self, **values: object) -> list[str]:
        """Return the command, with its parameters and ``values`` in their placeholders."""
        return fill(self.command or (), self.parameters | values)
