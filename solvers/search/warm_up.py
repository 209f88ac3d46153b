"""How the kernels of `lns` and `colgen` are compiled: the first time, in two processes at once.

Numba compiles on one core. So a child compiles the priced search into the cache on disk, while its
parent compiles the construction and the pricing. If the child fails, the parent merely finds the
cache empty.
"""

import os
import sys
from collections.abc import Generator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from ...model import Problem
from ..core.child_process import ChildProcess
from ..core.costs import costed_slots
from ..core.incumbent import Incumbent
from ..core.objective import FEWEST_TRUCKS
from ..core.threads import available_cores
from ..core.warm_up import WARM_UP_PROBLEM
from ..interface import Budget
from ..kernels.jit import on_compiling
from ..kernels.rng import streams
from ..kernels.subgradient import first_prices
from ..kernels.timeline import timeline_of
from .construction import warm_up_construction
from .context import Context
from .priced_search import Search


@contextmanager
def warming_up_search() -> Generator[None, None, None]:
    """Get the priced search ready by the end of the block, in which to warm up the pricing."""
    children = []

    def start_child() -> None:
        if not (children or main.cache_info().currsize) and available_cores() > 1:
            with Path(os.devnull).open("wb") as nowhere:
                children.append(ChildProcess(__name__, sys.path, log=nowhere))

    try:
        with on_compiling(start_child):
            warm_up_construction()
        yield
        for child in children:
            child.process.wait()
    finally:
        for child in children:
            child.kill()
    main()


@cache
def warm_up_phases(toy: Problem) -> None:
    """Compile the subgradient steps that a toy problem needs, or load them from the cache."""
    Context.start(toy, Budget()).run_phases_to(1, FEWEST_TRUCKS)


@cache
def main() -> None:
    """Compile the priced search, or load it from the cache."""
    slots = costed_slots(WARM_UP_PROBLEM)
    budget = Budget()
    best = Incumbent(WARM_UP_PROBLEM, slots, budget)
    context = Context(slots, timeline_of(slots, None), best, budget, streams(1, 1)[0])
    list(Search(context, first_prices(slots, FEWEST_TRUCKS), best.schedule, 1, 0).run(1))
