"""The search for good plans that several solvers share."""
