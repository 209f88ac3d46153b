"""From a suite's names, paths and patterns to its instances."""

import glob
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from ....instances import builtin_names, load
from ....instances.encoding import OnNote
from ....instances.faults import Fault, suggestion
from ....instances.fingerprint import fingerprint
from ....instances.generators import generate_named, is_generated_name
from ....model import InputError, Problem
from .builtin_suites import suite_entries, suite_names


def select_instances(
    entries: Sequence[str], folder: Path, on_note: OnNote | None
) -> tuple[tuple[Problem, ...], list[Fault]]:
    """Return the problems that ``entries`` name, each once and under a name of its own."""
    found: dict[tuple[str, str], Problem] = {}
    faults = []
    for index, entry in enumerate(entries):
        stored = _matching_built_ins(entry) or matching_files(entry, folder)
        if not (stored or is_generated_name(entry)):
            hint = suggestion(entry, [*builtin_names(), *_suite_references()])
            cause = f"{entry} matches no built-in instance, no file and no family{hint}"
            faults.append(Fault(("instances", index), cause))
            continue
        for source in stored or [entry]:
            try:
                problem = load(source, on_note) if stored else generate_named(entry)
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


def _suite_references() -> dict[str, str]:
    return {f"suite:{name}": name for name in suite_names()}


def _matching_built_ins(entry: str) -> list[str]:
    """Return the built-in instances that a pattern matches, or that ``suite:NAME`` stands for."""
    suite = _suite_references().get(entry)
    patterns = suite_entries(suite) if suite else [entry]
    return [name for name in builtin_names() if any(fnmatchcase(name, p) for p in patterns)]


def matching_files(pattern: str, folder: Path) -> list[Path]:
    """Return the path ``pattern`` if it exists, or else all that match it, seen from ``folder``."""
    if not pattern or "\0" in pattern:
        return []
    for form in (glob.escape(pattern), pattern):
        # Unlike Path.glob, this takes absolute patterns.
        if names := glob.glob(form, root_dir=folder, recursive=True):  # noqa: PTH207
            return [folder / name for name in sorted(names)]
    return []
