from collections import Counter
from dataclasses import replace
from itertools import combinations_with_replacement

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from draybench.instances import load
from draybench.model import Certificate
from draybench.solvers import Budget, make_solver, solve
from draybench.solvers.analysis.quota_advice import (
    Gate,
    bookings,
    find_quota_increase,
    shortfall,
    tolled_gates,
    with_places,
)
from draybench.solvers.core.feasibility import explain_infeasibility
from support import order, terminal, two_vessels
from support.dispatch import morning_rush
from support.random_problems import RULE_MIXES, random_problem


def pier(quota, *orders):
    """A terminal that a truck reaches at minute 27."""
    return two_vessels(terminals=[terminal("A", 12.5, 10, 25, quota)], orders=list(orders))


def test_the_printed_instance_lacks_eight_places_at_its_first_terminal():
    """It has 78 containers for 70 places."""
    problem = load("paper-as-printed")
    places, unreachable = shortfall(problem)
    assert (sum(places.values()), unreachable) == (8, ())
    assert {gate.terminal for gate in places} == {"T1"}
    assert solve(with_places(problem, places), "traditional").solution is not None


@settings(max_examples=30)
@given(
    quota=st.lists(st.integers(0, 2), min_size=4, max_size=4),
    wishes=st.lists(
        st.tuples(st.integers(1, 3), st.integers(0, 200), st.integers(30, 150)),
        min_size=1,
        max_size=3,
    ),
)
def test_the_extra_places_give_a_plan_and_no_fewer_do(quota, wishes):
    """Every way to hand out one place fewer is tried, in closed periods too."""
    orders = [order(f"O{i}", "A", n, at, at + span) for i, (n, at, span) in enumerate(wishes)]
    problem = pier(quota, *orders)
    places = shortfall(problem).places
    assume(places)
    assert solve(with_places(problem, places), "traditional").solution is not None
    gates = [Gate("A", period) for period in range(1, 5)]
    for fewer in combinations_with_replacement(gates, sum(places.values()) - 1):
        assert explain_infeasibility(with_places(problem, Counter(fewer))) is not None


def test_a_closed_period_is_asked_for_only_by_an_order_with_no_open_one():
    """Wide has periods 1 to 3, and Lunch only the closed period 2."""
    problem = pier([1, 0, 1, 0], order("Wide", "A", 5, 0, 180), order("Lunch", "A", 1, 60, 120))
    assert shortfall(problem).places == {Gate("A", 1): 2, Gate("A", 2): 1, Gate("A", 3): 1}


def test_no_place_helps_an_order_that_cannot_be_reached():
    """Its window closes at minute 20. The other order is still advised on."""
    problem = pier([1, 0, 0, 0], order("Early", "A", 1, 0, 20), order("Big", "A", 2, 0, 60))
    assert shortfall(problem) == ({Gate("A", 1): 1}, ("Early",))


def test_nothing_is_lacking_where_there_is_a_plan():
    """Not even when every place is taken."""
    assert shortfall(morning_rush()) == ({}, ())


def test_tolled_periods_come_dearest_first_without_the_closed_ones():
    """A closed period's toll costs the proof nothing, so it says nothing."""
    certificate = Certificate({}, {"Pier A": (1, 0, 9, 5)})
    assert tolled_gates(two_vessels(), certificate) == [Gate("Pier A", 4), Gate("Pier A", 1)]


def test_the_places_of_a_increase_do_save_the_truck():
    """The proven fleet is 4. Another solver confirms that 3 do with the places."""
    problem = morning_rush()
    gates = tolled_gates(problem, solve(problem, "colgen").solution.certificate)
    increase = find_quota_increase(problem, gates, 3, make_solver("colgen"), Budget())
    assert increase.trucks <= 3
    assert {gate.period for gate in increase.places} <= {2, 3, 4}
    assert solve(with_places(problem, increase.places), "flow").trucks <= increase.trucks


def test_there_is_no_increase_where_the_work_itself_needs_the_trucks():
    """One truck cannot make seven trips of an hour in four hours, whatever the quotas."""
    increase = find_quota_increase(
        morning_rush(), [Gate("Pier A", 2)], 1, make_solver("colgen"), Budget()
    )
    assert increase == ({}, 1)


def both_ways(quota, import_quota, out, back, **changes):
    """Exports "Out" and imports "In", each as containers and a window. The drive takes 17."""
    site = terminal("A", 12.5, 10, 25, quota) | (
        {"import_quota": import_quota} if import_quota else {}
    )
    orders = [order("Out", "A", *out), order("In", "A", *back) | {"direction": "import"}]
    return two_vessels(version=3, terminals=[site], orders=orders, **changes)


@pytest.mark.parametrize(
    ("import_quota", "places"),
    [(None, {Gate("A", 1): 3}), ([0, 1, 0, 0], {Gate("A", 2, imports=True): 2})],
)
def test_imports_lack_places_in_the_quota_that_they_take(import_quota, places):
    problem = both_ways([2, 0, 0, 0], import_quota, (2, 0, 60), (3, 0, 120))
    assert shortfall(problem) == (places, ())
    enough = with_places(problem, places)
    booked = bookings(enough, solve(enough, "greedy").solution)
    assert booked == (
        {Gate("A", 1): 2, Gate("A", 2, True): 3} if import_quota else {Gate("A", 1): 5}
    )


