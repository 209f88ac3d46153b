"""An integer program as plain arrays, and how HiGHS solves it within a budget."""

from collections.abc import Callable, Mapping
from functools import partial
from math import inf
from typing import Any, NamedTuple

import numpy as np
from highspy import Highs, HighsModelStatus, HighsStatus, MatrixFormat, ObjSense, SolutionStatus
from numpy.typing import NDArray

from ..core.child_process import run_killably
from ..interface import Budget

Vector = NDArray[Any]

Found = Callable[[Vector | None, float], None]
"""Takes the columns' values in a better solution, or None, and a bound on the objective."""

# HiGHS looks at the clock often enough on a program this small.
_MOST_ENTRIES_IN_PROCESS = 2_000
_MOST_LP_ENTRIES_IN_PROCESS = 100_000
_MOST_SETBACKS = 40
_WHOLE = 1e-6
_NO_SOLUTION = HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible
_BOUND_HOLDS = (
    HighsModelStatus.kOptimal,
    HighsModelStatus.kObjectiveTarget,
    HighsModelStatus.kTimeLimit,
    HighsModelStatus.kInterrupt,
)


class HighsError(RuntimeError):
    """HiGHS has returned an error."""


class HighsModel:
    """Has the methods of `highspy.Highs`, but raises `HighsError` where they return an error."""

    def __init__(self, threads: int = 1, **options: Any) -> None:
        self.highs = Highs()
        for name, value in {"output_flag": False, "threads": threads, **options}.items():
            self.setOptionValue(name, value)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            answer = getattr(self.highs, name)(*arguments)
            if isinstance(answer, HighsStatus) and answer == HighsStatus.kError:
                status = self.highs.modelStatusToString(self.highs.getModelStatus())
                raise HighsError(f"HiGHS failed in {name}, with the model's status {status}.")
            return answer

        return call

    def run_for(self, seconds: float) -> HighsModelStatus:
        """Solve until done, or for about this long."""
        # HiGHS keeps one pool of threads, and refuses to run a model that asks for another size.
        # Any other model may have run since this one last did.
        Highs.resetGlobalScheduler(True)
        self.setOptionValue("time_limit", self.getRunTime() + seconds)
        self.run()
        return self.getModelStatus()

    def run_within(self, budget: Budget) -> HighsModelStatus:
        """Solve until done, out of time or asked to stop."""

        def interrupt(event: Any) -> None:
            event.data_in.user_interrupt = budget.expired()

        highs = self.highs
        callbacks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt
        for callback in callbacks:
            callback.subscribe(interrupt)
        try:
            return self.run_for(budget.remaining_s())
        finally:
            for callback in callbacks:
                callback.unsubscribe(interrupt)


class Milp(NamedTuple):
    """Minimise ``cost @ x``, which is a whole number at every optimum.

    Attributes
    ----------
    starts, rows, values
        The matrix, compressed by column.
    least, most
        The search ends at a solution worth ``least``, and ignores those above ``most``.
    start
        A solution to start from.
    options
        HiGHS' own.
    """

    cost: Vector
    lower: Vector
    upper: Vector
    integer: Vector
    row_lower: Vector
    row_upper: Vector
    starts: Vector
    rows: Vector
    values: Vector
    least: int
    most: int
    start: Vector | None
    options: Mapping[str, Any]


class LpOptimum(NamedTuple):
    """A value per column, and a dual value per row."""

    values: Vector
    duals: Vector


Engine = Callable[[Milp, Budget, Found], None]


def search_milp(milp: Milp, budget: Budget, found: Found) -> None:
    """Search until proven or out of budget. The last bound is infinite if there is no solution."""
    if len(milp.values) <= _MOST_ENTRIES_IN_PROCESS:
        search_here(milp, budget, found)
    else:
        run_killably(partial(search_here, milp), budget, found)


