"""Simulated annealing that makes a plan steadier within a given fleet."""
