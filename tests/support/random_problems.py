"""Seeded problems that are small enough for brute force, with any mix of the rules."""

from dataclasses import replace
from itertools import combinations
from random import Random

from draybench.model import ALL_RULES, RULES
from support import order, terminal, two_vessels

_FIRST_FIVE = [mix for size in range(6) for mix in combinations(ALL_RULES[:5], size)]
_LAST_TWO = ("held-appointments",), ("roster",), ("held-appointments", "roster")
_BESIDE_THEM = (
    (),
    ("own-periods", "drivers"),
    ("drive-times", "yard-hours", "imports"),
    ALL_RULES[:5],
)
RULE_MIXES = sorted(_FIRST_FIVE, key=lambda mix: "imports" in mix)
RULE_MIXES += [(*others, *mix) for mix in _LAST_TWO for others in _BESIDE_THEM]


def _covering(mixes):
    """Pick three usual mixes, and enough others to have any two rules on and off in all ways."""

    def ways(mix):
        return set(combinations([(rule, rule in mix) for rule in ALL_RULES], 2))

    picked = [(), ("drivers",), ALL_RULES]
    while unseen := set().union(*map(ways, mixes)).difference(*map(ways, picked)):
        picked.append(max(mixes, key=lambda mix: len(ways(mix) & unseen)))
    return picked


COVERING_MIXES = _covering(RULE_MIXES)


def random_problem(seed, orders=3, most_containers=2, periods=None, rules=()):
    """Short periods, closures, waits by period, shared quotas and windows off the grid.

    The problem uses exactly ``rules``. With drivers it has 6 periods by default and not 4, so that
    there is time for a break or a second shift.
    """
    dice = Random(seed)
    length, periods = dice.randint(3, 6), periods or (6 if "drivers" in rules else 4)
    horizon = length * periods

    def by_period(*values, count=periods):
        return [dice.choice(values) for _ in range(count)]

    def site(name, count=periods):
        return terminal(
            name,
            dice.choice([0, 0.7, 1.5, 2]),
            by_period(0, 1, 2, 5, count=count),
            by_period(1, 1, 2, count=count),
            by_period(0, 1, 2, 2, 3, count=count),
        )

    def window():
        opens = dice.randint(0, horizon // 2)
        return opens, dice.randint(opens + length, horizon + 2)

    sites = [site(name) for name in "AB"]
    content = {"yard": {"loading_min": dice.randint(0, 1)}, "terminals": sites}
    content["orders"] = [
        order(f"O{number}", dice.choice("AB"), dice.randint(1, most_containers), *window())
        for number in range(orders)
    ]
    if "own-periods" in rules:
        for index in dice.choice([[0], [1], [0, 1]]):
            own = _ranges(dice, horizon, lengths=(1, length + 3), gaps=(0, 0, 0, 1, 3))
            sites[index] = site("AB"[index], len(own)) | {"periods_min": own}
    if "drive-times" in rules:
        for index in dice.choice([[0], [1], [0, 1]]):
            sites[index]["drive_min"] = by_period(0, 1, 1, 2, 3, count=len(sites[index]["quota"]))
    if "yard-hours" in rules:
        content["yard"]["open_min"] = _ranges(dice, horizon, lengths=(0, 6), gaps=(0, 1, 2, 2, 4))
    if "drivers" in rules:
        content["drivers"] = _drivers(dice)
    if "imports" in rules:
        _add_imports(dice, content)
    if "held-appointments" in rules:
        _hold_appointments(dice, content["orders"], length)
    if "roster" in rules:
        content["yard"]["roster"] = _roster(dice, horizon)
    version = 2 if set(rules) <= set(RULES) else 3
    return two_vessels(
        name=f"random-{seed}", version=version, period_min=length, periods=periods, **content
    )


def _add_imports(dice, content):
    """The first order becomes an import, mostly at the terminal of the last, which is an export."""
    first, *others = content["orders"]
    for each in first, *(each for each in others[:-1] if dice.random() < 0.5):
        each["direction"] = "import"
    if others and dice.random() < 0.9:
        first["terminal"] = others[-1]["terminal"]
    content["yard"]["loading_min"] = dice.randint(0, 2)
    for site in content["terminals"]:
        if dice.random() < 0.5:
            site["import_quota"] = [dice.choice([0, 1, 1, 2]) for _ in site["quota"]]


def _hold_appointments(dice, orders, length):
    """At least one order holds an appointment, which may jut out of its window."""
    chosen = dice.choice(orders)
    for each in orders:
        if each is chosen or dice.random() < 0.3:
            begins = dice.randint(each["opens_min"], each["closes_min"] - length)
            each["booked_min"] = [max(begins - 1, 0), begins + dice.randint(1, 2 * length)]


def _roster(dice, horizon):
    """Three to five trucks, of which some share their hours and few are always or never there."""
    hours = [_ranges(dice, horizon, lengths=(6, horizon), gaps=(0, 0, 2, 4, 8)) for _ in range(3)]
    hours = [own[: dice.choice([1, 9])] for own in hours] * 4 + [None, []]
    trucks = [{"name": f"T{number}"} for number in range(dice.randint(3, 5))]
    for truck in trucks:
        if (own := dice.choice(hours)) is not None:
            truck["available_min"] = own
    return trucks


def with_priorities(problem, seed):
    """Give some orders a priority, and let some wait."""
    dice = Random(seed)
    orders = tuple(
        replace(
            order,
            priority=dice.choice([0, 0, 1, 2]),
            closes_min=order.closes_min + dice.choice([0, 0, 2000]),
        )
        for order in problem.orders
    )
    return replace(problem, orders=orders)


def _ranges(dice, horizon, lengths, gaps):
    """Ranges in order, of which some touch and the last may run past the horizon."""
    ranges, begins = [], dice.choice(gaps)
    while begins < horizon:
        ranges.append([begins, begins + dice.randint(*lengths)])
        begins = ranges[-1][1] + dice.choice(gaps)
    return ranges


def _drivers(dice):
    """Hours on the scale of two to four trips. Now and then a break is no shorter than a rest."""
    drivers = {"shift_min": dice.randint(7, 22), "rest_min": dice.randint(2, 9)}
    if dice.random() < 0.75:
        drivers |= {"work_min": dice.randint(6, 11), "break_min": dice.randint(1, 3)}
    return drivers
