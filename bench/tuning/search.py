"""The search: Optuna proposes each setting, and the harness runs it as a small suite.

No study is stored. The sampler is seeded and every run is in the results folder, so a second call
repeats the same proposals, finds their runs, and goes on from where the first one stopped.
"""

import logging
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from importlib.util import find_spec
from math import inf, log1p
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

from ...instances.documents import suggestion
from ...instances.problem_format import fingerprint
from ...model import InputError
from ...solvers import NotInstalledError
from ...solvers.solve import check_limits
from ..harness.jobs import Description
from ..harness.session import OnProgress, ParameterError, Session, open_session
from ..harness.solver_spec import SolverSpec
from ..harness.storage.provenance import publishable
from ..harness.storage.store import Store
from ..harness.suite import Suite, load_solver, suite_from_dict
from ..report import build_report, rank
from .summary import Trial, Tuning

if TYPE_CHECKING:
    from .space import SearchSpace

Instances = str | PathLike[str] | Sequence[str | PathLike[str]]

_CO2_WEIGHT = 1e-7  # Of the logarithm, so that CO₂ only orders settings with equal gaps.


def tune(
    solver: str,
    instances: Instances,
    test: Instances,
    *,
    trials: int = 30,
    time_limit: float = 10,
    evaluations: int | None = None,
    seeds: int = 1,
    parameters: Mapping[str, Any] | None = None,
    ranges: Mapping[str, Any] | None = None,
    seed: int = 1,
    output: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_trial: Callable[[Trial], None] | None = None,
    on_progress: OnProgress | None = None,
    command: str = "draybench.bench.tune",
    suite: str | PathLike[str] | None = None,
) -> Tuning:
    """Find the best parameters of ``solver`` on ``instances``, and try them on ``test``.

    Parameters
    ----------
    solver
        A name from `solver_names`, or ``module:Class``. With ``suite``, a label in that file.
    instances, test
        Names, paths or patterns, as in a suite. No instance may be in both.
    trials
        The most settings to try, of which the first is the defaults. None is tried twice.
    time_limit, evaluations
        The limits of each run.
    seeds
        How many runs each setting gets on each instance.
    parameters
        Those to set and not tune.
    ranges
        In place of the solver's ``tunable``.
    seed
        Of Optuna's sampler.
    output
        The results folder. By default ``runs/tune-SOLVER``.
    on_trial
        Called with each finished trial.
    jobs, scheduler, on_progress, command
        As for `run_suite`.
    suite
        A suite file that describes the solver, as a command needs. Its table's ``tunable`` gives
        the ranges, and its ``set`` the defaults. The file's instances and limits are not used.

    Raises
    ------
    InputError
        If an argument is wrong, the solver cannot run, the folder holds other results, or Optuna
        is not installed.
    """
    if find_spec("optuna") is None:
        raise NotInstalledError("tuning needs Optuna: install draybench with the tune extra")
    check_limits(seed, time_limit, evaluations=evaluations)
    for name, count in (("trials", trials), ("seeds", seeds)):
        if not 1 <= count <= 10**6:
            raise InputError(f"{name} must be from 1 to 1,000,000, not {count}")
    given = dict(parameters or {})
    content = {
        "solvers": [{"name": solver, "set": given}],
        "seeds": list(range(1, seeds + 1)),
        "time_limit_s": time_limit,
        "evaluations": evaluations,
    }
    training, held_out = _suites(content, instances, test, f"tuning {solver}")
    spec = training.specs[0]
    if suite is not None:
        spec = load_solver(suite, solver, evaluations)
        _require_parameters(spec, given)
        spec = replace(spec, parameters=spec.parameters | given)
    store = Store(tuning_folder(solver, output))
    options = {"jobs": jobs, "scheduler": scheduler, "command": command, "on_progress": on_progress}
    with store.locked():
        store.require_own(publishable(held_out.name))
        with open_session(store, training.limits, **options) as session:
            [about] = session.describe(_with(training, spec, default=spec.parameters)).values()
            fixed = about.as_read(spec.parameters)
            defaults = {**about.defaults, **fixed}
            space = _space(spec, about, defaults, given, ranges)

            def evaluate(number: int, setting: dict[str, Any]) -> Trial:
                runs = _with(training, spec, trial=fixed | setting)
                trial = _trial(session, store, runs, number, setting)
                if on_trial:
                    on_trial(trial)
                return trial

            made = space.search(evaluate, defaults, trials, seed)
            best = min(made, key=lambda trial: trial.score)
            if not any(trial.found_plan for trial in made):
                raise InputError(f"solver {solver} found no plan in any trial: {best.message}")
            session.run(_with(held_out, spec, default=fixed, tuned=fixed | best.parameters))
        board = build_report(store.folder)
        gaps = {standing.solver: standing.penalised_gap for standing in board.ranking}
        chosen = {name: v for name, v in (fixed | best.parameters).items() if v is not None}
        tuning = Tuning(
            solver, chosen, gaps["default"], gaps["tuned"], best, tuple(made), board, spec
        )
        store.write("trials.csv", tuning.trials_csv())
        store.write("tuned.toml", tuning.suite_lines())
    return tuning


