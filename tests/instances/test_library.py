from dataclasses import replace

import pytest

from draybench.instances import builtin_names, load
from draybench.instances.best_known_table import best_known, read_table, row_for, stored_plan
from draybench.instances.generators import generate_named
from draybench.model import Drivers

GENERATED = [name for name in builtin_names() if not name.startswith("paper")]


@pytest.mark.parametrize("name", GENERATED)
def test_the_name_records_the_family_features_and_seed(name):
    """The generator still gives the frozen file."""
    assert load(name) == generate_named(name)


@pytest.mark.parametrize("factor", [10, 100])
def test_the_multiples_scale_containers_and_quotas(factor):
    """Nothing else differs from the paper's terminals and orders."""
    paper, multiple = load("paper"), load(f"paper-x{factor}")
    assert multiple.orders == tuple(
        replace(o, containers=o.containers * factor) for o in paper.orders
    )
    assert multiple.terminals == tuple(
        replace(t, quota=tuple(quota * factor for quota in t.quota)) for t in paper.terminals
    )


@pytest.mark.parametrize(
    ("hours", "drivers"),
    [(9, (540, 660, 270, 45)), (11, (660, 660, 360, 30)), (12, (720, 660))],
)
def test_the_paper_with_drivers(hours, drivers):
    """They are all that is added, and the fleet has no limit."""
    name = f"paper-{hours}h"
    assert load(name) == replace(
        load("paper").with_fleet(None), name=name, drivers=Drivers(*drivers)
    )


def test_the_paper_with_imports():
    """It adds 284 imports and a quota for them like the exports', and lifts the fleet."""
    paper, problem = load("paper"), load("paper-imports")
    assert (problem.orders[:7], problem.containers) == (paper.orders, 359 + 284)
    assert problem.terminals == tuple(replace(t, import_quota=t.quota) for t in paper.terminals)
    with_drivers = replace(problem, name="paper-imports-11h", drivers=load("paper-11h").drivers)
    assert load("paper-imports-11h") == with_drivers


def test_every_instance_with_a_plan_has_a_record():
    """There are at least 55."""
    recorded = [row.instance for row in read_table()]
    assert recorded == [name for name in builtin_names() if name != "paper-as-printed"]
    assert len(recorded) >= 55


@pytest.mark.parametrize("row", read_table(), ids=lambda row: row.instance)
def test_each_record_follows_from_its_stored_plan(row):
    """The checker accepts the plan, and gives the table's figures and certified bound."""
    assert row_for(load(row.instance), stored_plan(row.instance), row.found_by) == row


@pytest.mark.parametrize(
    ("trucks", "co2_bound_kg", "expected"),
    [(31, 100.0, "trucks"), (30, 99.9, "CO₂"), (30, None, "CO₂"), (30, 99.995, None)],
)
def test_what_is_not_proven(trucks, co2_bound_kg, expected):
    """Trucks come first, and CO₂ within 0.01 kg of its bound is proven."""
    row = replace(best_known("paper"), trucks=trucks, co2_bound_kg=co2_bound_kg, co2_kg=100.0)
    assert row.open_objective == expected


@pytest.mark.parametrize(
    ("trucks", "co2_bound_kg", "expected"),
    [(31, 1000.0, True), (30, 998.9, True), (30, None, True), (30, 999.1, False)],
)
def test_an_instance_is_open_by_a_truck_or_a_thousandth_of_its_co2(trucks, co2_bound_kg, expected):
    row = replace(best_known("paper"), trucks=trucks, co2_bound_kg=co2_bound_kg, co2_kg=1000.0)
    assert row.is_open == expected


def test_records_go_by_content_and_not_by_name():
    """A renamed copy has the record, and a changed instance of the same name has none."""
    paper = load("paper")
    assert best_known(replace(paper, name="mine", starts_at="06:00")).trucks == 30
    assert best_known(replace(paper, orders=paper.orders[1:])) is None
