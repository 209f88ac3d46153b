import subprocess
import sys
import tracemalloc
from dataclasses import replace
from math import exp, log, log1p, sqrt
from random import Random

import numpy as np
import pytest
from scipy import integrate, stats

from draybench.instances import load
from draybench.model import ALL_RULES, RULES, InputError, Order, Solution, Trip, check, truck_days
from draybench.model.text import on_time_percent
from draybench.solvers import simulate, solve
from draybench.solvers.analysis.delays.simulation import Delays, Factors, default_days
from support import order, terminal, two_vessels
from support.random_problems import COVERING_MIXES, random_problem

MANY = 200_000
CLOSE = 0.005  # Over four standard errors of a share, on so many days.


def factor(cv):
    return stats.lognorm(sqrt(log1p(cv**2)), scale=exp(-log1p(cv**2) / 2))


def pier(drive=40, stay=30, window=(0, 1200), version=2, **changes):
    """Periods of two hours, and 10 minutes of loading."""
    site = terminal("Pier", 30, 0, stay, 5) | {"drive_min": drive}
    orders = [order("A", "Pier", 4, *window)]
    return two_vessels(
        version=version, period_min=120, periods=10, terminals=[site], orders=orders, **changes
    )


def plan(*trips):
    return Solution("two-vessels", tuple(Trip(truck, "A", *rest) for truck, *rest in trips))


def test_factors_are_lognormal_and_independent():
    factors = Factors(Delays(0.3, 0.8), seed=1)
    out, back = factors.drive(2, MANY + 1).astype(float)
    stay = factors.terminal(MANY + 1) * factors.terminal(MANY + 1)
    for sample, cv in (out, 0.3), (back, 0.3), (stay, 0.8):
        assert stats.kstest(sample, factor(cv).cdf).pvalue > 0.01
    logs = stats.zscore(np.log([out, back, np.roll(back, 1), np.roll(out, 1), stay]), axis=1)
    assert np.corrcoef([*logs, *logs**2]) == pytest.approx(np.eye(10), abs=0.01)


@pytest.mark.parametrize(
    ("grace", "closes", "allowed"), [(0, 1200, 45), (10, 1200, 55), (10, 123, 48), (10, 117, 42)]
)
def test_one_trip_is_on_time_if_its_drive_is_short_enough(grace, closes, allowed):
    result = simulate(pier(window=(0, closes)), plan((1, 1, 65)), days=MANY, grace_min=grace)
    assert result.on_time == pytest.approx(factor(0.15).cdf(allowed / 40), abs=CLOSE)


@pytest.mark.parametrize(
    ("grace", "opens", "admitted"), [(0, 0, 40), (5, 0, 35), (5, 118, 38), (5, 123, 43)]
)
def test_an_early_truck_idles_until_it_is_admitted(grace, opens, admitted):
    problem, trips = pier(window=(opens, 1200)), plan((1, 2, 70, 7))
    wait = factor(0.15).expect(lambda f: admitted - 40 * f, ub=admitted / 40)
    result = simulate(problem, trips, days=MANY, grace_min=grace, terminal_cv=0)
    assert result.planned_co2_kg == check(problem, trips, partial=True).co2_kg
    assert (result.co2_kg - result.planned_co2_kg) / (3 / 60 * 2.69) == pytest.approx(
        wait - 7, abs=0.05
    )


def test_a_long_stay_delays_the_next_trip():
    """The second trip arrives at 200 + 30 × the factor, and is due at 240."""
    result = simulate(pier(), plan((1, 1, 60), (1, 2, 180)), days=MANY, drive_cv=0)
    assert result.trip_on_time == pytest.approx((1, factor(0.5).cdf(40 / 30)), abs=CLOSE)
    assert result.riskiest_trips() == [(Trip(1, "A", 2, 180), result.trip_on_time[1])]
    assert result.riskiest_terminals() == [("Pier", result.on_time)]


def test_three_drives_add_up():
    """The second trip leaves when back or at 180, and its drive must end by 240."""
    drive, step = factor(0.15), 0.05
    minutes = np.arange(0, 200, step)
    one = drive.pdf(minutes / 40) / 40 * step
    both = np.convolve(one, one)[: len(one)]
    expected = both @ drive.cdf((230 - np.maximum(100 + minutes, 180)) / 40)
    result = simulate(pier(), plan((1, 1, 60), (1, 2, 180)), days=MANY, terminal_cv=0)
    assert result.trip_on_time[1] == pytest.approx(expected, abs=CLOSE)


