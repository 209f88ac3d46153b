"""Each feature, against a calculation by hand."""

import json
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from draybench import features
from draybench.instances.instance_features import FEATURES
from draybench.model import Drivers, Order, Problem, RosteredTruck, Terminal, Truck, Yard

NEAR = Terminal("Near", 10, (10, 10, 30, 10), (10,) * 4, (2, 0, 3, 5))
FAR = Terminal("Far", 30, (20,) * 4, (10,) * 4, (4,) * 4, import_quota=(1,) * 4)
ORDERS = (
    Order("A", "Near", 4, 0, 180),  # Periods 1 and 3, with trips of 50 and 70 minutes.
    Order("B", "Near", 1, 170, 900, "import"),  # Periods 3 and 4, with 70 and 50.
    Order("C", "Far", 2, 60, 240, "import"),  # Periods 2 to 4, with 100.
    Order("D", "Far", 3, 0, 240, booked_min=(120, 180)),  # Period 3, with 100.
)
YARD = Problem("yard", 60, 4, Yard(10), Truck(60, 1, 1, 1, 1), (NEAR, FAR), ORDERS)


def test_every_feature_by_hand():
    """The last truck is admitted at Far in minute 240, and is back 70 minutes later."""
    assert list(features(YARD)) == list(FEATURES)
    assert json.loads(json.dumps(features(YARD))) == pytest.approx(
        {
            "containers": 10,
            "orders": 4,
            "terminals": 2,
            "tightness": 7 / (2 + 3 + 5 + 3),
            "window_min": (4 * 180 + 70 + 2 * 180 + 3 * 240) / 10,
            "period_choices": (4 * 2 + 2 + 2 * 3 + 3) / 10,
            "trip_min": 75,
            "trip_variation": 25 / 75,
            "idle_range_min": 5 * 20 / 10,
            "trips_per_shift": 310 / 75,
            "import_share": 0.3,
            "pair_share": 2 * (1 + 2) / 10,
            "held_share": 0.3,
            "roster_patterns": 0,
        }
    )


def test_drivers_a_roster_and_a_closure():
    """The closure splits the slots of period 3, which still count once."""
    hours = [None, ((0, 400),), ((0, 400),)]
    roster = tuple(RosteredTruck(f"T{n}", available_min=own) for n, own in enumerate(hours))
    yard = Yard(10, open_min=((0, 120), (125, 400)), roster=roster)
    found = features(replace(YARD, yard=yard, drivers=Drivers(150, 600)))
    assert (found["roster_patterns"], found["trips_per_shift"]) == (2, 2)
    assert found["period_choices"] == 1.9


def test_no_orders():
    assert set(features(replace(YARD, orders=(), terminals=())).values()) == {0}


def test_no_places():
    found = features(replace(YARD, orders=(Order("Shut out", "Near", 6, 60, 120),)))
    assert (found["tightness"], found["period_choices"], found["trip_min"]) == (6, 0, 0)
    assert np.isfinite(list(found.values())).all()


def test_the_share_that_can_pair_is_that_of_a_maximum_matching():
    rng = Random(1)
    for _ in range(100):
        orders = []
        for number in range(8):
            opens = 20 * rng.randrange(10)
            window = opens, opens + 20 * rng.randint(1, 4)
            direction = "import" if number % 2 else "export"
            orders.append(Order(str(number), "Far", rng.randint(1, 3), *window, direction))
        boxes = [order for order in orders for _ in range(order.containers)]
        meet = [
            [
                a.opens_min <= b.closes_min and b.opens_min <= a.closes_min
                for a in boxes
                if a.is_import
            ]
            for b in boxes
            if not b.is_import
        ]
        pairs = (maximum_bipartite_matching(csr_array(meet)) >= 0).sum()
        assert features(replace(YARD, orders=tuple(orders)))["pair_share"] == 2 * pairs / len(boxes)
