from dataclasses import replace

import pytest

from draybench.instances import InputError, generate, load, save
from draybench.instances.generators import generate_named, is_generated_name
from draybench.instances.problem_format import fingerprint
from draybench.model import RULES, Solution, Trip, check, slot_table
from support.brute_force import possible_trips

FINGERPRINTS = {
    "day": "4995b2a668b8622f",
    "loose": "a891a602c47dfcc5",
    "tight": "a715960258dafa99",
    "tiny": "8fad584446841141",
    "port": "db1f440660711020",
    "week": "98b862f1792705be",
    "nonstop": "08e32452918382f8",
    "port-hours": "f693995ec55f5045",
    "week-hours": "416013b6269aa4d0",
    "bookings": "50fc3076ff3fb3f2",
    "day-drivers": "da3c8206003100e8",
    "port-drivers": "659e7a8816ef33f1",
    "week-drivers": "083470c9293cb2cc",
    "bookings-drivers": "8c6868260766f5ec",
    "day-imports": "53a2e3975550db1f",
    "port-imports": "00ca54dfdc880f1f",
    "week-imports": "8b8642c894bb6515",
    "bookings-imports": "017e8ca5a2294d4a",
    "day-imports-drivers": "8ee8b856f20c08e4",
    "port-imports-drivers": "e9c9aebf2e35b6c0",
    "week-imports-drivers": "76ee6906f611508f",
    "bookings-imports-drivers": "1adf4c6fbcc4a3bc",
}


def a_truck_for_each_container(problem):
    """The order that closes first takes the earliest places, which finds a plan if there is one."""
    quotas = {(t.name, False): list(t.quota) for t in problem.terminals}
    quotas |= {(t.name, True): list(t.import_quota) for t in problem.terminals if t.import_quota}
    bookings = []
    for order in sorted(problem.orders, key=lambda order: order.closes_min):
        starts = {period: start for (_, period), start, *_ in possible_trips(problem, order)}
        free = quotas.get((order.terminal, order.is_import), quotas[order.terminal, False])
        places = [period for period in starts for _ in range(free[period])]
        for period in places[: order.containers]:
            free[period] -= 1
            bookings.append((order.name, period + 1, starts[period]))
    return Solution("", tuple(Trip(truck, *each) for truck, each in enumerate(bookings, 1)))


@pytest.mark.parametrize("family", FINGERPRINTS)
def test_every_instance_has_a_plan(family):
    """At any size and seed, the checker accepts one."""
    for terminals, seed in [(1, s) for s in range(5)] + [(4, 1)]:
        problem = generate(family, terminals=terminals, seed=seed)
        assert len(problem.terminals) == terminals
        assert problem.containers > 0
        assert check(problem, a_truck_for_each_container(problem)).violations == ()


@pytest.mark.parametrize("family", FINGERPRINTS)
def test_a_name_gives_the_same_instance_in_every_release(family):
    """A change to a generator must come as a new family."""
    assert is_generated_name(name := f"{family}-5-901")
    assert fingerprint(generate_named(name)) == FINGERPRINTS[family]


@pytest.mark.parametrize("name", ["day-7", "day-07-1", "day-0-1", "prot-3-1", "day-7-1.json"])
def test_other_names_are_not_generated(name):
    """Each instance has one spelling, which is its own name."""
    assert not is_generated_name(name)


@pytest.mark.parametrize("base", ["day", "port-hours", "week-hours", "bookings"])
def test_drivers_are_all_that_their_families_add(base):
    """So the two instances show what the drivers' hours cost."""
    problem = generate(f"{base.removesuffix('-hours')}-drivers", seed=4)
    assert problem.drivers is not None
    assert fingerprint(replace(problem, drivers=None)) == fingerprint(generate(base, seed=4))


def test_a_week_with_drivers_uses_every_rule():
    """The yard closes twice a day, and each road has its rush hours."""
    problem = generate("week-drivers")
    assert (problem.rules, len(problem.yard.open_min)) == (RULES, 10)
    assert all(1.1 < max(t.drive_min) / min(t.drive_min) < 1.8 for t in problem.terminals)


def test_bookings_are_many_and_small():
    """Most have a window that no other has."""
    orders = generate("bookings").orders
    assert (len(orders), {order.containers for order in orders}) == (300, {1, 2, 3})
    assert len({(order.opens_min, order.closes_min) for order in orders}) > 250


def test_the_seed_decides():
    """The same seed repeats, and another differs."""
    assert generate(seed=5) == generate(seed=5)
    assert generate(seed=5).orders != generate(seed=6).orders


def test_tight_quotas_are_nearly_full_and_loose_ones_are_not():
    """The share of the places in the windows that the containers take."""
    tight, loose = (generate(family, terminals=20) for family in ("tight", "loose"))
    assert tight.containers / slot_table(tight).quota.sum() > 0.9
    assert loose.containers / slot_table(loose).quota.sum() < 0.4


def test_a_week_is_like_a_real_port():
    """It closes at night, vessels share terminals, and waits about double at the peak."""
    problem = generate("week")
    assert 2 <= problem.horizon_min / 1440 <= 5
    assert len(problem.orders) >= 2 * len(problem.terminals)
    for site in problem.terminals:
        assert site.quota[0] == 0 < max(site.quota)
        assert 1.8 <= max(site.gate_wait_min) / min(site.gate_wait_min) <= 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [({"family": "prot"}, "port"), ({"terminals": 0}, "from 1"), ({"seed": -1}, "0 or more")],
)
def test_bad_arguments_are_explained(arguments, words):
    """Each is an input error."""
    with pytest.raises(InputError, match=words):
        generate(**arguments)


def test_a_generated_name_loads_unless_a_file_has_it(tmp_path, monkeypatch):
    """So every command takes it."""
    monkeypatch.chdir(tmp_path)
    assert load("day-7-901") == generate("day", terminals=7, seed=901)
    save(load("paper"), "day-7-901")
    assert load("day-7-901").name == "paper"
