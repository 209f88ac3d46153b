"""Solvers that search for good plans."""
