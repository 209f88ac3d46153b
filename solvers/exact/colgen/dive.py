"""From the master's fractions to whole trucks."""

import numpy as np

from ....model.slots import Ints
from ...core.incumbent import rounded_up
from ...interface import Budget
from ...kernels.residual import residual_after
from .generation import Generation
from .master import Master, Relaxation

_WHOLE = 1e-6
_ROUNDS_PER_LEVEL = 8


def rounded_down(relaxation: Relaxation, master: Master) -> Ints:
    """Return the whole trucks on each of the master's columns."""
    trucks = np.zeros(len(master.columns), np.int64)
    trucks[: len(relaxation.trucks)] = relaxation.trucks + _WHOLE
    return trucks


def dive(
    generation: Generation, root: Relaxation, most: int, random: np.random.Generator, budget: Budget
) -> Ints:
    """Round one column up after another, pricing anew, while the optimum stays within ``most``.

    Returns
    -------
    Ints
        The whole trucks per column at the deepest such level.
    """
    master, slots = generation.master, generation.context.slots
    relaxation: Relaxation | None = root
    deepest = root
    while relaxation is not None and rounded_up(relaxation.value) <= most:
        deepest, fixed = relaxation, rounded_down(relaxation, master)
        fractions = relaxation.trucks - fixed[: len(relaxation.trucks)]
        if fractions.max() < _WHOLE:
            break
        fixed[np.argmax(fractions * random.uniform(0.6, 1.0, len(fractions)))] += 1
        residual = residual_after(slots, master.schedule(fixed).booked())
        master.fix(fixed, residual)
        for _ in range(_ROUNDS_PER_LEVEL):
            relaxation = master.solve(budget)
            if relaxation is None or rounded_up(relaxation.value) <= most:
                break
            if not generation.extend(relaxation, residual):
                break
    master.fix(np.zeros(len(master.columns), np.int64), None)
    return rounded_down(deepest, master)
