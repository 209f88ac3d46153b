from dataclasses import replace

import pytest

from draybench.dispatch.planning import report_on_plan
from draybench.dispatch.summary import figures
from draybench.model import Drivers, Solution, Trip
from support import order, terminal
from support.dispatch import morning_rush


@pytest.mark.parametrize(
    ("start_hours", "expected"),
    [
        ([[0], [0]], "no fewer would do if drivers handed them over"),
        ([[0], [1]], "1 would do if drivers handed them over between shifts"),
        ([[0, 2], [1]], "1 would do if drivers handed them over between trips"),
        ([[0, 2], [1], [3]], "1 would do if drivers handed them over between trips, and 2 if only"),
    ],
)
def test_tractors_are_the_most_trips_or_shifts_under_way_at_once(start_hours, expected):
    """Each list is one driver's starts, and a trip takes an hour."""
    trips = [
        Trip(truck, "Aurora", hour + 1, 60 * hour)
        for truck, hours in enumerate(start_hours, 1)
        for hour in hours
    ]
    problem = morning_rush(
        terminals=[terminal("Pier A", 7.5, 5, 25, 2)],
        orders=[order("Aurora", "Pier A", len(trips), 0, 240)],
    )
    problem = replace(problem, drivers=Drivers(240, 600))
    report = report_on_plan(problem, Solution("rush", tuple(trips)), thorough=False)
    assert figures(report)["Tractors"].startswith(expected)
