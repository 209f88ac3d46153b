"""The names that moved to `draybench.dispatch`, kept where release 0.2 had them."""

from ..dispatch import write_front, write_plan, write_simulation

__all__ = ["write_front", "write_plan", "write_simulation"]
