"""What a reader must be told beside the numbers."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ....model import CO2_TOLERANCE_KG
from ...harness.storage.records import Run
from ..analysis.leaderboard import Leaderboard
from ..analysis.references import TRIVIAL, Reference
from ..analysis.standings import FEWEST_INSTANCES
from ..analysis.statistics import SIGNIFICANCE, instances_needed
from .tables import plural

_MOST_NAMED = 5


class Incident(NamedTuple):
    """A solver's runs on one instance that went wrong in the same way."""

    solver: str
    instance: str
    status: str
    message: str
    seeds: list[int]


def summary(board: Leaderboard) -> str:
    """Say what was run, and under which limits."""
    limits = board.suite.limits
    runs = sum(run.status != "skipped" for run in board.runs)
    return (
        f"{plural(len(board.ranking), 'solver')}, {plural(len(board.references), 'instance')}, "
        f"{plural(len(board.suite.seeds), 'seed')}, {plural(runs, 'run')}. Each run had "
        f"{limits.time_limit_s:g} s, {plural(limits.threads, 'thread')} and "
        f"{limits.memory_limit_mb:g} MB."
    )


def incidents(runs: Iterable[Run]) -> list[Incident]:
    """Group runs that differ only in their seed."""
    seeds = defaultdict(list)
    for run in runs:
        seeds[run.solver, run.instance, run.status, run.message].append(run.seed)
    return [Incident._make((*what, found)) for what, found in sorted(seeds.items())]


def alerts(board: Leaderboard) -> Iterator[str]:
    """Give the reasons to distrust a solver or the ranking, which go above all else."""
    invalid = incidents(run for run in board.runs if run.status == "invalid")
    for solver in dict.fromkeys(incident.solver for incident in invalid):
        own = [incident for incident in invalid if incident.solver == solver]
        count = plural(sum(len(incident.seeds) for incident in own), "run")
        others = f" Also on {names(rest)}." if (rest := _other_instances(own)) else ""
        yield f"INVALID: {count} of {solver}. On {own[0].instance}: {own[0].message}{others}"
    if refuted := [name for name, known in board.references.items() if known.contradicted]:
        yield (
            f"CONTRADICTION: a valid plan refutes a certified or best-known bound on "
            f"{names(refuted)}. That bound is not used. Please report this as a bug."
        )
    unmade = sum(run.status == "skipped" and run.solver not in board.skipped for run in board.runs)
    if absent := len(board.missing) + unmade:
        yield (
            f"INCOMPLETE: {plural(absent, 'run')} of {len(board.suite.planned):,} not made, so the "
            "ranking is provisional. A solver with no run on an instance is scored as failing it. "
            "Run draybench bench again to finish."
        )


def remarks(board: Leaderboard) -> Iterator[str]:
    """Say what is left out of the ranking, and what else bears on reading it."""
    references = board.references
    for solver, reason in board.skipped.items():
        yield f"Skipped and not ranked: {solver} ({reason or 'not installed'})."
    if settled := [name for name in references if name not in board.counted]:
        yield f"Left out of the ranking, as no plan exists and every run said so: {names(settled)}."
    if infeasible := [name for name in board.counted if references[name].infeasible]:
        yield f"No plan exists for {names(infeasible)}: only saying so counts, as a gap of 0."
    unbounded = [known for known in references.values() if known.bound_source == TRIVIAL]
    if weak := [known.instance.name for known in unbounded if known.best and known.best.trucks > 1]:
        yield f"Only the trivial bound is known for {names(weak)}, so gaps there are overstated."
    if records := [name for name, known in references.items() if _beats_library(known)]:
        yield f"The library's best-known plan was beaten on {names(records)}."
    if len({made.processor for made in board.provenance}) > 1:
        yield "The runs were made on different processors, so their times may not be comparable."


def significance(board: Leaderboard) -> str:
    """Say whether the order of the ranking could be chance, or why that cannot be told."""
    instances, tests = len(board.counted), len(board.comparisons)
    if instances < FEWEST_INSTANCES:
        return (
            f"Too few instances ({instances}) to tell whether a difference is real: intervals "
            f"and tests need at least {FEWEST_INSTANCES}."
        )
    if not tests:
        return "There is no pair of solvers to compare."
    if instances < (needed := instances_needed(tests)):
        return (
            f"Too few instances ({instances}) to tell whether a difference is real: with "
            f"{tests} pairs, no test can be significant on fewer than {needed}."
        )
    real = {(pair.higher, pair.lower) for pair in board.comparisons if pair.p_value <= SIGNIFICANCE}
    neighbours = pairwise(standing.solver for standing in board.ranking)
    close = [f"{a} and {b}" for a, b in neighbours if (a, b) not in real]
    return (
        f"Gaps differ significantly in {len(real)} of {plural(tests, 'pair')} of solvers (paired "
        f"Wilcoxon tests over {instances} instances, Holm's correction, {SIGNIFICANCE:.0%} level)."
    ) + (f" Neighbours that the tests cannot tell apart: {'; '.join(close)}." if close else "")


def names(items: Collection[str]) -> str:
    """List the first few of ``items``, and count the rest."""
    more = len(items) - _MOST_NAMED
    return ", ".join(list(items)[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def _other_instances(own: list[Incident]) -> list[str]:
    return list(dict.fromkeys(incident.instance for incident in own))[1:]


def _beats_library(reference: Reference) -> bool:
    best, old = reference.best, reference.instance.best_known
    if best is None or old is None or old.trucks is None or old.co2_kg is None:
        return False
    return (best.trucks, best.co2_kg) < (old.trucks, old.co2_kg - CO2_TOLERANCE_KG)
