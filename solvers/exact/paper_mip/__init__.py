"""The paper's own integer program."""
