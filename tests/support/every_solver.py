"""Run any solver in the registry briefly."""

from dataclasses import fields
from threading import Event

import pytest

from draybench.solvers import NotInstalledError, solve
from draybench.solvers.registry import BUILT_IN, solver_class

SOLVERS = list(BUILT_IN)
EXACT = [name for name in SOLVERS if BUILT_IN[name].exact]
HEURISTICS = [name for name in SOLVERS if name not in EXACT]


def installed(name):
    """Return the solver's class, or skip the test if its optional extra is missing."""
    try:
        return solver_class(name)
    except NotInstalledError as error:
        if not BUILT_IN[name].extra:
            raise
        pytest.skip(str(error))


def ended_by_count(name, iterations):
    """Return the parameter that ends a search, if it has one. An iteration is one evaluation."""
    known = {field.name for field in fields(installed(name))}
    counts = {"iterations": iterations, "evaluations": iterations}
    return {key: count for key, count in counts.items() if key in known}


def run(problem, name, iterations=20, **options):
    """Let an exact solver finish, and end a search by count, so that the clock decides nothing."""
    parameters = None if name in EXACT else ended_by_count(name, iterations)
    return solve(
        problem, name, parameters=parameters, **{"threads": 1, "time_limit": 300} | options
    )


def until_fleet_is_proven():
    """Return options that end a run once its trucks meet their bound, without the time for CO₂."""
    stop = Event()

    def on_progress(result):
        if result.trucks is not None and result.trucks == result.trucks_bound:
            stop.set()

    return {"stop": stop, "on_progress": on_progress}
