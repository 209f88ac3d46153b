from dataclasses import replace
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from draybench.instances import generate, load
from draybench.model import Certificate, Drivers, Solution, certificates, certified_bound, check
from draybench.model.gains import Effort
from draybench.model.times import gate_table
from support import order, terminal, two_vessels
from support.brute_force import best_earnings, optimum, possible_trips
from support.random_problems import RULE_MIXES, random_problem

OPTIMUM = 3  # No truck can make more than three of the seven trips, and a plan with three exists.


def test_counting_trips():
    """At a price of 1, a truck earns 3 (starting at 0, 79 and 183) of the 7 that a plan must."""
    assert certified_bound(two_vessels(), Certificate({"Aurora": 1, "Borealis": 1})) == 3


def test_tolls_are_paid_on_both_sides():
    """Borealis's 4 × 2, less 3 tolls of 1, is 5; a truck earns at most 2 + 1."""
    certificate = Certificate({"Borealis": 2}, {"Pier A": (0, 0, 0, 1)})
    assert certified_bound(two_vessels(), certificate) == 2


def test_a_cut_proves_that_there_is_no_plan():
    """Six containers must earn 6 − 5 tolls, though no trip earns anything."""
    problem = two_vessels(orders=[order("Aurora", "Pier A", 6, 0, 120)])
    certificate = Certificate({"Aurora": 1}, {"Pier A": (1, 1, 0, 0)})
    assert certified_bound(problem, certificate) is None
    verdict = check(problem, Solution("", infeasible=True, certificate=certificate))
    assert verdict.certified_infeasible
    assert verdict.unverified == ()


@pytest.mark.parametrize(
    ("certificate", "words"),
    [
        (Certificate({"Ghost": 1}), "unknown order"),
        (Certificate({"Aurora": 0.5}), "not a whole number"),
        (Certificate({}, {"Ghost": (1,)}), "unknown terminal"),
        (Certificate({}, {"Pier A": (0, -9, 0, 0)}), "0 or more"),
        (Certificate({}, {"Pier A": (0,) * 5}), "more tolls"),
    ],
)
def test_a_malformed_certificate_proves_nothing(certificate, words):
    """A negative toll would let a plan earn from places that it does not use."""
    verdict = check(two_vessels(), Solution("", certificate=certificate))
    assert verdict.certified_bound is None
    assert words in verdict.violations[-1]
    with pytest.raises(ValueError, match=words):
        certified_bound(two_vessels(), certificate)


numbers = st.integers(0, 9) | st.integers(0, 10**30)


@given(numbers | st.integers(-9, 0), numbers, st.lists(numbers, max_size=4))
def test_no_prices_prove_more_than_the_optimum(aurora, borealis, tolls):
    """However a certificate is tampered with, and however large its numbers, it stays sound."""
    certificate = Certificate({"Aurora": aurora, "Borealis": borealis}, {"Pier A": tuple(tolls)})
    assert certified_bound(two_vessels(), certificate) in range(OPTIMUM + 1)


def random_prices(problem, seed, unit=1):
    dice = Random(seed)

    def tolls(quota):
        return tuple(dice.choice([0, 0, dice.randint(0, 12 * unit)]) for _ in quota)

    lowest = -8 * unit if problem.has_imports else -unit
    return Certificate(
        {o.name: dice.randint(lowest, 20 * unit) for o in problem.orders},
        {t.name: tolls(t.quota) for t in problem.terminals},
        {t.name: tolls(t.import_quota) for t in problem.terminals if t.import_quota},
    )


def most_earned(problem, certificate):
    best, caveats = certificates.most_earned(problem, gate_table(problem), certificate)
    return best[None], caveats


@pytest.mark.parametrize("rules", RULE_MIXES, ids="+".join)
def test_the_best_truck_day_is_exact(rules):
    """With small prices, with sums near the end of 64 bits, and far beyond."""
    first = 10 * RULE_MIXES.index(rules)
    for seed in range(first, first + 10):
        problem = random_problem(seed, orders=4, periods=(4, 8)[seed % 2], rules=rules)
        prices = random_prices(problem, seed, (1, 1, 2**52, 2**58, 10**40)[seed % 5])
        best, caveats = certificates.most_earned(problem, gate_table(problem), prices)
        assert best == {hours: best_earnings(problem, prices, hours) for hours in best}, seed
        assert not caveats, seed
        if seed % 4 == 0 and (best := optimum(problem)):
            assert certified_bound(problem, prices) <= best[0], seed


def test_any_four_hours_are_exact():
    """A rest may be shorter than a break, work longer than a shift, and either beyond the day."""
    for seed in range(150):
        dice = Random(seed)
        hours = (dice.choice([*range(1, most), 10**9]) for most in (16, 7, 11, 6))
        problem = replace(random_problem(seed, periods=4), drivers=Drivers(*hours))
        prices = random_prices(problem, seed)
        assert most_earned(problem, prices) == (best_earnings(problem, prices), ()), seed


