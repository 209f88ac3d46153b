"""Solvers that, given time, prove their plans optimal."""
