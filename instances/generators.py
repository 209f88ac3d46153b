"""The seeded families of instances, and the names that stand for their members."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..model import Drivers, InputError, Problem, slot_table
from . import limits
from .documents import suggestion
from .instance_features import tightness_of
from .problem_format import problem_from_dict, problem_to_dict
from .synthetic_quotas import with_tightness
from .synthetic_rosters import with_appointments, with_roster
from .synthetic_variations import Variation, varied
from .synthetic_yards import (
    Dice,
    bookings,
    paper_like_day,
    port,
    with_half_collected,
    with_return_loads,
)

_DRIVERS = Drivers(shift_min=660, rest_min=660, work_min=360, break_min=30)
_NAME = re.compile(
    r"(?P<family>[a-z-]+?)(?P<variation>(-[a-z]+(0|[1-9][0-9]{0,8}))*)"
    r"-(?P<terminals>[1-9][0-9]{0,8})-(?P<seed>0|[1-9][0-9]{0,99})"
)


def family_names() -> list[str]:
    """Return the families that `generate` knows."""
    return list(FAMILIES)


def generate(
    family: str = "day",
    *,
    terminals: int | None = None,
    seed: int = 1,
    tightness: float | None = None,
    window_min: int | None = None,
    import_share: float | None = None,
    trip_min: int | None = None,
) -> Problem:
    """Return the instance ``FAMILY-TERMINALS-SEED``, which is the same in every release.

    It has a plan, given enough trucks, or within its roster if it has one. The last four
    parameters set the `features` of those names, as closely as whole containers and places allow.
    They join the name in whole percent and minutes, and `load` takes that name too:
    ``day-tightness90-window240-imports40-trip120-7-1``.

    Parameters
    ----------
    family
        ``day`` is like the paper's instance; ``loose``, ``tight`` and ``tiny`` vary it.
        ``port``, ``week`` and ``nonstop`` are synthetic ports: for one day, for several, and for
        several with no nights off. ``port-hours`` and ``week-hours`` add yard hours, rush hours and
        terminals' own periods. ``bookings`` has 100 small orders a terminal. ``day``, ``port``,
        ``week`` and ``bookings`` take any of three endings, in this order: ``-imports``,
        ``-roster``, which also holds some appointments, and ``-drivers``.
    terminals
        By default, a number typical of the family.
    tightness
        The share of the places that the containers take, from 0.05 to 1. By default it stays as it
        was, whatever else is set.
    window_min
        The width of every window, from 10 minutes to the horizon.
    import_share
        The share of the containers that are imports, from 0 to 1. Most can pair at 0.5.
    trip_min
        The mean trip, which is met to a few percent by moving the terminals nearer or further.
    """
    if family not in FAMILIES:
        hint = suggestion(family, FAMILIES) or f"; the families are {', '.join(FAMILIES)}"
        raise InputError(f"unknown family {family}{hint}")
    make, typical, base, imports, drivers, has_roster = FAMILIES[family]
    terminals = typical if terminals is None else terminals
    if not 1 <= terminals <= limits.TERMINALS:
        raise InputError(f"terminals must be from 1 to {limits.TERMINALS:,}, not {terminals}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    variation = Variation(tightness, window_min, import_share, trip_min).rounded()
    name = f"{family}{variation.spelled()}-{terminals}-{seed}"
    dice = Dice(f"{base or family}-{terminals}-{seed}")
    problem = make(dice, terminals)
    if imports:
        problem = imports(dice, problem)
    # Every roster allows for the drivers' hours, so that they are all that their families add.
    problem = replace(problem, name=name, drivers=_DRIVERS if has_roster else drivers)
    if has_roster or variation != Variation():
        problem = _reworked(dice, problem, variation, has_roster)
    return problem_from_dict(problem_to_dict(replace(problem, drivers=drivers)), name)


def _reworked(dice: Dice, problem: Problem, variation: Variation, has_roster: bool) -> Problem:
    """Change the orders, and then fit the quotas and any roster to one way of booking them."""
    tightness = variation.tightness or tightness_of(problem, slot_table(problem))
    problem = varied(dice, problem, variation)
    if has_roster:
        problem = with_appointments(dice, problem)
    problem, booked = with_tightness(problem, tightness)
    return with_roster(dice, problem, booked, _DRIVERS) if has_roster else problem


def is_generated_name(name: str) -> bool:
    """Return whether ``name`` is like ``day-7-901`` or ``day-tightness90-7-901``."""
    return generating_family(name) is not None


def generating_family(name: str) -> str | None:
    """Return the family that generates the instance of this name, if any does."""
    found = _NAME.fullmatch(name)
    if found and found["family"] in FAMILIES and Variation.read(found["variation"]):
        return found["family"]
    return None


def generate_named(name: str) -> Problem:
    """Return the instance for a name that passes `is_generated_name`."""
    found = _NAME.fullmatch(name)
    variation = found and Variation.read(found["variation"])
    if not (found and variation):
        raise InputError(f"{name}: is not the name of a generated instance")
    size = int(found["terminals"])
    return generate(found["family"], terminals=size, seed=int(found["seed"]), **variation._asdict())


class _Family(NamedTuple):
    """How to make a family's instances.

    Attributes
    ----------
    terminals
        Their number by default.
    base
        The family whose instance, of the same size and seed, this one gives further rules.
    """

    make: Callable[[Dice, int], Problem]
    terminals: int
    base: str | None = None
    imports: Callable[[Dice, Problem], Problem] | None = None
    drivers: Drivers | None = None
    has_roster: bool = False


FAMILIES = {
    "day": _Family(paper_like_day, 7),
    "loose": _Family(partial(paper_like_day, fill=0.35), 7),
    "tight": _Family(partial(paper_like_day, fill=0.97), 7),
    "tiny": _Family(partial(paper_like_day, periods=6, quota=(2, 4), containers=(3, 6)), 2),
    "port": _Family(partial(port, days=(1, 1)), 3),
    "week": _Family(partial(port, days=(2, 5)), 4),
    "nonstop": _Family(partial(port, days=(2, 5), nights=True), 4),
    "port-hours": _Family(partial(port, days=(1, 1), hours=True), 3),
    "week-hours": _Family(partial(port, days=(5, 5), hours=True), 4),
    "bookings": _Family(bookings, 3),
}
_IMPORTS = {
    "day": with_return_loads,
    "port-hours": with_return_loads,
    "week-hours": with_return_loads,
    "bookings": with_half_collected,
}
FAMILIES |= {
    f"{base.removesuffix('-hours')}-{suffix}": FAMILIES[base]._replace(
        base=base,
        imports=imports if "imports" in suffix else None,
        drivers=_DRIVERS if "drivers" in suffix else None,
        has_roster="roster" in suffix,
    )
    for suffix in (
        *("drivers", "imports", "imports-drivers"),
        *("roster", "roster-drivers", "imports-roster", "imports-roster-drivers"),
    )
    for base, imports in _IMPORTS.items()
}
