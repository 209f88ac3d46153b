"""The flow model on OR-Tools' CP-SAT."""

from dataclasses import dataclass
from functools import partial
from math import inf
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csc_array

from ...model import Problem
from ..core.child_process import preload, run_killably
from ..heuristics.greedy import Greedy
from ..interface import Budget, Outcome
from .flow.solver import solve_by_flow
from .milp import Found, Program

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel

_MOST_STARTS = 200_000


@dataclass(frozen=True)
class CpSat:
    """Exact: trucks as a flow over time, solved by CP-SAT."""

    def warm_up(self) -> None:
        Greedy().warm_up()
        preload(__name__, "ortools.sat.python.cp_model")

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        def engine(program: Program, budget: Budget, found: Found) -> None:
            run_killably(partial(_search, program), budget, found)

        return solve_by_flow(engine, _MOST_STARTS, problem, budget)


def _search(program: Program, budget: Budget, found: Found) -> None:
    # OR-Tools takes seconds to import, and only the sidecar needs it.
    from ortools.sat.python import cp_model

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            found(np.array(list(self.response_proto.solution)), self.best_objective_bound)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = budget.threads
    solver.parameters.random_seed = budget.seed
    solver.parameters.catch_sigint_signal = False
    solver.best_bound_callback = partial(found, None)
    status = solver.solve(_model(program), Listener())
    if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        raise RuntimeError(f"CP-SAT failed: {solver.status_name(status)}")
    found(None, solver.objective_value if status == cp_model.OPTIMAL else inf)


def _model(program: Program) -> "CpModel":
    """Restate a program whose numbers are all whole and whose columns are bounded, in integers."""
    from ortools.sat.python.cp_model import INT_MIN, CpModel, LinearExpr

    model = CpModel()
    bounds = np.c_[program.lower, program.upper].astype(int).tolist()
    columns = [model.new_int_var(lower, upper, "") for lower, upper in bounds]
    matrix = csc_array((program.values.astype(int), program.rows, program.starts)).tocsr()
    for row, (lower, upper) in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        entries = slice(*matrix.indptr[row : row + 2])
        terms = [columns[column] for column in matrix.indices[entries]]
        total = LinearExpr.weighted_sum(terms, matrix.data[entries].tolist())
        model.add_linear_constraint(total, int(max(lower, INT_MIN)), int(upper))
    objective = LinearExpr.weighted_sum(columns, program.cost.astype(int).tolist())
    model.add_linear_constraint(objective, program.least, program.most)
    model.minimize(objective)
    if program.start is not None:
        for column, value in zip(columns, program.start.astype(int).tolist(), strict=True):
            model.add_hint(column, value)
    return model
