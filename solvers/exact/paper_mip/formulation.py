"""The paper's constraints (2) to (11) in Pyomo, and what they need to become a MIP.

The indices are the paper's, counted from 0: period i, the n-th trip of a period, and truck k. Its
terminal j is here one of the period's slots, since a terminal may have several orders.
A *position* (i, n, k) holds at most one trip, so its times need no index j.
"""

from collections.abc import Mapping
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

from ....model import Problem
from ....model.slots import Ints
from ...core.costs import CostedSlots
from ...core.objective import Goal
from ...programs.milp import Milp


def paper_model(problem: Problem, slots: CostedSlots, n_max: Mapping[int, int], goal: Goal) -> Any:
    """Return the model for ``goal``, with ``n_max[i]`` positions per truck in each open period."""
    m: Any = pyo.ConcreteModel()
    m.pairs = [(i, j) for j, i in enumerate(slots.period.tolist())]
    m.slots_in = {i: np.flatnonzero(slots.period == i).tolist() for i in n_max}
    m.n_max = dict(n_max)
    m.trucks = range(goal.most_trucks)
    m.positions = [(i, n, k) for i in n_max for n in range(n_max[i]) for k in m.trucks]

    m.x = pyo.Var(m.pairs, domain=pyo.NonNegativeIntegers)
    trips = [(i, j, n, k) for i, n, k in m.positions for j in m.slots_in[i]]
    m.y = pyo.Var(trips, domain=pyo.Binary)  # (5)
    m.y_period = pyo.Var(list(n_max), m.trucks, domain=pyo.Binary)  # (6)
    m.y_truck = pyo.Var(m.trucks, domain=pyo.Binary)
    for name in ("yard_wait", "leaves", "admitted", "back"):
        m.add_component(name, pyo.Var(m.positions, domain=pyo.NonNegativeReals))
    m.used = pyo.Expression(
        m.positions, rule=lambda m, i, n, k: sum(m.y[i, j, n, k] for j in m.slots_in[i])
    )

    _count_containers(m, slots)
    _chain_times(m, problem, slots)
    _keep_appointments(m, problem, slots)
    _count_trucks(m)
    _minimise(m, slots, goal)
    return m


def _minimise(m: Any, slots: CostedSlots, goal: Goal) -> None:
    if goal.objective.counts_trucks:
        m.objective = pyo.Objective(expr=sum(m.y_truck.values()))
    else:
        cost = slots.cost.tolist()
        m.objective = pyo.Objective(expr=sum(cost[j] * m.x[i, j] for i, j in m.pairs))
    in_use = goal.least if goal.objective.counts_trucks else goal.objective.fleet
    for k in m.trucks[:in_use]:
        m.y_truck[k].setlb(1)


def _count_containers(m: Any, slots: CostedSlots) -> None:
    x = list(m.x.values())

    @m.Constraint(np.unique(slots.order).tolist())
    def eq2_containers(m: Any, order: int) -> Any:
        booked = sum(x[s] for s in np.flatnonzero(slots.order == order))
        return booked == int(slots.containers[order])

    @m.Constraint(m.pairs)
    def eq3_trips(m: Any, i: int, j: int) -> Any:
        return m.x[i, j] == sum(m.y[i, j, n, k] for n in range(m.n_max[i]) for k in m.trucks)

    @m.Constraint(range(len(slots.quota)))
    def eq4_quota(m: Any, gate: int) -> Any:
        return sum(x[s] for s in np.flatnonzero(slots.gate == gate)) <= int(slots.quota[gate])


