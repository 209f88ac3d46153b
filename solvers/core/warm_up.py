"""How solvers compile their kernels before the clock starts: on a toy problem."""

from collections.abc import Callable
from dataclasses import replace

from ...model import Drivers, Order, Problem, Terminal, Truck, Yard

SHARED_WARM_UPS: list[Callable[[], None]] = []
"""They run before any solver's clock starts. A toolkit for plug-ins adds its own on import."""

WARM_UP_PROBLEM = Problem(
    name="warm-up",
    period_min=30,
    periods=2,
    yard=Yard(loading_min=2),
    truck=Truck(60.0, 1.0, 1.0, 1.0, 1.0),
    terminals=(Terminal("pier", 5.0, gate_wait_min=(1, 4), handling_min=(5, 5), quota=(3, 3)),),
    orders=(Order("first", "pier", 3, 0, 60), Order("second", "pier", 2, 20, 50)),
)
_WITH_DRIVERS = replace(WARM_UP_PROBLEM, drivers=Drivers(shift_min=40, rest_min=10))


def warm_up_problems(problem: Problem | None) -> list[Problem]:
    """Return the toy problems that reach all the code for ``problem``, or for any if it is None."""
    if problem is None or problem.drivers:
        return [WARM_UP_PROBLEM, _WITH_DRIVERS]
    return [WARM_UP_PROBLEM]
