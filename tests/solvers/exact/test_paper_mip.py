"""The paper's formulation."""

import pyomo.environ as pyo

from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.objective import Goal
from draybench.solvers.exact.paper_mip.formulation import paper_model
from draybench.solvers.exact.paper_mip.solver import positions_per_period
from support import order, terminal, two_vessels


def test_constraints_are_named_after_their_equations():
    """Equations (5) and (6) are the domains of y, and each of the others is a constraint."""
    problem = two_vessels()
    slots = costed_slots(problem)
    model = paper_model(problem, slots, positions_per_period(problem, slots), Goal(1, 3))
    names = {
        constraint.name.split("_")[0] for constraint in model.component_objects(pyo.Constraint)
    }
    assert names >= {f"eq{number}" for number in (2, 3, 4, 7, 8, 9, 10, 11)}
    assert all(y.is_binary() for y in [*model.y.values(), *model.y_period.values()])


def test_positions_allow_a_trip_at_both_ends_of_a_period():
    """Trips of 20 minutes are admitted at 10, 30 and 50, then at 60, 80, 100 and 120."""
    problem = two_vessels(
        terminals=[terminal("A", 0, 0, 10, [9, 9, 0, 2])], orders=[order("X", "A", 9, 0, 240)]
    )
    assert positions_per_period(problem, costed_slots(problem)) == {0: 3, 1: 4, 3: 2}
