"""The problem as a function of a vector, and the optimisers that know nothing else of it."""
