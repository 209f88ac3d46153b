"""What the records of earlier releases leave out, worked out from what they hold."""

from collections.abc import Sequence

from .records import Manifest, Run

_GREEDY_START = "The search did not improve on its greedy start."
_NO_ANT = "No ant finished a plan."
_STARTED_FROM_GREEDY = "aco-plus", "lns", "mip", "cpsat", "flow", "colgen"


def with_greedy_starts(suite: Manifest, runs: Sequence[Run]) -> tuple[Run, ...]:
    """Fill in ``greedy_start`` where it is not stored.

    The general solvers said so in their message. A run of another solver that starts from `greedy`
    has not improved on it if its only plan has the figures of the suite's own `greedy` run.
    """
    names = {solver.label: solver.name for solver in suite.solvers}
    greedy = {r.instance: (r.trucks, r.co2_kg) for r in runs if names.get(r.solver) == "greedy"}

    def filled(run: Run) -> Run:
        plans = {(point.trucks, point.co2_kg) for point in run.trace if point.trucks is not None}
        same = names.get(run.solver) in _STARTED_FROM_GREEDY and plans == {greedy.get(run.instance)}
        return run.model_copy(update={"greedy_start": same or _GREEDY_START in run.message})

    return tuple(filled(run) if run.greedy_start is None else run for run in runs)


def with_fallback(run: Run) -> Run:
    """Fill in ``fallback`` where it is not stored. Only `aco` had one, and its message said so."""
    if "fallback" in run.model_fields_set or _NO_ANT not in run.message:
        return run
    return run.model_copy(update={"fallback": True})