def test_a_long_horizon_is_worked_in_pieces(monkeypatch):
    """Many shifts do not fit one window of tables, nor many starts or gates one batch."""
    monkeypatch.setattr("draybench.model.gains._BATCH_STARTS", 7)
    monkeypatch.setattr("draybench.model.gains._BATCH_GATES", 1)
    for seed in range(30):
        problem = random_problem(seed, orders=6, periods=20, rules=("drive-times", "yard-hours"))
        problem = replace(problem, drivers=Drivers(12, 4, 6, 1) if seed % 2 else None)
        prices = random_prices(problem, seed)
        assert most_earned(problem, prices) == (best_earnings(problem, prices), ()), seed


def test_many_small_orders_share_their_minutes():
    """A plain longest path over every trip of 200 overlapping orders gives the same."""
    problem = generate("bookings", terminals=2)
    prices = random_prices(problem, 1, 1000)
    by_start = [[] for _ in range(2000)]
    for each in problem.orders:
        for (name, period), start, back, _ in possible_trips(problem, each):
            if problem.terminal_of(each).quota[period]:
                gain = prices.order_prices[each.name] - prices.quota_prices[name][period]
                by_start[start].append((back, gain))
    best = [0] * 2001
    for start in reversed(range(2000)):
        best[start] = max([best[start + 1], *(gain + best[back] for back, gain in by_start[start])])
    assert most_earned(problem, prices) == (best[0], ())


def test_shifts_raise_the_bound():
    """T1's trips take 119 minutes: 8 fit its window, 5 an 11-hour shift and 4 a 9-hour one."""
    names = "paper", "paper-11h", "paper-9h"
    assert [certified_bound(load(name), Certificate({"T1": 1})) for name in names] == [10, 16, 20]


@pytest.mark.parametrize("drivers", [Drivers(78, 600), Drivers(600, 600, 78, 30)])
def test_a_trip_too_long_for_a_driver_proves_that_there_is_no_plan(drivers):
    """The shortest takes 79 minutes."""
    problem, prices = replace(two_vessels(), drivers=drivers), Certificate({"Aurora": 1})
    assert certified_bound(problem, prices) is None
    assert check(problem, Solution("", infeasible=True, certificate=prices)).certified_infeasible


def test_tolls_count_along_a_terminals_own_periods():
    """It has five, beside a grid of four."""
    site = terminal("Pier A", 0, 0, 5, 1) | {
        "periods_min": [[n, n + 30] for n in range(0, 150, 30)]
    }
    problem = two_vessels(terminals=[site], orders=[order("A", "Pier A", 6, 0, 150)])
    assert certified_bound(problem, Certificate({"A": 1}, {"Pier A": (1,) * 5})) is None
    with pytest.raises(ValueError, match="more tolls"):
        certified_bound(problem, Certificate({}, {"Pier A": (1,) * 6}))


@pytest.mark.parametrize(
    ("cells", "unit", "words"),
    [(10**5, 1, "in steps of 8 minutes"), (0, 1, "without shifts"), (2**21, 10**30, "rounded")],
)
def test_past_the_limit_the_bound_is_weaker_and_says_so(monkeypatch, cells, unit, words):
    """It lies between the exact bound and that of trucks with no drivers."""
    problem = load("paper-11h")
    prices = Certificate(
        {o.name: unit * int(problem.terminal_of(o).distance_km + 7) for o in problem.orders}
    )
    exact, no_drivers = (certified_bound(p, prices) for p in (problem, load("paper")))
    monkeypatch.setattr(certificates, "LIMIT", Effort(10**12, cells))
    verdict = check(problem, Solution("", certificate=prices))
    assert no_drivers <= verdict.certified_bound <= exact
    assert (verdict.certified_bound == no_drivers) == (cells == 0)
    assert [words in caveat for caveat in verdict.unverified] == [True]


def test_no_easing_lets_a_truck_earn_less(monkeypatch):
    """Coarser clocks, no drivers and rounded prices all occur here, and each is valid."""
    said = set()
    for seed in range(200):
        problem = random_problem(seed, rules=("yard-hours", "drivers")[seed % 2 :])
        problem = replace(problem, yard=replace(problem.yard, loading_min=2))
        prices = random_prices(problem, seed, (1, 1, 10**30)[seed % 3])
        monkeypatch.setattr(certificates, "LIMIT", Effort(10**12, Random(seed).randint(0, 700)))
        best, caveats = most_earned(problem, prices)
        assert best >= best_earnings(problem, prices), seed
        said.update(caveat.split("checked ")[1][:13] for caveat in caveats)
    assert said >= {"in steps of 2", "in steps of 4", "without shift", "with its pric"}
