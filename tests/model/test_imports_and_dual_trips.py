"""Pier A is 17 minutes away, loading takes 10 and handling 25. Period 2 has a gate wait of 35."""

from dataclasses import replace

import pytest

from draybench.instances.plan_format import solution_from_dict, solution_to_dict
from draybench.instances.problem_format import fingerprint, problem_from_dict, problem_to_dict
from draybench.model import (
    RULES,
    Certificate,
    InputError,
    Solution,
    Trip,
    certified_bound,
    check,
    slot_table,
    truck_days,
)
from support import order, terminal, two_vessels


def two_way(pier_a=(), orders=None, **changes):
    pier = terminal("Pier A", 12.5, [10, 35, 20, 10], 25, 2) | dict(pier_a)
    orders = orders or [export("Aurora"), collect("Lyra")]
    terminals = [pier, terminal("Pier B", 12.5, 35, 25, 2)]
    return two_vessels(version=3, terminals=terminals, orders=orders, **changes)


def export(name, pier="Pier A", window=(0, 240)):
    return order(name, pier, 1, *window)


def collect(*arguments, **options):
    return export(*arguments, **options) | {"direction": "import"}


def plan(*rows):
    return Solution("", tuple(Trip(*row) for row in rows))


DUAL = plan((1, "Lyra", 2, 40), (1, "Aurora", 2, 40))
APART = plan((1, "Aurora", 2, 40), (2, "Lyra", 2, 50))


def test_a_dual_trip_by_hand():
    (day,) = truck_days(two_way(), DUAL.trips)
    out, back = day.trips
    assert (out.order.name, out.partner.name, back.partner.name) == ("Aurora", "Lyra", "Aurora")
    for trip in day.trips:
        assert (trip.leave_min, trip.admitted_min, trip.back_min) == (
            50,
            67,
            67 + 35 + 50 + 17 + 10,
        )
    assert (day.idle_min, day.distance_km, day.dual_trips, day.empty_km) == (105, 25, 1, 0)
    assert day.yard_wait_min == 40
    verdict = check(two_way(), DUAL)
    assert (verdict.valid, verdict.dual_trips, verdict.empty_km) == (True, 1, 0)
    assert verdict.co2_kg == day.co2_kg == pytest.approx((25 * 0.42 + 105 * 0.05) * 2.69)


def test_an_import_alone_leaves_at_once_and_unloads_last():
    (trip,) = truck_days(two_way(), APART.trips)[1].trips
    assert (trip.leave_min, trip.admitted_min, trip.back_min) == (50, 67, 67 + 35 + 25 + 17 + 10)
    verdict = check(two_way(), APART)
    assert (verdict.valid, verdict.dual_trips, verdict.empty_km) == (True, 0, 25)
    assert verdict.co2_kg == pytest.approx((25 * 0.72 + 140 * 0.05) * 2.69)


def test_the_truck_is_busy_until_it_has_unloaded():
    problem = two_way(orders=[export("Aurora"), collect("Lyra"), export("Vega")])
    early, on_time = (replace(DUAL, trips=(*DUAL.trips, Trip(1, "Vega", 4, t))) for t in (178, 179))
    assert check(problem, on_time).valid
    assert check(problem, early).violations == (
        "Truck 1's trip for Vega at minute 178 starts before the truck is back, at minute 179.",
    )


@pytest.mark.parametrize(
    ("other", "row", "cause"),
    [
        (export("Lyra"), (2, 40), "both are exports, and a truck takes one container each way"),
        (collect("Lyra", "Pier B"), (2, 40), "one goes to terminal Pier A and the other to Pier B"),
        (collect("Lyra"), (1, 40), "one books period 1 and the other period 2"),
        (collect("Lyra"), (2, 40, 5), "their terminal waits differ"),
    ],
)
def test_rows_that_only_look_like_a_dual_trip(other, row, cause):
    problem = two_way(orders=[export("Aurora"), other, collect("Vega")])
    rows = plan((1, "Aurora", 2, 40), (1, "Lyra", *row), (2, "Vega", 4, 190))
    (violation,) = check(problem, rows).violations
    assert violation.endswith(f"but they are no dual trip: {cause}.")
    assert "Aurora" in violation and "Lyra" in violation


