"""From a suite's names, paths and patterns to its instances."""

import glob
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from ....instances import builtin_names, generate, load
from ....instances.faults import Fault, suggestion
from ....instances.fingerprint import fingerprint
from ....instances.generators import FAMILIES
from ....model import InputError, Problem


def select_instances(
    entries: Sequence[str], folder: Path, on_note: Callable[[str], object] | None
) -> tuple[tuple[Problem, ...], list[Fault]]:
    """Return the problems that ``entries`` name, each once and under a name of its own."""
    found: dict[tuple[str, str], Problem] = {}
    faults = []
    for index, entry in enumerate(entries):
        built_in = [name for name in builtin_names() if fnmatchcase(name, entry)]
        if not (sources := built_in or matching_files(entry, folder) or _generated(entry)):
            hint = suggestion(entry, builtin_names())
            cause = f"{entry} matches no built-in instance, no file and no family{hint}"
            faults.append(Fault(("instances", index), cause))
        for source in sources:
            try:
                problem = source() if callable(source) else load(source, on_note)
            except InputError as error:
                faults += [Fault(("instances", index), cause) for cause in error.faults]
            else:
                found.setdefault((problem.name, fingerprint(problem)), problem)
    uses = Counter(name for name, _ in found)
    problems = (
        problem if uses[name] == 1 else replace(problem, name=f"{name}@{content[:8]}")
        for (name, content), problem in found.items()
    )
    return tuple(problems), faults


def _generated(name: str) -> list[Callable[[], Problem]]:
    """Return the maker of the instance ``FAMILY-TERMINALS-SEED``, if ``name`` is such a name."""
    found = re.fullmatch(r"(.+)-([0-9]{1,18})-([0-9]{1,18})", name)
    if not found or found[1] not in FAMILIES:
        return []
    return [partial(generate, found[1], terminals=int(found[2]), seed=int(found[3]))]


def matching_files(pattern: str, folder: Path) -> list[Path]:
    """Return the path ``pattern`` if it exists, or else all that match it, seen from ``folder``."""
    if not pattern or "\0" in pattern:
        return []
    for form in (glob.escape(pattern), pattern):
        # Unlike Path.glob, this takes absolute patterns.
        if names := glob.glob(form, root_dir=folder, recursive=True):  # noqa: PTH207
            return [folder / name for name in sorted(names)]
    return []