def test_trips_at_one_gate_share_a_queue():
    """Two trucks are late together more often than by chance, which widens the interval."""
    trips = plan((1, 1, 60), (1, 2, 180), (2, 1, 60), (2, 2, 180))
    half, alone = stats.norm(-log1p(0.25) / 4, sqrt(log1p(0.25) / 2)), factor(0.5).sf(4 / 3)
    together = integrate.quad(lambda q: half.pdf(q) * half.sf(log(4 / 3) - q) ** 2, -3, 3)[0]
    variance = (2 * alone + 2 * together - 4 * alone**2) / 16
    low, high = simulate(pier(), trips, days=MANY, drive_cv=0).on_time_interval
    assert (high - low) / 2 == pytest.approx(1.96 * sqrt(variance / MANY), rel=0.02)


@pytest.mark.parametrize(
    ("drivers", "allowed", "overruns"),
    [
        ({"shift_min": 600, "rest_min": 300}, 100, factor(0.5).sf(5) / 2),
        ({"shift_min": 125, "rest_min": 50}, 50, factor(0.5).sf(35 / 30)),
        ({"shift_min": 600, "rest_min": 300, "work_min": 200, "break_min": 55}, 45, 0),
        ({"shift_min": 600, "rest_min": 300, "work_min": 300, "break_min": 55}, 100, 0),
    ],
)
def test_a_late_driver_still_takes_the_rest_and_the_required_break(drivers, allowed, overruns):
    trips = plan((1, 2, 120), (1, 3, 300))
    result = simulate(pier(drivers=drivers), trips, days=MANY, drive_cv=0)
    assert result.trip_on_time[1] == pytest.approx(factor(0.5).cdf(allowed / 30), abs=CLOSE)
    assert result.shift_overrun == pytest.approx(overruns, abs=CLOSE)
    assert "Shifts that overrun" in str(result)


def holding(booked_min, closes=1200):
    return replace(pier(), orders=(Order("A", "Pier", 4, 0, closes, booked_min=booked_min),))


@pytest.mark.parametrize(
    ("booked", "grace", "closes", "allowed"),
    [
        ((60, 117), 0, 1200, 42),
        ((60, 117), 5, 1200, 47),
        ((60, 117), 5, 119, 44),
        ((60, 124), 0, 1200, 49),
    ],
)
def test_a_held_appointment_is_the_deadline_and_not_the_period(booked, grace, closes, allowed):
    """The truck leaves at 75, and its period ends at 120."""
    result = simulate(holding(booked, closes), plan((1, 1, 65)), days=MANY, grace_min=grace)
    assert result.on_time == pytest.approx(factor(0.15).cdf(allowed / 40), abs=CLOSE)


def test_an_early_truck_waits_for_its_held_appointment():
    """It arrives at 60 and waits until 100, of which the grace saves 15 minutes."""
    options = {"drive_cv": 0, "terminal_cv": 0, "grace_min": 15}
    result = simulate(holding((100, 160)), plan((1, 1, 10, 40)), **options)
    assert result.planned_co2_kg - result.co2_kg == pytest.approx(15 * 3 / 60 * 2.69)


@pytest.mark.parametrize(
    ("available", "drivers", "overruns"),
    [
        ([[0, 425]], None, factor(0.5).sf(35 / 30)),
        ([[0, 250], [300, 2000]], None, factor(0.5).sf(40 / 30) / 2),
        ([[0, 250], [250, 2000]], None, 0),
        ([[0, 250], [300, 2000]], {"shift_min": 900, "rest_min": 300}, factor(0.5).sf(40 / 30)),
        ([[0, 425]], {"shift_min": 310, "rest_min": 300}, factor(0.5).sf(35 / 30)),
        (None, None, None),
    ],
)
def test_running_past_the_rostered_hours_is_an_overrun(available, drivers, overruns):
    """The second truck is back at 210 and at 390, each plus 30 × a factor."""
    roster = [{"name": "Off", "available_min": []}, {"name": "On", "available_min": available}]
    problem = pier(version=3, yard={"loading_min": 10, "roster": roster}, drivers=drivers)
    result = simulate(problem, plan((2, 2, 120), (2, 3, 300)), days=MANY, drive_cv=0)
    assert result.shift_overrun == pytest.approx(overruns, abs=CLOSE)


def with_an_import(its_window=(0, 1200), **changes):
    """The pier, with an import "B" beside the exports "A"."""
    problem = pier(**changes)
    return replace(problem, orders=(*problem.orders, Order("B", "Pier", 1, *its_window, "import")))