def search_here(milp: Milp, budget: Budget, found: Found) -> None:
    """Search in this process, however long HiGHS takes to notice that the budget has ended."""
    model = HighsModel(
        budget.threads,
        random_seed=budget.seed,
        mip_rel_gap=0.0,
        objective_target=milp.least + 0.5,
        objective_bound=milp.most + 0.5,
        **milp.options,
    )
    pass_milp(model, milp)
    if milp.start is not None:
        model.setSolution(len(milp.start), np.arange(len(milp.start), dtype=np.int32), milp.start)
    bound = -inf

    def on_solution(event: Any) -> None:
        found(np.array(event.data_out.mip_solution), bound)

    def on_progress(event: Any) -> None:
        nonlocal bound
        if bound < event.data_out.mip_dual_bound < inf:
            bound = event.data_out.mip_dual_bound
            found(None, bound)

    model.highs.cbMipImprovingSolution.subscribe(on_solution)
    model.highs.cbMipInterrupt.subscribe(on_progress)
    status = model.run_within(budget)
    info = model.getInfo()
    if status in _NO_SOLUTION:
        found(None, inf)
    elif status in _BOUND_HOLDS:
        solved = info.primal_solution_status == int(SolutionStatus.kSolutionStatusFeasible)
        found(np.array(model.getSolution().col_value) if solved else None, info.mip_dual_bound)
    else:
        raise RuntimeError(f"HiGHS failed: {model.modelStatusToString(status)}")


def dive_milp(
    turn: Vector, random: np.random.Generator, milp: Milp, budget: Budget, found: Found
) -> None:
    """Round one column up after another, until all are whole. It proves nothing.

    The next has the highest ``turn`` plus fraction. Where that passes the cutoff, the last rounding
    goes down instead, a limited number of times.
    """
    model = HighsModel(presolve="off")
    pass_milp(model, milp._replace(integer=np.zeros_like(milp.integer)))
    columns = np.arange(len(milp.cost), dtype=np.int32)
    lower = milp.lower.copy()
    upper = milp.upper.copy()
    alternatives = []
    setbacks = 0
    while setbacks <= _MOST_SETBACKS and not budget.expired():
        try:
            is_solved = model.run_within(budget) == HighsModelStatus.kOptimal
        except HighsError:
            return
        if is_solved and model.getObjectiveValue() <= milp.most + _WHOLE:
            values = np.array(model.getSolution().col_value)
            fraction = (values - np.floor(values + _WHOLE)) * milp.integer
            if fraction.max() < _WHOLE:
                found(values, -inf)
                return
            merit = turn + fraction + random.uniform(0, 0.1, len(turn))
            column = np.where(fraction < _WHOLE, -inf, merit).argmax()
            below = upper.copy()
            below[column] = np.floor(values[column])
            alternatives.append((lower.copy(), below))
            lower[column] = below[column] + 1
        elif alternatives:
            setbacks += 1
            lower, upper = alternatives.pop()
        else:
            return
        model.changeColsBounds(len(columns), columns, lower, upper)


def solve_relaxation(milp: Milp, budget: Budget, *, vertex: bool = False) -> LpOptimum | None:
    """Solve without integrality by an interior-point method; return None if it finds no optimum.

    Unless a ``vertex`` is asked for, the optimum is the centre of all optima. The duals of that
    guide a search best, while a vertex has the fewest fractions.
    """
    optima: list[LpOptimum] = []
    if len(milp.values) <= _MOST_LP_ENTRIES_IN_PROCESS:
        _relax_here(milp, vertex, budget, optima.append)
    else:
        run_killably(partial(_relax_here, milp, vertex), budget, optima.append)
    return next(iter(optima), None)


def _relax_here(
    milp: Milp, vertex: bool, budget: Budget, found: Callable[[LpOptimum], None]
) -> None:
    model = HighsModel(solver="ipx", run_crossover="on" if vertex else "off")
    pass_milp(model, milp._replace(integer=np.zeros_like(milp.integer)))
    try:
        status = model.run_within(budget)
    except HighsError:
        return  # The method can break down on a program that is only just infeasible.
    # Unknown is the status of an optimum that is not quite within the tolerances.
    if status in (HighsModelStatus.kOptimal, HighsModelStatus.kUnknown):
        solution = model.getSolution()
        found(LpOptimum(np.array(solution.col_value), np.array(solution.row_dual)))


def pass_milp(model: HighsModel, milp: Milp) -> None:
    """Give HiGHS the program, without its start, cutoffs and options."""
    model.passModel(
        len(milp.cost), len(milp.row_lower), len(milp.values),
        int(MatrixFormat.kColwise), int(ObjSense.kMinimize), 0.0,
        milp.cost, milp.lower, milp.upper, milp.row_lower, milp.row_upper,
        milp.starts, milp.rows, milp.values, milp.integer,
    )  # fmt: skip
