from draybench.bench.dispatch.truck_names import with_trucks_of
from draybench.model import Solution, Trip


def plan(trucks, names=()):
    """The trips differ only in their starts: the n-th is at minute n."""
    trips = tuple(Trip(truck, "Aurora", 1, start) for start, truck in enumerate(trucks))
    return Solution("rush", trips, truck_names=names)


def test_an_unchanged_day_keeps_its_truck_and_the_others_take_what_is_free():
    named = with_trucks_of(plan([1, 2, 3], ("Red", "Green", "Blue")), plan([2, 2, 1]))
    assert [named.truck_name(trip.truck) for trip in named.trips] == ["Red", "Red", "Blue"]


def test_a_fleets_own_numbers_are_kept_but_counted_ones_are_not():
    assert with_trucks_of(plan([101, 205, 340]), plan([2, 2, 1])) == plan([101, 101, 340])
    assert with_trucks_of(plan([1, 2, 3]), plan([2, 2, 1])) == plan([2, 2, 1])


def test_trucks_beyond_those_of_the_start_get_numbers_that_are_nobodys_name():
    trips = tuple(Trip(truck, "Aurora", 1, truck) for truck in (1, 2, 3))
    start = Solution("rush", trips[:1], truck_names=("2",))
    plan = with_trucks_of(start, Solution("rush", trips))
    assert [plan.truck_name(trip.truck) for trip in plan.trips] == ["2", "3", "4"]
