"""The candidates for the suite `hard`: every mix of rules, at random sizes and features."""

from itertools import product
from math import exp, log

from draybench.instances.synthetic_variations import Variation
from draybench.instances.synthetic_yards import Dice

PER_FAMILY = 9
FIRST_SEED = 101
CONTAINERS = 150, 5000
CONTAINERS_PER_TERMINAL = {"day": 55, "port": 35, "week": 130, "nonstop": 170, "bookings": 160}


def families():
    """Return each kind of yard with each mix of three rules, and the other ports."""
    endings = list(product(["", "-imports"], ["", "-roster"], ["", "-drivers"]))
    mixes = [
        kind + "".join(each) for kind in ["day", "port", "week", "bookings"] for each in endings
    ]
    return [*mixes, "nonstop", "port-hours", "week-hours"]


def candidates():
    """Return their names. Each has a seed of its own, so no two share a yard."""
    dice = Dice("hard")
    names = []
    for family, step in product(families(), range(PER_FAMILY)):
        terminals = _terminals(family, (step + dice.random()) / PER_FAMILY)
        variation = _variation(dice, family).spelled()
        names.append(f"{family}{variation}-{terminals}-{FIRST_SEED + len(names)}")
    return names


def kind_of(name):
    """Return the kind of yard of a family or an instance."""
    return name.partition("-")[0]


def _terminals(family, share):
    """Return the terminals for a size that lies this far through CONTAINERS, on a log scale."""
    least, most = map(log, CONTAINERS)
    containers = exp(least + share * (most - least))
    kind = kind_of(family)
    has_return_loads = "imports" in family and kind != "bookings"
    per_terminal = CONTAINERS_PER_TERMINAL[kind] * (1.7 if has_return_loads else 1)
    return max(round(containers / per_terminal), 2)


def _variation(dice, family):
    """Set each feature in one candidate of three, and leave it to the family in the others."""

    def sometimes(values):
        return dice.pick(values) if dice.random() < 1 / 3 else None

    return Variation(
        tightness=sometimes([0.4, 0.8, 0.95]),
        window_min=sometimes([60, 120, 240, 480]),
        import_share=sometimes([0.25, 0.5, 0.75]) if "imports" in family else None,
        trip_min=sometimes([90, 120, 150, 180]),
    )
