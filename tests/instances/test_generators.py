import pytest

from draybench.instances import InputError, generate
from draybench.instances.generators import FAMILIES
from draybench.model import slot_table
from draybench.solvers.core.feasibility import explain_infeasibility


@pytest.mark.parametrize("family", FAMILIES)
def test_every_instance_has_a_plan(family):
    """At any size and seed, the quotas hold all the containers."""
    for terminals, seed in [(1, s) for s in range(15)] + [(5, s) for s in range(15)] + [(60, 1)]:
        problem = generate(family, terminals=terminals, seed=seed)
        assert len(problem.terminals) == terminals
        assert problem.containers > 0
        assert explain_infeasibility(problem) is None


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
