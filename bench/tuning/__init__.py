"""Tunes a solver's parameters with Optuna, and tests them on instances that it never saw."""

from .search import tune
from .summary import Trial, Tuning

__all__ = ["Trial", "Tuning", "tune"]
