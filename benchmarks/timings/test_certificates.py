"""How long the checker takes to confirm a certificate."""

from random import Random

import pytest

from draybench.instances import builtin_names, load
from draybench.instances.generators import generate_named
from draybench.model import Certificate, Solution, check

NAMES = (
    "paper",
    "paper-11h",
    "bookings-drivers-30-1",
    "week-drivers-6-1",
    "week-2000-1",
    "week-drivers-1000-1",
)


@pytest.mark.parametrize("name", NAMES)
def test_checking_a_certificate(benchmark, name):
    """Like a solver's, the prices grow with the distance and have twelve digits."""
    problem, dice = load(name) if name in builtin_names() else generate_named(name), Random(1)
    prices = {
        order.name: int((problem.terminal_of(order).distance_km + 20) * dice.uniform(1, 1.2) * 1e10)
        for order in problem.orders
    }
    tolls = {t.name: tuple(dice.randrange(10**9) for _ in t.quota) for t in problem.terminals}
    claim = Solution(name, certificate=Certificate(prices, tolls))
    verdict = benchmark(check, problem, claim, partial=True)
    assert verdict.certified_bound > 0
    assert verdict.unverified == ()
