from collections import Counter
from itertools import combinations_with_replacement

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from draybench.instances import load
from draybench.model import Certificate
from draybench.solvers import Budget, make_solver, solve
from draybench.solvers.analysis.quota_advice import (
    Gate,
    find_quota_increase,
    shortfall,
    tolled_gates,
    with_places,
)
from draybench.solvers.core.feasibility import explain_infeasibility
from support import order, terminal, two_vessels
from support.dispatch import morning_rush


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
