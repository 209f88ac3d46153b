"""The slots file, and the flat plans that answer it."""

import pytest

from draybench.instances.slots_format import FlatPlanReader, UnfinishedError, write_slots
from draybench.model import InputError, Trip
from support import order, terminal, two_vessels

# The drive takes 10 minutes, loading 10, the gate 5 and handling 20.
BOTH_WAYS = two_vessels(
    version=3,
    periods=1,
    yard={
        "loading_min": 10,
        "roster": [{"name": "A", "available_min": [[0, 90], [200, 300]]}, {"name": "B"}],
    },
    drivers={"shift_min": 600, "rest_min": 660, "work_min": 270, "break_min": 45},
    truck={
        "speed_kmh": 60,
        "loaded_l_per_km": 0.5,
        "empty_l_per_km": 0.25,
        "idle_l_per_h": 6,
        "co2_kg_per_l": 2,
    },
    terminals=[terminal("Pier", 10, 5, 20, 3) | {"import_quota": 1}],
    orders=[
        order("out", "Pier", 2, 0, 60),
        order("in", "Pier", 1, 30, 60) | {"direction": "import"},
    ],
)


def written(problem, folder):
    write_slots(problem, folder / "slots.txt")
    return (folder / "slots.txt").read_text().splitlines()


def test_every_rule_by_hand(tmp_path):
    """Alone, a container burns 7.5 + 3.5 litres. The halves burn 5 + 3.5 and 5 + 3."""
    assert written(BOTH_WAYS, tmp_path) == [
        "1",
        "2 2 4 2 2",
        "600 660 270 45",
        "2 1",
        "3 1",
        "0 0 0 0 0 40 55 22.0",
        "0 0 2 0 0 40 85 17.0",
        "1 1 1 0 20 50 55 22.0",
        "1 1 3 0 10 40 85 16.0",
        "2 0 90 200 300",
        "1 0 1000000000",
    ]


def test_without_a_fleet_or_drivers_nothing_binds(tmp_path):
    assert written(two_vessels(), tmp_path)[1:3] == ["2 3 5 -1 0", "1000000000 0 1000000000 0"]


def test_a_flat_plan_names_orders_and_periods_by_slot():
    content = b"\xef\xbb\xbf0 1 10\r\n\n0  3 10\nevaluations 7\nco2_bound_kg 1.5e+01\nend"
    plan, evaluations = FlatPlanReader(BOTH_WAYS).read(content, "plan")
    assert plan.trips == (Trip(1, "out", 1, 10), Trip(1, "in", 1, 10))
    assert (evaluations, plan.co2_bound_kg) == (7, 15)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (b"0 4 10", "the slot must be from 0 to 3, not 4"),
        (b"0 -1 10", "the slot must be from 0 to 3, not -1"),
        (b"-1 0 10", "the truck must be from 0"),
        (b"0 1", "must be a truck, a slot and a start as whole numbers, not '0 1'"),
        (b"0 1 2.5", "must be a truck"),
        (b"\xff\x1b[2J", "must be a truck"),
        (b"end", "must be a truck"),
        (b"trucks_bound 1.5", "trucks_bound must be a whole number"),
        (b"co2_bound_kg nan", "co2_bound_kg must be a number"),
    ],
)
def test_a_malformed_line(line, message):
    with pytest.raises(InputError, match=f"plan: line 2: {message}"):
        FlatPlanReader(BOTH_WAYS).read(b"0 0 0\n" + line + b"\nend\n", "plan")


def test_no_part_of_a_plan_passes_for_the_whole():
    content = b"0 1 10\n1 0 25\nend"
    for size in range(len(content)):
        with pytest.raises(UnfinishedError):
            FlatPlanReader(BOTH_WAYS).read(content[:size], "plan")
