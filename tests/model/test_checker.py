from dataclasses import replace

import pytest

from draybench.model import Solution, Trip, check
from support import order, terminal, two_vessels

# Loading and the drive take 27 minutes. A trip lasts 79 in periods 1 and 4, and 104 in period 2.
TRIPS = (
    Trip(1, "Aurora", 1, 0),
    Trip(2, "Aurora", 1, 0),
    Trip(1, "Aurora", 2, 79),
    Trip(3, "Borealis", 2, 33),
    Trip(2, "Borealis", 4, 153),
    Trip(3, "Borealis", 4, 153),
    Trip(1, "Borealis", 4, 213),
)
PLAN = Solution("two-vessels", TRIPS)


def changed(index, **fields):
    return replace(
        PLAN, trips=(*TRIPS[:index], TRIPS[index]._replace(**fields), *TRIPS[index + 1 :])
    )


def test_a_valid_plan_gets_its_figures():
    """Seven trips drive 7 × 12.5 km each way and idle 5 × 45 + 2 × 70 minutes."""
    verdict = check(two_vessels(), PLAN)
    assert verdict.violations == ()
    assert verdict.trucks == 3
    assert verdict.co2_kg == pytest.approx((7 * 12.5 * 0.72 + 365 * 3 / 60) * 2.69)


def test_waiting_at_the_terminal_is_idling():
    """Leaving 20 minutes early to queue burns a litre more."""
    verdict = check(two_vessels(), changed(6, start_min=193, terminal_wait_min=20))
    assert verdict.valid
    assert verdict.co2_kg - check(two_vessels(), PLAN).co2_kg == pytest.approx(2.69)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (replace(PLAN, trips=TRIPS[:-1]), "Borealis gets 3 containers instead of 4"),
        (replace(PLAN, trips=(*TRIPS, Trip(4, "Aurora", 2, 40))), "gets 4 containers instead of 3"),
        (changed(3, period=1, start_min=20), "3 trips in period 1, over its quota of 2"),
        (changed(4, period=3, start_min=100), "1 trip in period 3, over its quota of 0"),
        (changed(3, start_min=32), "admitted at 59, outside period 2"),
        (changed(4, start_min=214), "admitted at 241, outside period 4"),
        (changed(1, start_min=-1), "starts before minute 0"),
        (changed(1, start_min=5, terminal_wait_min=-5), "negative terminal wait"),
        (changed(2, start_min=78), "before the truck is back, at minute 79"),
        (changed(0, order="Ghost"), "Trip 1 has order Ghost"),
        (changed(0, period=5), "period 5, which must be from 1 to 4"),
        (changed(0, truck=0), "truck 0"),
        (changed(0, start_min=0.5), "must be whole minutes"),
        (changed(0, start_min=10**30), "must be whole minutes"),
        (replace(PLAN, trucks_bound=4), "4 trucks are needed is refuted by a valid plan with 3"),
        (
            replace(PLAN, co2_bound_kg=218.6),
            "218.60 kg of CO₂ is refuted by a valid plan with 3 trucks and 218.56 kg",
        ),
        (replace(PLAN, infeasible=True), "there is no plan is refuted"),
        (Solution("two-vessels", infeasible=True), "holds no plan"),
    ],
)
def test_each_broken_rule_is_named(plan, words):
    """A plan that breaks one rule is invalid, and the checker says which."""
    verdict = check(two_vessels(), plan)
    assert not verdict.valid
    assert any(words in violation for violation in verdict.violations), verdict.violations


def test_the_fleet_is_a_limit():
    """Three trucks fit a yard of three and not of two."""
    assert check(two_vessels().with_fleet(3), PLAN).valid
    assert check(two_vessels().with_fleet(2), PLAN).violations == (
        "The plan uses 3 trucks, but the yard has 2.",
    )


@pytest.mark.parametrize(
    ("window", "period", "admitted", "words"),
    [
        ((30, 60), 1, 60, None),
        ((30, 60), 1, 30, None),
        ((30, 60), 2, 60, "does not overlap"),
        ((60, 90), 1, 60, "does not overlap"),
        ((30, 50), 1, 29, "outside the order's window"),
        ((30, 50), 1, 51, "outside the order's window"),
    ],
)
def test_ends_count_but_a_single_shared_minute_does_not(window, period, admitted, words):
    """A trip may be admitted at either end, in a period that truly overlaps the window."""
    problem = two_vessels(orders=[order("A", "Pier A", 1, *window)])
    violations = check(problem, Solution("", (Trip(1, "A", period, admitted - 27),))).violations
    assert [words in violation for violation in violations] == ([True] if words else [])


