"""One interface to every solver. Importing it loads no solver library."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .interface import Budget, BudgetSpent, FalseClaimError, Outcome, Solver
from .registry import NotInstalledError, make_solver, solver_names
from .result import Result, Status, TracePoint
from .solve import solve

if TYPE_CHECKING:
    from .analysis.delays.front import OnTimeFront, OnTimePoint, on_time_front
    from .analysis.delays.on_time import solve_on_time
    from .analysis.delays.sampling import Delays
    from .analysis.delays.simulation import Simulation, simulate
    from .analysis.pareto import Front, FrontPoint, pareto
    from .heuristics.black_box.box import BlackBox
    from .heuristics.black_box.solver import BlackBoxSolver

__all__ = [
    "BlackBox",
    "BlackBoxSolver",
    "Budget",
    "BudgetSpent",
    "Delays",
    "FalseClaimError",
    "Front",
    "FrontPoint",
    "NotInstalledError",
    "OnTimeFront",
    "OnTimePoint",
    "Outcome",
    "Result",
    "Simulation",
    "Solver",
    "Status",
    "TracePoint",
    "make_solver",
    "on_time_front",
    "pareto",
    "simulate",
    "solve",
    "solve_on_time",
    "solver_names",
]

_LOADED_ON_USE = {
    "analysis.delays.front": ("OnTimeFront", "OnTimePoint", "on_time_front"),
    "analysis.delays.on_time": ("solve_on_time",),
    "analysis.delays.sampling": ("Delays",),
    "analysis.delays.simulation": ("Simulation", "simulate"),
    "analysis.pareto": ("Front", "FrontPoint", "pareto"),
    "heuristics.black_box.box": ("BlackBox",),
    "heuristics.black_box.solver": ("BlackBoxSolver",),
}


def __getattr__(name: str) -> Any:
    for module, names in _LOADED_ON_USE.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
