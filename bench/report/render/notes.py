"""What a reader must be told beside the numbers."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ....model import CO2_TOLERANCE_KG
from ....model.text import counted
from ....solvers.validation import SHARE_OF_A_SPENT_LIMIT
from ...harness.storage.records import Limits, Run
from ..analysis.audit import TRIVIAL, Reference
from ..analysis.comparisons import Comparison
from ..analysis.curves import evaluation_counters
from ..analysis.leaderboard import Leaderboard
from ..analysis.standings import FEWEST_INSTANCES
from ..analysis.statistics import SIGNIFICANCE, instances_needed
from .tables import amount, p_text, percent, points

_MOST_NAMED = 5
_SAME_SPEED = 1.5  # Calibrations of one shared machine differ by up to this factor.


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
    runs = sum(1 for run in board.runs if run.status != "skipped")
    varied = (solver.label for solver in board.suite.solvers if not solver.deterministic)
    counts = {len(seeds_of(board, solver)) for solver in varied} or {1}
    seeds = counted(max(counts), "seed")
    if len(counts) > 1:
        seeds = f"{min(counts)} to {seeds}"
    budget = f"{counted(limits.evaluations, 'evaluation')}, " if limits.evaluations else ""
    return (
        f"{counted(len(board.ranking), 'solver')}, {counted(len(board.references), 'instance')}, "
        f"{seeds}, {counted(runs, 'run')}. Each run had {budget}{limits.time_limit_s:g} s, "
        f"{counted(limits.threads, 'thread')} and {limits.memory_limit_mb:g} MB."
    )


def seeds_of(board: Leaderboard, solver: str) -> list[int]:
    """Return the seeds that a solver was given."""
    return sorted({planned.seed for planned in board.suite.planned if planned.solver == solver})


def processors(board: Leaderboard) -> list[str]:
    """Return the kinds of processor that made the runs."""
    return sorted({made.processor for made in board.provenance})


def speeds_differ(board: Leaderboard) -> bool:
    """Return whether the clock decided results on machines that were not equally fast."""
    times_s = _calibrations_s(board)
    return bool(times_s) and max(times_s) > _SAME_SPEED * min(times_s) and _bound_by_time(board)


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
        count = counted(sum(len(incident.seeds) for incident in own), "run")
        first, *rest = dict.fromkeys(incident.instance for incident in own)
        others = f" Also on {_list(rest)}." if rest else ""
        yield f"INVALID: {count} of {solver}. On {first}: {own[0].message}{others}"
    if refuted := [name for name, known in board.references.items() if known.contradicted]:
        yield (
            f"CONTRADICTION: a valid plan refutes a certified or best-known bound on "
            f"{_list(refuted)}. That bound is not used. Please report this as a bug."
        )
    unmade = [r for r in board.runs if r.status == "skipped" and r.solver not in board.skipped]
    if absent := len(board.missing) + len(unmade):
        yield (
            f"INCOMPLETE: {counted(absent, 'run')} of {len(board.suite.planned):,} not made, so "
            "the ranking is provisional. A solver with no run on an instance is scored as "
            "failing it. Run draybench bench again to finish."
        )
    if len(kinds := processors(board)) > 1:
        yield (
            f"WARNING: the runs were made on different processors ({'; '.join(kinds)}), so times, "
            "and what a solver reaches within the time limit, may not be comparable."
        )
    if speeds_differ(board):
        times_s = _calibrations_s(board)
        yield (
            f"WARNING: the runs were made at different speeds. The same calibration took from "
            f"{1000 * min(times_s):.0f} to {1000 * max(times_s):.0f} ms, so the time limit gave "
            f"some runs {max(times_s) / min(times_s):.1f} times as much work as others."
        )


def remarks(board: Leaderboard) -> Iterator[str]:
    """Say what is left out of the ranking, and what else bears on reading it."""
    references = board.references
    for solver, reason in board.skipped.items():
        yield f"Skipped and not ranked: {solver} ({reason or 'not installed'})."
    if settled := [name for name in references if name not in board.ranked_instances]:
        yield f"Left out of the ranking, as no plan exists and every run said so: {_list(settled)}."
    if infeasible := [name for name in board.ranked_instances if references[name].infeasible]:
        yield f"No plan exists for {_list(infeasible)}: only saying so counts, as a gap of 0."
    unbounded = [known for known in references.values() if known.bound_source == TRIVIAL]
    if weak := [known.instance.name for known in unbounded if known.best and known.best.trucks > 1]:
        yield f"Only the trivial bound is known for {_list(weak)}, so gaps there are overstated."
    if records := [name for name, known in references.items() if _beats_library(known)]:
        yield f"The library's best-known plan was beaten on {_list(records)}."
    if board.left_out:
        yield (
            f"Left out, as not every solver was given them: {_list(board.left_out)}. "
            "To take them in, choose fewer solvers with --solver."
        )
    if 0 < len(_calibrations_s(board)) < len(board.provenance) and _bound_by_time(board):
        yield "Some runs have no calibration, so their machine's speed cannot be compared."
    starts = {line.solver: line.greedy_starts for line in board.ranking if line.greedy_starts}
    if starts:
        yield (
            "Some plans are only the greedy start, which the solver did not improve: "
            + ", ".join(f"{solver} on {amount(count)}" for solver, count in starts.items())
            + f" of {counted(len(board.ranked_instances), 'instance')}."
        )
    yield from fallbacks(board)
    yield from _on_evaluations(board)
    if len(board.leaders) < len(board.ranking):
        limited = "figures" if board.choice.control else "figures and the tests"
        yield f"The {limited} take in only the best {len(board.leaders)} solvers."


def fallbacks(board: Leaderboard) -> Iterator[str]:
    """Give each solver's gap with and without the plans that were not its own."""
    for standing in board.ranking:
        if standing.fallbacks and standing.mean_gap is not None:
            own = "" if standing.own_gap is None else f", and {percent(standing.own_gap)} without"
            yield (
                f"{standing.solver} found no plan of its own in {standing.fallbacks:,} of "
                f"{counted(standing.runs, 'run')}, and returned a fallback. Its mean gap is "
                f"{percent(standing.mean_gap)} with the fallbacks{own}."
            )


