"""One interface to every solver. Importing it loads no solver library."""

from .interface import Budget, Outcome, Solver
from .registry import NotInstalledError, make_solver, solver_names
from .solve import solve
from .validation import FalseClaimError, Result, Status

__all__ = [
    "Budget",
    "FalseClaimError",
    "NotInstalledError",
    "Outcome",
    "Result",
    "Solver",
    "Status",
    "make_solver",
    "solve",
    "solver_names",
]
