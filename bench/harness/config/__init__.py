"""Reads a suite file: its instances, its solvers and its limits."""