def _chain_times(m: Any, problem: Problem, slots: CostedSlots) -> None:
    """An empty position takes no time, so it carries the clock over to the next."""
    loading = problem.yard.loading_min
    lead = slots.lead
    drive = lead - loading
    until_back = slots.duration - lead
    before = {later: earlier for earlier, later in pairwise(m.n_max)}

    def leaves_after(back: Any, *at: int) -> Any:
        return m.leaves[at] == back + m.yard_wait[at] + loading * m.used[at]

    @m.Constraint(m.positions)
    def eq7_arrival(m: Any, *at: int) -> Any:
        return m.admitted[at] == m.leaves[at] + _chosen(m, drive, *at)

    @m.Constraint(m.positions)
    def eq8_return(m: Any, *at: int) -> Any:
        return m.back[at] == m.admitted[at] + _chosen(m, until_back, *at)

    @m.Constraint(list(m.n_max), m.trucks)
    def eq9_first_departure(m: Any, i: int, k: int) -> Any:
        back = m.back[before[i], m.n_max[before[i]] - 1, k] if i in before else 0
        return leaves_after(back, i, 0, k)

    @m.Constraint([(i, n, k) for i, n, k in m.positions if n])
    def eq10_next_departure(m: Any, i: int, n: int, k: int) -> Any:
        return leaves_after(m.back[i, n - 1, k], i, n, k)


def _keep_appointments(m: Any, problem: Problem, slots: CostedSlots) -> None:
    """Equation (11), with each period cut down to the order's window."""
    lead = slots.lead
    opens = slots.first_start + lead
    closes = slots.last_start + lead
    last_back = {
        i: int((slots.last_start + slots.duration)[slots.period <= i].max()) for i in m.n_max
    }

    @m.Constraint(m.positions)
    def eq11_not_before(m: Any, *at: int) -> Any:
        return m.admitted[at] >= _chosen(m, opens, *at)

    @m.Constraint(m.positions)
    def eq11_not_after(m: Any, *at: int) -> Any:
        return m.admitted[at] <= _chosen(m, closes, *at) + last_back[at[0]] * (1 - m.used[at])


def _count_trucks(m: Any) -> None:
    @m.Constraint(list(m.n_max), m.trucks)
    def works_in_period(m: Any, i: int, k: int) -> Any:
        return m.used[i, 0, k] == m.y_period[i, k]

    @m.Constraint([(i, n, k) for i, n, k in m.positions if n])
    def positions_in_order(m: Any, i: int, n: int, k: int) -> Any:
        return m.used[i, n, k] <= m.used[i, n - 1, k]

    @m.Constraint(list(m.n_max), m.trucks)
    def truck_counts(m: Any, i: int, k: int) -> Any:
        return m.y_period[i, k] <= m.y_truck[k]

    @m.Constraint(m.trucks[1:])
    def trucks_in_order(m: Any, k: int) -> Any:
        return m.y_truck[k] <= m.y_truck[k - 1]


def _chosen(m: Any, per_slot: Ints, i: int, n: int, k: int) -> Any:
    """Return the value of the slot that a position books, or 0 if it is empty."""
    return sum(int(per_slot[j]) * m.y[i, j, n, k] for j in m.slots_in[i])


def compile_model(m: Any, goal: Goal) -> tuple[Milp, list[Any], list[Any]]:
    """Return the model as arrays, with each column's variable and each row's constraint."""
    form: Any = LinearStandardFormCompiler().write(m, format="MIXED_STANDARD_FORM")
    sense = np.array([row.bound_type for row in form.rows])
    rhs = np.array(form.rhs, float)
    milp = Milp(
        cost=form.c.toarray()[0],
        lower=np.array([variable.lb for variable in form.columns], float),
        upper=np.array([inf if v.ub is None else v.ub for v in form.columns], float),
        integer=np.array([variable.is_integer() for variable in form.columns], np.int32),
        row_lower=np.where(sense <= 0, rhs, -inf),
        row_upper=np.where(sense >= 0, rhs, inf),
        starts=form.A.indptr,
        rows=form.A.indices,
        values=form.A.data,
        least=goal.least,
        most=goal.most,
        start=None,
        options={},
    )
    return milp, form.columns, [row.constraint for row in form.rows]