def test_a_lone_import_leaves_at_once_and_unloads_last():
    """It arrives at 110 and is free at 160 + 30 × the factor. The export must start by 190."""
    trips = Solution("two-vessels", (Trip(1, "B", 1, 70), Trip(1, "A", 2, 190)))
    steady = simulate(with_an_import(), trips, days=MANY, drive_cv=0)
    assert steady.trip_on_time == pytest.approx((1, factor(0.5).cdf(1)), abs=CLOSE)
    found = simulate(with_an_import(), trips, days=MANY)
    assert found.trip_on_time[0] == pytest.approx(factor(0.15).cdf(50 / 40), abs=CLOSE)


def test_each_container_of_a_dual_trip_has_its_own_deadline():
    """The truck leaves at 75. The import is due at 117, and the export at the period's end."""
    trips = Solution("two-vessels", (Trip(1, "B", 1, 65), Trip(1, "A", 1, 65)))
    found = simulate(with_an_import((0, 117)), trips, days=MANY)
    shares = factor(0.15).cdf([45 / 40, 42 / 40])
    assert found.trip_on_time == pytest.approx(shares, abs=CLOSE)
    assert (
        found.on_time == found.terminal_on_time["Pier"] == pytest.approx(shares.mean(), abs=CLOSE)
    )
    assert "of containers on time" in str(found)


def test_a_dual_trip_waits_for_both_windows_and_then_has_one_factor_for_two_handlings():
    """It is admitted at 110 and free at 160 + 60 × the factor. Then it loads and drives 50."""
    rows = Trip(1, "A", 1, 50, 10), Trip(1, "B", 1, 50, 10), Trip(1, "A", 3, 220, 0)
    problem = with_an_import((110, 1200), window=(0, 300))
    found = simulate(problem, Solution("two-vessels", rows), days=MANY, drive_cv=0)
    assert found.trip_on_time == pytest.approx((1, 1, factor(0.5).cdf(90 / 60)), abs=CLOSE)
    assert found.co2_kg == pytest.approx(found.planned_co2_kg, abs=0.05)


def random_plan(seed, rules):
    """Return a problem and a partial plan: each random trip stays if the checker allows it."""
    problem, dice = random_problem(seed, 4, 5, periods=8, rules=rules), Random(seed)
    solution = Solution(problem.name)
    for _ in range(150):
        order = dice.choice(problem.orders)
        periods = problem.periods_of(problem.terminal_of(order))
        period = dice.randrange(len(periods))
        start = dice.randint(*periods[period]) - dice.randint(0, 3)
        trip = Trip(dice.randint(1, 2), order.name, period + 1, start)
        others = [o for o in problem.orders if o.is_import != order.is_import]
        for new in *((trip, trip._replace(order=o.name)) for o in others), (trip,):
            longer = Solution(problem.name, (*solution.trips, *new))
            if check(problem, longer, partial=True).valid:
                solution = longer
                break
    return (problem, solution) if len(solution.trips) > 1 else random_plan(seed + 100, rules)


@pytest.mark.parametrize("seed", range(len(COVERING_MIXES)))
def test_without_variation_a_plan_runs_as_planned(seed):
    problem, solution = random_plan(seed, COVERING_MIXES[seed])
    found = simulate(problem, solution, days=3, drive_cv=0, terminal_cv=0, grace_min=seed % 3)
    assert len(found.trips) == len(solution.trips)
    assert (found.on_time, found.on_time_interval) == (1, (1, 1))
    assert found.co2_kg == found.planned_co2_kg == check(problem, solution, partial=True).co2_kg
    has_hours = any(truck.available_min for truck in problem.yard.roster or ())
    assert found.shift_overrun == (0 if problem.drivers or has_hours else None)
    assert found.riskiest_trips() == found.riskiest_terminals() == []


