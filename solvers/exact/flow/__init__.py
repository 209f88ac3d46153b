"""Trucks as a flow over time."""