@pytest.mark.parametrize(
    ("import_quota", "imports", "expected"),
    [
        ([0, 1, 0, 0], 1, ({Gate("A", 2): 1}, ())),
        ([1, 0, 0, 0], 1, ({Gate("A", 2): 1, Gate("A", 2, True): 1}, ())),
        ([0, 2, 0, 0], 2, ({}, ("In",))),
    ],
)
def test_an_import_that_cannot_leave_alone_needs_a_place_for_an_export(
    import_quota, imports, expected
):
    """Alone it would leave at 43, when the yard is closed. With the one export it leaves at 33."""
    yard = {"loading_min": 10, "open_min": [[0, 35]]}
    problem = both_ways([1, 0, 0, 0], import_quota, (1, 0, 120), (imports, 60, 120), yard=yard)
    assert shortfall(problem) == expected


def test_held_containers_take_no_place_and_lack_none():
    """Held is booked into a closed period, and Gone for a time before any truck can arrive."""
    held = order("Held", "A", 3, 0, 240) | {"booked_min": [60, 120]}
    gone = order("Gone", "A", 1, 0, 240) | {"booked_min": [0, 20]}
    orders = [order("Free", "A", 2, 0, 60), held, gone]
    site = terminal("A", 12.5, 10, 25, [1, 0, 0, 0])
    problem = two_vessels(version=3, terminals=[site], orders=orders)
    assert shortfall(problem) == ({Gate("A", 1): 1}, ("Gone",))
    enough = with_places(replace(problem, orders=problem.orders[:2]), {Gate("A", 1): 1})
    assert bookings(enough, solve(enough, "greedy").solution) == {Gate("A", 1): 2}


def test_a_held_import_that_cannot_leave_alone_needs_only_the_export_s_place():
    yard = {"loading_min": 10, "open_min": [[0, 35]]}
    problem = both_ways([1, 0, 0, 0], None, (1, 0, 120), (1, 0, 120), yard=yard)
    out, back = problem.orders
    held = replace(problem, orders=(out, replace(back, booked_min=(60, 120))))
    assert shortfall(held) == ({Gate("A", 2): 1}, ())


def rostered(*hours):
    trucks = [{"name": f"T{at}", "available_min": own} for at, own in enumerate(hours)]
    return {"loading_min": 10, "roster": trucks}


def test_places_are_asked_for_only_where_a_truck_of_the_roster_can_use_them():
    """The truck arrives at 127 at the soonest, so the places in the first two hours are no use."""
    orders = [order("Dawn", "A", 1, 0, 120), order("Noon", "A", 1, 0, 180)]
    site = terminal("A", 12.5, 10, 25, [5, 5, 0, 0])
    problem = two_vessels(version=3, yard=rostered([[100, 400]]), terminals=[site], orders=orders)
    assert shortfall(problem) == ({Gate("A", 3): 1}, ("Dawn",))


@pytest.mark.parametrize(("until", "helps"), [(400, True), (120, False)])
def test_more_places_save_a_truck_only_if_the_roster_s_hours_allow(until, helps):
    """In two hours, three trucks make six of the seven trips."""
    problem = morning_rush(version=3, yard=rostered(*[[[0, until]]] * 4))
    gates = [Gate("Pier A", 2), Gate("Pier A", 3)]
    increase = find_quota_increase(problem, gates, 3, make_solver("colgen"), Budget())
    assert bool(increase.places) == helps
    assert bool(solve(with_places(problem, increase.places).with_fleet(3)).solution) == helps


def test_the_places_of_an_increase_leave_out_held_containers():
    rush = morning_rush()
    held = replace(rush.orders[0], name="Held", containers=2, booked_min=(200, 240))
    problem = replace(rush, orders=(*rush.orders, held))
    increase = find_quota_increase(problem, [Gate("Pier A", 2)], 3, make_solver("colgen"), Budget())
    assert increase == ({Gate("Pier A", 2): 1}, 3)


@pytest.mark.parametrize("rules", [("imports",), ("yard-hours", "imports"), *RULE_MIXES[-4:]])
def test_under_other_rules_too_the_places_give_a_plan_and_no_fewer_do(rules):
    tried = 0
    for seed in range(60):
        problem = random_problem(seed, rules=rules)
        places, unreachable = shortfall(problem)
        problem = replace(
            problem, orders=tuple(o for o in problem.orders if o.name not in unreachable)
        )
        assert explain_infeasibility(with_places(problem, places)) is None
        gates = [
            Gate(site.name, period + 1, imports)
            for site in problem.terminals
            for period in range(len(site.quota))
            for imports in {False, site.import_quota is not None}
        ]
        if (extra := sum(places.values())) in (1, 2):
            tried += 1
            for fewer in combinations_with_replacement(gates, extra - 1):
                assert explain_infeasibility(with_places(problem, Counter(fewer))) is not None
    assert tried > 5


def test_import_places_can_save_a_truck():
    """A trip takes 79 minutes, so a truck makes one in period 1, and at most two in 3 and 4."""
    imports = order("In", "A", 6, 0, 240) | {"direction": "import"}
    site = terminal("A", 12.5, 10, 25, 9) | {"import_quota": [4, 0, 1, 1]}
    problem = two_vessels(version=3, terminals=[site], orders=[imports])
    result = solve(problem, "colgen")
    gates = tolled_gates(problem, result.solution.certificate)
    assert (result.trucks, set(gates)) == (4, {Gate("A", 3, True), Gate("A", 4, True)})
    increase = find_quota_increase(problem, gates, 3, make_solver("colgen"), Budget())
    assert increase.places.keys() <= set(gates)
    assert solve(with_places(problem, increase.places), "colgen").trucks <= 3
