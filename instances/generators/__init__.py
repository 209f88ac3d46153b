"""Seeded families of instances. Each has a plan with enough trucks, by construction."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ...model import Drivers, InputError, Problem
from .. import limits
from ..faults import suggestion
from ..problem_format import problem_from_dict, problem_to_dict
from .bookings import bookings
from .days import like_paper
from .dice import Dice
from .ports import port

_DRIVERS = Drivers(shift_min=660, rest_min=660, work_min=360, break_min=30)


class Family(NamedTuple):
    """How to make a family's instances.

    Attributes
    ----------
    terminals
        Their number by default.
    adds_drivers_to
        The family whose instance, of the same size and seed, this one gives drivers' hours.
    """

    make: Callable[[Dice, int], Problem]
    terminals: int
    adds_drivers_to: str | None = None


FAMILIES = {
    "day": Family(like_paper, 7),
    "loose": Family(partial(like_paper, fill=0.35), 7),
    "tight": Family(partial(like_paper, fill=0.97), 7),
    "tiny": Family(partial(like_paper, periods=6, quota=(2, 4), containers=(3, 6)), 2),
    "port": Family(partial(port, days=(1, 1)), 3),
    "week": Family(partial(port, days=(2, 5)), 4),
    "nonstop": Family(partial(port, days=(2, 5), nights=True), 4),
    "port-hours": Family(partial(port, days=(1, 1), hours=True), 3),
    "week-hours": Family(partial(port, days=(5, 5), hours=True), 4),
    "bookings": Family(bookings, 3),
}
FAMILIES |= {
    f"{name.removesuffix('-hours')}-drivers": FAMILIES[name]._replace(adds_drivers_to=name)
    for name in ("day", "port-hours", "week-hours", "bookings")
}


def generate(family: str = "day", *, terminals: int | None = None, seed: int = 1) -> Problem:
    """Return the instance ``FAMILY-TERMINALS-SEED``, which is the same in every release.

    Parameters
    ----------
    family
        ``day`` is like the paper's instance; ``loose``, ``tight`` and ``tiny`` vary it.
        ``port``, ``week`` and ``nonstop`` are synthetic ports: for one day, for several, and for
        several with no nights off. ``port-hours`` and ``week-hours`` add yard hours, rush hours and
        terminals' own periods. ``bookings`` has 100 small orders a terminal. ``day-drivers``,
        ``port-drivers``, ``week-drivers`` and ``bookings-drivers`` add shifts and breaks.
    terminals
        By default, a number typical of the family.
    """
    if family not in FAMILIES:
        hint = suggestion(family, FAMILIES) or f"; the families are {', '.join(FAMILIES)}"
        raise InputError(f"unknown family {family}{hint}")
    make, typical, base = FAMILIES[family]
    terminals = typical if terminals is None else terminals
    if not 1 <= terminals <= limits.TERMINALS:
        raise InputError(f"terminals must be from 1 to {limits.TERMINALS:,}, not {terminals}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    name = f"{family}-{terminals}-{seed}"
    problem = make(Dice(f"{base or family}-{terminals}-{seed}"), terminals)
    problem = replace(problem, name=name, drivers=_DRIVERS if base else None)
    return problem_from_dict(problem_to_dict(problem), name)


def is_generated_name(name: str) -> bool:
    """Return whether ``name`` is a family's FAMILY-TERMINALS-SEED, such as ``day-7-901``."""
    found = re.fullmatch(r"(.+)-[1-9][0-9]{0,8}-(0|[1-9][0-9]{0,99})", name)
    return found is not None and found[1] in FAMILIES


def generate_named(name: str) -> Problem:
    """Return the instance for a name that passes `is_generated_name`."""
    family, terminals, seed = name.rsplit("-", 2)
    return generate(family, terminals=int(terminals), seed=int(seed))
