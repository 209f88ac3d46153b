"""Which solvers and instances to compare, and which instances belong together by their names."""

import re
from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from ....instances.documents import suggestion
from ....instances.generators import generating_family
from ....model import InputError
from ...harness.storage.records import Planned, Run
from ...harness.storage.store import Results

_FINGERPRINT = r"(@[0-9a-f]{8})?"
_MOST_LISTED = 30


class Choice(NamedTuple):
    """Names or patterns of solvers and instances, where none means all, and any control."""

    solvers: tuple[str, ...] = ()
    instances: tuple[str, ...] = ()
    control: str | None = None


EVERYTHING = Choice()


class Chosen(NamedTuple):
    """The results that are left, the choice with its control's label, and the instances lost."""

    results: Results
    choice: Choice
    left_out: tuple[str, ...]


def chosen(results: Results, choice: Choice) -> Chosen:
    """Keep the chosen solvers and the control, on the chosen instances that all were given.

    Raises
    ------
    InputError
        If a name matches nothing, the control is not one solver, or no instance is left.
    """
    suite = results.suite
    labels = [solver.label for solver in suite.solvers]
    solvers = set(_matching("solver", choice.solvers, labels))
    if choice.control is not None:
        control, *others = _matching("control", [choice.control], labels)
        if others:
            raise InputError(f"the control must be one solver: {control} or {', '.join(others)}")
        solvers.add(control)
        choice = choice._replace(control=control)

    wanted = _matching("instance", choice.instances, [each.name for each in suite.instances])
    required = solvers - skipped_solvers(results.runs).keys() or solvers
    pairs = {(run.instance, run.solver) for run in suite.planned if run.solver in required}
    given = Counter(instance for instance, _ in pairs)
    instances = {name for name in wanted if given[name] == len(required)}
    if not instances:
        cause = "no instance was given to every solver, so they cannot be ranked together"
        raise InputError(f"{suite.name}: {cause}; choose fewer with --solver")
    left_out = tuple(name for name in wanted if given[name] and name not in instances)
    return Chosen(_only(results, solvers, instances), choice, left_out)


def skipped_solvers(runs: Sequence[Run]) -> dict[str, str]:
    """Return why each solver that never ran could not. It is not ranked, and costs no instance."""
    ran = {run.solver for run in runs if run.status != "skipped"}
    return {run.solver: run.message for run in runs if run.solver not in ran}


def family_of(instance: str) -> str:
    """Return the family that generates an instance, or else its name without its final numbers."""
    if instance.startswith("paper-"):
        return "paper"
    stem = re.sub(rf"([-_ ]\d+)*{_FINGERPRINT}$", "", instance)
    return generating_family(instance) or stem or instance


def original_of(instance: str) -> str:
    """Return the instance that this one is a scaled copy of, or else its own name."""
    return "paper" if re.fullmatch(rf"paper-x\d+{_FINGERPRINT}", instance) else instance


def _matching(kind: str, patterns: Sequence[str], names: Sequence[str]) -> list[str]:
    """Return the ``names`` that any of ``patterns`` stands for, in their own order."""
    found = set() if patterns else set(names)
    for pattern in patterns:
        # A grid's labels hold brackets, and a merge tells namesakes apart by a suffix.
        namesakes = f"{pattern} (folder ", f"{pattern}@"
        exact = [name for name in names if name == pattern or name.startswith(namesakes)]
        matches = exact or [name for name in names if fnmatchcase(name, pattern)]
        if not matches:
            listed = ", ".join(names[:_MOST_LISTED]) + (", …" if names[_MOST_LISTED:] else "")
            hint = suggestion(pattern, names) or f"; they have {listed}"
            raise InputError(f"--{kind} {pattern}: matches nothing in these results{hint}")
        found.update(matches)
    return [name for name in names if name in found]


def _only(results: Results, solvers: set[str], instances: set[str]) -> Results:
    def is_kept(run: Run | Planned) -> bool:
        return run.solver in solvers and run.instance in instances

    suite = results.suite
    runs = tuple(filter(is_kept, results.runs))
    sessions = {run.session for run in runs}
    narrowed = {
        "instances": tuple(each for each in suite.instances if each.name in instances),
        "solvers": tuple(solver for solver in suite.solvers if solver.label in solvers),
        "planned": tuple(filter(is_kept, suite.planned)),
    }
    return Results(
        suite.model_copy(update=narrowed),
        runs,
        missing=tuple(filter(is_kept, results.missing)),
        provenance=tuple(made for made in results.provenance if made.id in sessions),
    )