def test_three_rows_are_no_dual_trip():
    problem = two_way({"quota": 3}, [export("Aurora"), collect("Lyra"), collect("Vega")])
    (violation,) = check(problem, plan(*DUAL.trips, (1, "Vega", 2, 40))).violations
    assert violation.endswith("the truck would carry more than one export and one import.")


def test_a_dual_trip_takes_two_places_of_one_quota_or_one_of_each():
    assert check(two_way({"quota": 1}), DUAL).violations == (
        "Terminal Pier A gets 2 containers in period 2, over its quota of 1.",
    )
    assert check(two_way({"quota": 1, "import_quota": 1}), DUAL).valid
    assert check(two_way({"import_quota": [1, 0, 1, 1]}), DUAL).violations == (
        "Terminal Pier A gets 1 import in period 2, over its import quota of 0.",
    )


def test_the_windows_need_share_only_the_minute_of_admission():
    problem = two_way(orders=[export("Aurora", window=(0, 67)), collect("Lyra", window=(67, 240))])
    assert check(problem, DUAL).valid
    (violation,) = check(problem, plan((1, "Aurora", 2, 41), (1, "Lyra", 2, 41))).violations
    assert "Aurora at minute 41 is admitted at 68, outside the order's window" in violation


def test_a_dual_trip_is_one_stretch_of_a_shift():
    """It takes 139 minutes."""
    assert check(two_way(drivers={"shift_min": 139, "rest_min": 1}), DUAL).valid
    (violation,) = check(two_way(drivers={"shift_min": 138, "rest_min": 1}), DUAL).violations
    assert "works a shift of 2:19" in violation


def test_a_certificate_counts_both_containers_and_each_quota():
    """One period, so one trip a truck. It earns 3 + 5 − 2 of the 4 × 8 − 4 × 2 that all must."""
    orders = [export("Aurora") | {"containers": 4}, collect("Lyra") | {"containers": 4}]
    pier = terminal("Pier A", 12.5, 10, 25, 4) | {"import_quota": 4}
    problem = two_vessels(version=3, periods=1, terminals=[pier], orders=orders)
    certificate = Certificate({"Aurora": 3, "Lyra": 5}, {}, {"Pier A": (2,)})
    assert certified_bound(problem, certificate) == 4
    solution = Solution("", certificate=certificate)
    assert solution_from_dict(solution_to_dict(solution)) == solution
    with pytest.raises(ValueError, match="import tolls for Pier A"):
        certified_bound(two_way(), certificate)


def test_an_instance_is_written_in_the_lowest_version_that_holds_it():
    for problem in two_way(), two_way({"import_quota": [1, 2, 3, 4]}, [export("Aurora")]):
        assert problem_to_dict(problem)["version"] == 3
        assert problem_from_dict(problem_to_dict(problem)) == problem
    spelt_out = two_way(orders=[export("Aurora") | {"direction": "export"}])
    assert problem_to_dict(spelt_out)["version"] == 1
    assert fingerprint(spelt_out) == fingerprint(two_way(orders=[export("Aurora")]))
    assert (two_way().rules, spelt_out.rules, len(RULES)) == (("imports",), (), 4)


def test_faults_in_the_new_keys_are_named():
    with pytest.raises(InputError, match=r"import_quota \(Pier A\): has 2 values for 4 periods"):
        two_way({"import_quota": [1, 2]})
    with pytest.raises(InputError, match=r"orders\[0\].*direction.*'export' or 'import'"):
        two_way(orders=[export("Aurora") | {"direction": "sideways"}])


def test_the_public_slots_are_those_of_single_trips():
    orders = [export("Aurora", window=(60, 120)), collect("Lyra", window=(60, 120))]
    slots = slot_table(two_way({"import_quota": 5}, orders))
    assert slots.first_start.tolist() == [33, 43]
    assert slots.duration.tolist() == [104, 104]
    assert slots.quota[slots.gate].tolist() == [2, 5]