def significance(board: Leaderboard) -> str:
    """Say whether the order of the ranking could be chance, or why that cannot be told."""
    instances = board.independent_instances
    tests = len(board.comparisons)
    if instances < FEWEST_INSTANCES:
        return (
            f"Too few instances ({instances}) to tell whether a difference is real: intervals "
            f"and tests need at least {FEWEST_INSTANCES}."
        )
    if not tests:
        return "There is no pair of solvers to compare."
    if not board.has_enough_instances:
        return (
            f"Too few instances ({instances}) to tell whether a difference is real: with "
            f"{tests} pairs, no test can be significant on fewer than {instances_needed(tests)}."
        )
    if tests == 1:
        verdict = _one_test(board.comparisons[0])
    elif board.choice.control:
        verdict = _against_control(board)
    else:
        verdict = _all_pairs(board)
    if instances == len(board.ranked_instances):
        return verdict
    return f"{verdict} Scaled copies of paper count as one instance."


def _calibrations_s(board: Leaderboard) -> list[float]:
    return [made.calibration_s for made in board.provenance if made.calibration_s]


def _bound_by_time(board: Leaderboard) -> bool:
    limits = board.suite.limits
    return limits.evaluations is None or any(
        _used_its_time(run, limits) or (run.evaluations is None and run.trace) for run in board.runs
    )


def _used_its_time(run: Run, limits: Limits) -> bool:
    return run.runtime_s >= SHARE_OF_A_SPENT_LIMIT * limits.time_limit_s


def _on_evaluations(board: Leaderboard) -> Iterator[str]:
    """Say where the evaluations were not in fact equal."""
    limits = board.suite.limits
    counters = [standing.solver for standing in evaluation_counters(board)]
    if limits.evaluations is None:
        return
    if free := [standing.solver for standing in board.ranking if standing.solver not in counters]:
        yield f"Bound only by time, as they count no evaluations: {_list(free)}."
    short = [
        run
        for run in board.runs
        if run.status == "feasible" and run.evaluations is not None
        if run.evaluations < limits.evaluations
    ]
    cut = Counter(run.solver for run in short if _used_its_time(run, limits))
    if counts := [f"{counted(count, 'run')} of {solver}" for solver, count in cut.items()]:
        yield f"Time ran out before the evaluations did in {_list(counts)}."
    used = defaultdict(list)
    for run in short:
        if not _used_its_time(run, limits):
            used[run.solver].append(run.evaluations)
    for solver, evaluations in used.items():
        yield (
            f"{solver} left some of its budget unused: in {counted(len(evaluations), 'run')} it "
            f"stopped by itself, after at most {max(evaluations):,} of {limits.evaluations:,} "
            "evaluations."
        )


def _one_test(pair: Comparison) -> str:
    mean, low, high = map(points, pair.lead)
    return (
        f"By trucks and then CO₂, {pair.higher} is better than {pair.lower} on "
        f"{counted(pair.wins, 'instance')}, equal on {pair.ties} and worse on {pair.losses}. "
        f"That is {'' if pair.significant else 'not '}significant at the {SIGNIFICANCE:.0%} "
        f"level (paired Wilcoxon test, p-value {p_text(pair.p_value)}). Its gap is {mean} "
        f"percentage points smaller, with a 95% interval from {low} to {high}."
    )


def _against_control(board: Leaderboard) -> str:
    control = board.choice.control
    rivals = [
        pair.lower if pair.higher == control else pair.higher
        for pair in board.comparisons
        if pair.significant
    ]
    return (
        f"By trucks and then CO₂, {len(rivals)} of {len(board.comparisons)} solvers differ "
        f"significantly from the control, {control} ({_method(board)})"
    ) + (f": {_list(rivals)}." if rivals else ".")


def _all_pairs(board: Leaderboard) -> str:
    real = {(pair.higher, pair.lower) for pair in board.comparisons if pair.significant}
    neighbours = pairwise(standing.solver for standing in board.leaders)
    close = [f"{a} and {b}" for a, b in neighbours if (a, b) not in real]
    return (
        f"By trucks and then CO₂, solvers differ significantly in {len(real)} of "
        f"{len(board.comparisons)} pairs ({_method(board)})."
    ) + (f" Neighbours that the tests cannot tell apart: {'; '.join(close)}." if close else "")


def _method(board: Leaderboard) -> str:
    return (
        f"paired Wilcoxon tests over {board.independent_instances} instances, Holm's correction, "
        f"{SIGNIFICANCE:.0%} level"
    )


def _list(items: Collection[str]) -> str:
    """List the first few of ``items``, and count the rest."""
    more = len(items) - _MOST_NAMED
    return ", ".join(list(items)[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def _beats_library(reference: Reference) -> bool:
    best = reference.best
    old = reference.instance.best_known
    if best is None or old is None or old.trucks is None or old.co2_kg is None:
        return False
    return (best.trucks, best.co2_kg) < (old.trucks, old.co2_kg - CO2_TOLERANCE_KG)
