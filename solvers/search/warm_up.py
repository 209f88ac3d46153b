"""How the kernels of `lns` and `colgen` are compiled: the first time, in two processes at once.

Numba compiles on one core. So a child compiles the priced search into the cache on disk, while its
parent compiles the pricing. If the child fails, the parent merely finds the cache empty.
"""

import os
import sys
from collections.abc import Generator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from ...model import Problem
from ..core.child_process import ChildProcess
from ..core.objective import FEWEST_TRUCKS
from ..core.threads import available_cores
from ..core.warm_up import WARM_UP_PROBLEM
from ..interface import Budget
from ..kernels.subgradient import first_prices
from .construction import warm_up_construction
from .context import Context
from .priced_search import Search


@contextmanager
def warming_up_search() -> Generator[None, None, None]:
    """Get the priced search ready by the end of the block, in which to warm up the pricing."""
    is_first_run = warm_up_construction() and not main.cache_info().currsize
    if is_first_run and available_cores() > 1:
        with Path(os.devnull).open("wb") as nowhere:
            child = ChildProcess(__name__, sys.path, log=nowhere)
        try:
            yield
            child.process.wait()
        finally:
            child.kill()
    else:
        yield
    main()


@cache
def warm_up_phases(toy: Problem) -> None:
    """Compile the subgradient steps that a toy problem needs, or load them from the cache."""
    Context.start(toy, Budget()).run_phases_to(1, FEWEST_TRUCKS)


@cache
def main() -> None:
    """Compile the priced search, or load it from the cache."""
    context = Context.start(WARM_UP_PROBLEM, Budget())
    prices = first_prices(context.slots, FEWEST_TRUCKS)
    list(Search(context, prices, context.best.schedule, 1, 0).run(1))