def tuning_folder(solver: str, output: str | PathLike[str] | None) -> Path:
    """Return ``output``, or else the folder that a solver's tuning goes to by default."""
    return Path("runs", "tune-" + re.sub(r"\W", "-", solver)) if output is None else Path(output)


def _require_parameters(spec: SolverSpec, given: Mapping[str, Any]) -> None:
    """Refuse what a command has no placeholder for. A Python solver is asked when it is loaded."""
    if spec.command and (unknown := sorted(given.keys() - spec.parameters.keys())):
        known = ", ".join(spec.parameters) or "none"
        raise InputError(f"solver {spec.label} has no parameter {unknown[0]}; it has {known}")


def _space(
    spec: SolverSpec,
    about: Description,
    defaults: Mapping[str, Any],
    given: Mapping[str, Any],
    ranges: Mapping[str, Any] | None,
) -> "SearchSpace":
    """Return what is to be tuned: ``ranges``, or the table's, or the class's, but not ``given``."""
    from .space import SearchSpace

    solver = spec.label
    if about.failure:
        raise InputError(f"solver {solver} cannot be tuned: {about.failure.message}")
    if ranges is None:
        ranges = spec.tunable or about.tunable
    if spec.command and not ranges:
        raise InputError(f"{spec.place}: declares nothing to tune; give the table a tunable")
    space = SearchSpace(solver, ranges, given)
    if unknown := sorted(space.distributions.keys() - defaults.keys()):
        cause = f"is no parameter with a default{suggestion(unknown[0], defaults)}"
        raise InputError(f"solver {solver}: tunable: {unknown[0]} {cause}")
    return space


def _suites(
    content: dict[str, Any], instances: Instances, test: Instances, name: str
) -> tuple[Suite, Suite]:
    """Return the suites to train and to test on, which share no instance."""

    def load(role: str, given: Instances) -> Suite:
        entries = list(map(str, [given] if isinstance(given, str | PathLike) else given))
        note = logging.getLogger(__package__).warning
        return suite_from_dict(content | {"instances": entries}, name, role, Path.cwd(), note)

    training = load("training", instances)
    held_out = load("test", test)
    seen = set(map(fingerprint, training.problems))
    if both := [problem.name for problem in held_out.problems if fingerprint(problem) in seen]:
        cause = "is in both lists, but the test must be on instances that tuning never saw"
        raise InputError(*(f"{instance} {cause}" for instance in both))
    return training, held_out


def _with(suite: Suite, spec: SolverSpec, **settings: dict[str, Any]) -> Suite:
    """Return ``suite`` with one solver, once for each setting, by label."""
    specs = (replace(spec, label=k, parameters=v, place="") for k, v in settings.items())
    return replace(suite, specs=tuple(specs))


def _trial(
    session: Session, store: Store, suite: Suite, number: int, setting: dict[str, Any]
) -> Trial:
    try:
        board = rank(store.results(session.run(suite, current=False)))
    except ParameterError as error:  # Values may be allowed one by one, and not together.
        return Trial(number, setting, None, inf, str(error))
    [standing] = board.ranking
    co2 = [log1p(run.co2_kg) for run in board.runs if run.co2_kg is not None]
    score = round(standing.penalised_gap, 12) + _CO2_WEIGHT * round(fmean(co2 or [0]), 7)
    failures = (run.message or run.status for run in board.runs if run.trucks is None)
    message = next(failures) if standing.failed or not co2 else ""
    return Trial(number, setting, standing.penalised_gap, score, message, found_plan=bool(co2))
