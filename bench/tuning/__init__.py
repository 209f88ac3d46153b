"""Tunes a solver's parameters with Optuna, and tests them on instances that it never saw."""
