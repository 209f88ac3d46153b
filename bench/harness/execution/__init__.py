"""Makes each run in a process of its own, under hard limits, and checks what it reports."""
