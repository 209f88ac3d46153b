"""Several results folders as one suite, so that new runs can stand beside published ones."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import inf

from ....model import InputError
from ...harness.storage.records import InstanceRecord, Limits, Manifest, Planned, Run, SolverRecord
from ...harness.storage.store import Results


def merge(folders: Mapping[str, Results]) -> Results:
    """Join the results of folders, given by name. Not every solver need have every instance.

    Instances are matched by content. Runs under one label are pooled if the same code made them
    with the same parameters; otherwise each label gets the number of its folder.

    Raises
    ------
    InputError
        If the folders' limits differ.
    """
    parts = list(folders.values())
    if len(parts) == 1:
        return parts[0]
    _require_same_limits({name: part.suite.limits for name, part in folders.items()})
    instances = _instances(record for part in parts for record in part.suite.instances)
    solvers: dict[str, SolverRecord] = {}
    runs_at: dict[tuple[str, str, int], tuple[str, Run | None]] = {}
    for part, labels in zip(parts, _labels(parts), strict=True):
        for solver in part.suite.solvers:
            label = labels[solver.label]
            solvers.setdefault(label, solver.model_copy(update={"label": label}))
        names = {each.name: instances[each.fingerprint].name for each in part.suite.instances}
        made = {(run.instance, run.solver, run.seed): run for run in part.runs}
        for instance, solver, seed, key in part.suite.planned:
            place = names[instance], labels[solver], seed
            if runs_at.get(place, (key, None))[1] is None:
                runs_at[place] = key, made.get((instance, solver, seed))

    kept = [(Planned(*at, key), run) for at, (key, run) in runs_at.items()]
    runs = tuple(
        run.model_copy(update={"instance": planned.instance, "solver": planned.solver})
        for planned, run in kept
        if run
    )
    used = {run.session for run in runs}
    sources = {made.id: made for part in parts for made in part.provenance if made.id in used}
    suite = Manifest(
        name=" + ".join(dict.fromkeys(part.suite.name for part in parts)),
        limits=parts[0].suite.limits,
        seeds=tuple(sorted({seed for part in parts for seed in part.suite.seeds})),
        instances=tuple(instances.values()),
        solvers=tuple(solvers.values()),
        planned=tuple(planned for planned, _ in kept),
    )
    return Results(
        suite,
        runs,
        missing=tuple(planned for planned, run in kept if not run),
        provenance=tuple(sorted(sources.values(), key=lambda made: made.started_at)),
    )


def _require_same_limits(limits: Mapping[str, Limits]) -> None:
    (first, expected), *others = limits.items()
    faults = [
        f"{name}: {key} is {_limit(value)}, but {_limit(getattr(expected, key))} in {first}; "
        "runs with different limits cannot be ranked together"
        for name, own in others
        for key, value in own
        if value != getattr(expected, key)
    ]
    if faults:
        raise InputError(*faults)


def _limit(value: float | None) -> str:
    return "not set" if value is None else f"{value:.10g}"


def _instances(records: Iterable[InstanceRecord]) -> dict[str, InstanceRecord]:
    """Return each content's record by fingerprint, with the most that any folder knows of it."""
    copies = defaultdict(list)
    for record in records:
        copies[record.fingerprint].append(record)
    uses = Counter(same[0].name for same in copies.values())
    merged = {}
    for content, same in copies.items():
        name = same[0].name
        known = [each.best_known for each in same if each.best_known]
        bounds = [each.certified_bound for each in same if each.certified_bound is not None]
        best = min(known, key=lambda k: (k.trucks or inf, k.co2_kg or inf), default=None)
        update = {
            "name": name if uses[name] == 1 else f"{name}@{content[:8]}",
            "certified_bound": max(bounds, default=None),
            "certified_infeasible": any(each.certified_infeasible for each in same),
            "best_known": best,
            "features": max((each.features for each in same), key=len),
        }
        merged[content] = same[0].model_copy(update=update)
    return merged


def _labels(parts: Sequence[Results]) -> list[dict[str, str]]:
    """Return, for each folder, what its solvers are called in the merged suite."""
    first_seen: dict[str, dict[str, int]] = defaultdict(dict)
    for number, part in enumerate(parts, 1):
        for solver in part.suite.solvers:
            first_seen[solver.label].setdefault(_identity(solver), number)

    def label(solver: SolverRecord) -> str:
        namesakes = first_seen[solver.label]
        folder = namesakes[_identity(solver)]
        return f"{solver.label} (folder {folder})" if len(namesakes) > 1 else solver.label

    return [{solver.label: label(solver) for solver in part.suite.solvers} for part in parts]


def _identity(solver: SolverRecord) -> str:
    parameters = sorted((solver.defaults | solver.parameters).items())
    return repr((solver.name, solver.command, solver.code_version, parameters))
