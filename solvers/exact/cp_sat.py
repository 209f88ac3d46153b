"""The flow model on OR-Tools' CP-SAT."""

from dataclasses import dataclass
from functools import partial
from math import inf
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from scipy.sparse import csc_array

from ...model import Problem
from ..core.child_process import preload, run_killably
from ..interface import Budget, Outcome
from ..programs.milp import Found, Milp
from ..search.construction import warm_up_construction
from .flow import FLOW_RULES, solve_by_flow

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel

_MOST_ARCS = 200_000


@dataclass(frozen=True)
class CpSat:
    """Exact: trucks as a flow over time, solved by CP-SAT."""

    supports: ClassVar = FLOW_RULES

    def warm_up(self) -> None:
        warm_up_construction()
        preload(__name__, "ortools.sat.python.cp_model")

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        def engine(milp: Milp, budget: Budget, found: Found) -> None:
            run_killably(partial(_search, milp), budget, found)

        return solve_by_flow(engine, _MOST_ARCS, problem, budget)


def _search(milp: Milp, budget: Budget, found: Found) -> None:
    # OR-Tools takes seconds to import, and only the child process needs it.
    from ortools.sat.python import cp_model

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            found(np.array(list(self.response_proto.solution)), self.best_objective_bound)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = budget.threads
    solver.parameters.random_seed = budget.seed
    # By default, small pooled models can take fifty times as long to prove.
    solver.parameters.linearization_level = 2
    # Several workers each set a level of their own, and the first few would leave that one out.
    solver.parameters.extra_subsolvers.append("max_lp")
    solver.parameters.catch_sigint_signal = False
    solver.best_bound_callback = partial(found, None)
    status = solver.solve(_model(milp), Listener())
    if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        raise RuntimeError(f"CP-SAT failed: {solver.status_name(status)}")
    found(None, solver.objective_value if status == cp_model.OPTIMAL else inf)


def _model(milp: Milp) -> "CpModel":
    """Restate a program whose numbers are all whole and whose columns are bounded, in integers."""
    from ortools.sat.python.cp_model import INT_MIN, CpModel, LinearExpr

    model = CpModel()
    bounds = np.c_[milp.lower, milp.upper].astype(int).tolist()
    columns = [model.new_int_var(lower, upper, "") for lower, upper in bounds]
    matrix = csc_array((milp.values.astype(int), milp.rows, milp.starts)).tocsr()
    for row, (lower, upper) in enumerate(zip(milp.row_lower, milp.row_upper, strict=True)):
        entries = slice(*matrix.indptr[row : row + 2])
        terms = [columns[column] for column in matrix.indices[entries]]
        total = LinearExpr.weighted_sum(terms, matrix.data[entries].tolist())
        model.add_linear_constraint(total, int(max(lower, INT_MIN)), int(upper))
    objective = LinearExpr.weighted_sum(columns, milp.cost.astype(int).tolist())
    model.add_linear_constraint(objective, milp.least, milp.most)
    model.minimize(objective)
    if milp.start is not None:
        for column, value in zip(columns, milp.start.astype(int).tolist(), strict=True):
            model.add_hint(column, value)
    return model