def literal_days(problem, trips, days, grace):
    """The sampled day as the manual words it. Return each row's share, and that of overruns."""
    random, queues, on_time, overruns = np.random.default_rng(1), {}, [], []

    def draw(log_variance):
        return random.lognormal(-log_variance / 2, sqrt(log_variance), days)

    for day in truck_days(problem, trips):
        back = np.full(days, -np.inf)
        hours = problem.yard.roster and problem.yard.roster[day.truck - 1].available_min
        ends_of_hours = {end for _, end in hours or ()} - {begin for begin, _ in hours or ()}
        for shift in day.shifts:
            past_hours = np.zeros(days, bool)
            for trip in (each for each in shift.trips if each.begins_trip):
                orders = [trip.order, *filter(None, [trip.partner])]
                imports = sum(each.is_import for each in orders)
                pause = problem.drivers.rest_min if trip is shift.trips[0] else 0
                pause += problem.drivers.break_min if trip.start_min == shift.break_to_min else 0
                start = np.maximum(trip.start_min, back + pause)
                if trip is shift.trips[0]:
                    began = start
                period = problem.periods_of(trip.terminal)[trip.period - 1]
                booked = [(o, *(o.booked_min or period)) for o in orders]
                drive = trip.arrive_min - trip.leave_min
                arrival = (
                    start
                    + problem.yard.loading_min * (len(orders) - imports)
                    + drive * draw(log1p(0.4**2))
                )
                opens = max(max(begins - grace, o.opens_min) for o, begins, _ in booked)
                admitted = np.maximum(arrival, opens)
                dues = [min(ends + grace, o.closes_min) for o, _, ends in booked]
                on_time += [np.mean(admitted <= due) for due in dues]
                queue = queues.setdefault((trip.terminal, trip.period), draw(log(2) / 2))
                stay = (
                    (trip.gate_wait_min + len(orders) * trip.handling_min)
                    * queue
                    * draw(log(2) / 2)
                )
                back = admitted + stay + drive * draw(log1p(0.4**2))
                back += problem.yard.loading_min * imports
                later = [end for end in ends_of_hours if end >= trip.back_min]
                past_hours |= back > min(later, default=np.inf)
            overruns.append(np.mean(past_hours | (back - began > problem.drivers.shift_min)))
    return on_time, np.mean(overruns)


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_a_literal_reading_under_all_rules(seed):
    problem, solution = random_plan(
        seed, [["drivers"], RULES, ["drivers", "imports"], ALL_RULES][seed % 4]
    )
    found = simulate(problem, solution, days=20_000, drive_cv=0.4, terminal_cv=1, grace_min=1)
    on_time, overruns = literal_days(problem, solution.trips, 20_000, 1)
    assert found.trip_on_time == pytest.approx(on_time, abs=0.025)
    assert found.shift_overrun == pytest.approx(overruns, abs=0.02)


@pytest.mark.parametrize("days", [5, 100])
def test_the_interval_covers_the_true_share(days):
    problem, trips, share = pier(), plan((1, 1, 65)), factor(0.15).cdf(45 / 40)
    intervals = [simulate(problem, trips, days=days, seed=s).on_time_interval for s in range(200)]
    assert np.mean([0 <= low <= share <= high <= 1 for low, high in intervals]) >= 0.9


def test_a_plan_that_was_never_late_is_not_called_certain():
    low, high = simulate(pier(), plan((1, 2, 70))).on_time_interval
    assert 0.99 < low < high == 1


def test_the_seed_decides_and_the_order_of_the_trips_does_not():
    problem = load("paper")
    result = solve(problem, "greedy")
    first = simulate(problem, result)
    assert first == simulate(problem, replace(result.solution, trips=result.solution.trips[::-1]))
    assert first.on_time != simulate(problem, result, seed=2).on_time
    assert first.on_time == pytest.approx(np.mean(first.trip_on_time))
    assert (
        f"paper: {on_time_percent(first.on_time)} of trips on time over 2,000 sampled days"
        in str(first)
    )


def test_memory_does_not_grow_with_the_days():
    def peak(days):
        tracemalloc.start()
        simulate(pier(), plan((1, 1, 60), (1, 2, 180)), days=days)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(2_000_000) < 1.2 * peak(100_000)


def test_an_empty_plan_misses_nothing():
    found = simulate(pier(), plan())
    assert (found.on_time, found.co2_kg, found.trips) == (1, 0, ())


def test_huge_plans_get_fewer_days():
    assert [default_days(n) for n in (0, 10_000, 40_000, 10**6)] == [2000, 2000, 500, 100]


def test_shares_are_rounded_down():
    assert [on_time_percent(share) for share in (0.99999, 0.57, 1)] == ["99.9%", "57.0%", "100.0%"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"days": 0}, "days must be"),
        ({"days": 2.5}, "days must be"),
        ({"drive_cv": 15}, "0.15 means 15%"),
        ({"drive_cv": float("nan")}, "variation of drives"),
        ({"terminal_cv": -1}, "variation at terminals"),
        ({"grace_min": "30"}, "the grace must be"),
        ({"seed": -1}, "the seed must be"),
        ({"seed": None}, "the seed must be"),
        ({"solution": plan((1, 1, 60), (1, 2, 100))}, "not valid for two-vessels"),
        ({"solution": Solution("two-vessels", infeasible=True)}, "no plan to simulate"),
        ({"solution": "plan.json"}, "not a str"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(InputError, match=words):
        simulate(pier(), **{"solution": plan((1, 1, 60))} | options)


def test_a_result_without_a_plan_is_refused():
    problem = two_vessels().with_fleet(1)
    with pytest.raises(InputError, match="the result is infeasible"):
        simulate(problem, solve(problem, "greedy"))


def test_simulating_loads_no_compiler():
    code = f"import sys, {simulate.__module__}; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
