"""One interface to every solver. Importing it loads no solver library."""

from .interface import Budget, Outcome, Solver
from .registry import NotInstalledError, make_solver, solver_names
from .result import Result, Status, TracePoint
from .solve import solve
from .validation import FalseClaimError

__all__ = [
    "Budget",
    "FalseClaimError",
    "NotInstalledError",
    "Outcome",
    "Result",
    "Solver",
    "Status",
    "TracePoint",
    "make_solver",
    "solve",
    "solver_names",
]