def test_a_long_trip_blocks_every_trip_that_it_spans():
    """Both short trips lie inside the long one, though they do not overlap each other."""
    problem = two_vessels(
        terminals=[terminal("Slow", 0, 0, 200, 1), terminal("Quick", 0, 0, 5, 2)],
        orders=[order("S", "Slow", 1, 0, 60), order("Q", "Quick", 2, 0, 60)],
    )
    plan = Solution("", (Trip(1, "Q", 1, 30), Trip(1, "S", 1, 0), Trip(1, "Q", 1, 10)))
    assert ["back, at minute 210" in v for v in check(problem, plan).violations] == [True, True]


def test_every_violation_is_listed():
    """An empty plan is short for both orders."""
    assert len(check(two_vessels(), Solution("")).violations) == 2


def test_a_claim_without_proof_is_only_unverified():
    """A bound that the plan does not refute leaves it valid."""
    verdict = check(two_vessels(), replace(PLAN, trucks_bound=3))
    assert verdict.valid
    assert verdict.unverified == ("The claimed bound of 3 trucks has no certificate.",)


def test_a_partial_plan_may_leave_containers_over():
    """It has only two trucks, but the claim of three is about whole plans."""
    plan = replace(PLAN, trips=TRIPS[:2], trucks_bound=3, co2_bound_kg=200.0)
    verdict = check(two_vessels(), plan, partial=True)
    assert verdict.valid
    assert (verdict.delivered, verdict.left_over) == (2, {"Aurora": 1, "Borealis": 4})
    assert not check(two_vessels(), plan).valid


def test_a_partial_plan_keeps_every_other_rule():
    """No order gets too many, the fleet is a limit, and a whole plan still refutes claims."""
    extra = replace(PLAN, trips=(*TRIPS[:3], Trip(4, "Aurora", 2, 40)))
    verdict = check(two_vessels().with_fleet(2), extra, partial=True)
    assert verdict.violations == (
        "Order Aurora gets 4 containers instead of 3.",
        "The plan uses 3 trucks, but the yard has 2.",
    )
    assert verdict.delivered == 3
    assert not check(two_vessels(), replace(PLAN, trucks_bound=4), partial=True).valid


def test_messages_about_a_table_speak_in_clock_times_rows_and_names():
    """Rows stay with their trips, though one that cannot be timed is set aside before them."""
    problem = replace(two_vessels(starts_at="08:00"), clock_times=True)
    trips = (
        Trip(1, "Ghost", 1, 0),
        Trip(1, "Aurora", 1, 34),
        Trip(1, "Aurora", 1, 0),
        Trip(2, "Borealis", 1, 10),
    )
    rows = tuple(f"row {number}" for number in (2, 3, 5, 6))
    plan = Solution("", trips, truck_names=("KX 12", "Truck B"), rows=rows)
    assert check(problem, plan, partial=True).violations == (
        "Trip 1 (row 2) has order Ghost, which must be one of the instance's orders.",
        "Terminal Pier A gets 3 trips in period 1 (08:00 to 09:00), over its quota of 2 "
        "(row 3, row 5, row 6).",
        "Truck KX 12's trip for Aurora at 08:34 (row 3) is admitted at 09:01, outside period 1 "
        "(08:00 to 09:00).",
        "Truck KX 12's trip for Aurora at 08:34 (row 3) starts before the truck is back, at 09:19.",
        "Truck B's trip for Borealis at 08:10 (row 6) is admitted at 08:37, outside the order's "
        "window (08:45 to 12:00).",
    )
    assert plan == replace(plan, rows=())


def test_two_trucks_cannot_be_one_of_the_fleet():
    """A truck beyond the names, or with an empty one, goes by its number."""
    assert check(two_vessels(), replace(PLAN, truck_names=("", "{A}"))).valid
    assert check(two_vessels(), replace(PLAN, truck_names=("A", "B", "A"))).violations == (
        "Trucks 1 and 3 are both named A.",
    )
