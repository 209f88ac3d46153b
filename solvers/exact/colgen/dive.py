"""From the master's fractions to whole trucks."""

import numpy as np

from ....model.slots import Ints, ranges
from ...core.incumbent import rounded_up
from ...interface import Budget
from ...kernels.routes import Routes, routes_of, stock_after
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
    master, slots = generation.master, generation.run.slots
    relaxation: Relaxation | None = root
    deepest = root
    while relaxation is not None and rounded_up(relaxation.value) <= most:
        deepest, fixed = relaxation, rounded_down(relaxation, master)
        fractions = relaxation.trucks - fixed[: len(relaxation.trucks)]
        if fractions.max() < _WHOLE:
            break
        fixed[np.argmax(fractions * random.uniform(0.6, 1.0, len(fractions)))] += 1
        stock = stock_after(slots, _trips(master, fixed)[0])
        master.fix(fixed, stock)
        for _ in range(_ROUNDS_PER_LEVEL):
            relaxation = master.solve(budget)
            if relaxation is None or rounded_up(relaxation.value) <= most:
                break
            if not generation.extend(relaxation, stock):
                break
    master.fix(np.zeros(len(master.columns), np.int64), None)
    return rounded_down(deepest, master)


def as_routes(master: Master, trucks: Ints) -> Routes:
    """Join the shifts into routes, the most repeated first, without any surplus container."""
    slots, (slot, truck) = master.slots, _trips(master, trucks)
    by_order = np.argsort(slots.order[slot], kind="stable")
    order = slots.order[slot[by_order]]
    needed = np.empty(len(slot), bool)
    needed[by_order] = (
        np.arange(len(slot)) - np.searchsorted(order, order) < slots.containers[order]
    )
    return routes_of(slot[needed], np.bincount(truck[needed]))


def _trips(master: Master, trucks: Ints) -> tuple[Ints, Ints]:
    """Return the slot and the truck of each trip, by truck and then in order of time."""
    used = np.flatnonzero(trucks)
    owner, copy = ranges(np.zeros_like(used), trucks[used])
    shift = np.array(master.shift)[used][owner]
    # Later copies go first, so that the last trucks, which a search may change, are of every kind.
    ranked = np.lexsort((-copy, shift))
    owner, shift = owner[ranked], shift[ranked]
    truck = np.arange(len(owner)) - np.searchsorted(shift, shift)
    by_truck = np.argsort(truck, kind="stable")
    pieces = [master.columns[column] for column in used[owner[by_truck]].tolist()]
    lengths = np.array([len(piece) for piece in pieces], np.int64)
    return np.concatenate([used[:0], *pieces]), np.repeat(truck[by_truck], lengths)
