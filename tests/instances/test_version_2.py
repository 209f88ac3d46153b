"""Own periods, driving times, yard hours and drivers in the JSON form of an instance."""

import json

import pytest

from draybench.instances import InputError, limits, load, problem_from_dict, problem_to_dict
from draybench.instances.files import LIBRARY
from draybench.instances.problem_format import fingerprint
from draybench.model import RULES, Drivers
from support import order, terminal, two_vessels, two_vessels_dict
from support.random_problems import RULE_MIXES, random_problem

CONTENT = two_vessels_dict(
    version=2,
    yard={"loading_min": 0, "open_min": [[30, 290], [315, 760]]},
    drivers={"shift_min": 660, "rest_min": 600, "work_min": 360, "break_min": 30},
    terminals=[
        terminal("Pier A", 25.7, [9, 0, 54], 0, 6)
        | {"periods_min": [[45, 165], [165, 285], [405, 525]], "drive_min": [47, 37, 31]}
    ],
)


def test_every_new_key_is_read_and_written_back():
    """Single values are spread over the terminal's own periods, which outlast the grid."""
    problem = problem_from_dict(CONTENT)
    assert problem.rules == RULES
    assert problem.drivers == Drivers(660, 600, 360, 30)
    assert (problem.terminals[0].quota, problem.horizon_min) == ((6, 6, 6), 525)
    assert problem_to_dict(problem) == CONTENT


@pytest.mark.parametrize("rules", RULE_MIXES, ids="+".join)
def test_any_mix_survives_a_file_in_the_oldest_version_that_holds_it(rules):
    """A later version is written only where it is needed."""
    problem = random_problem(3, rules=rules)
    content = json.loads(json.dumps(problem_to_dict(problem)))
    assert content["version"] == (3 if set(rules) - set(RULES) else 2 if rules else 1)
    assert (problem_from_dict(content), problem.rules) == (problem, rules)


def test_an_instance_with_nothing_new_keeps_its_file():
    """And each new value changes the fingerprint."""
    assert problem_to_dict(load("paper")) == json.loads((LIBRARY / "paper.json").read_bytes())
    texts = [
        json.dumps(CONTENT).replace(old, "1" + old) for old in ("760", "600", "525", "47", "~")
    ]
    assert len({fingerprint(problem_from_dict(json.loads(text))) for text in texts}) == 5


def test_yard_ranges_that_touch_are_one():
    """Those a minute apart are not."""
    ranges = [[0, 60], [60, 60], [60, 90], [91, 91]]
    assert two_vessels(yard={"loading_min": 1, "open_min": ranges}).yard.open_min == (
        (0, 90),
        (91, 91),
    )


PERIODS = "terminals[0].periods_min"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        *(
            (f'"{key}": {value}', f'"{key}": 0', f"drivers.{key}: must be at least 1, not 0")
            for key, value in CONTENT["drivers"].items()
        ),
        (', "break_min": 30', "", "drivers.break_min: is missing; give both"),
        ('"work_min": 360', '"work_min": null', "drivers.work_min: is missing; give both"),
        ('"rest_min"', '"rest"', "drivers.rest: unknown key; did you mean rest_min?"),
        ("[165, 285]", "[10, 40]", f"{PERIODS}[1] (Pier A): the period [10, 40] is listed after"),
        ("[165, 285]", "[164, 285]", f"{PERIODS}[1] (Pier A): the period [164, 285] overlaps"),
        ("[165, 285]", "[165, 165]", f"{PERIODS}[1] (Pier A): the period [165, 165] must end"),
        ("[165, 285]", "[165]", f"{PERIODS}[1] (Pier A): must be a pair of minutes [from, to]"),
        ("[165, 285]", '[165, "04:45"]', f"{PERIODS}[1][1] (Pier A): must be a whole number"),
        ("[[45, 165], [165, 285], [405, 525]]", "[]", f"{PERIODS} (Pier A): must not be empty"),
        ("525", "99999", f"{PERIODS} (Pier A): 99,999 minutes in the horizon are more than"),
        ("47, ", "", "terminals[0].drive_min (Pier A): has 2 values for 3 periods in its periods_"),
        ("[9, ", "[9, 9, ", "terminals[0].gate_wait_min (Pier A): has 4 values for 3 periods"),
        ("47", "-1", "terminals[0].drive_min[0] (Pier A): must be at least 0"),
        ("47", "99999", "terminals[0].drive_min (Pier A): takes 99,999 minutes"),
        ("37", "0", "terminals[0].handling_min (Pier A): a trip takes no time"),
        ("[315, 760]", "[289, 760]", "yard.open_min[1]: the range [289, 760] overlaps [30, 290]"),
        ("[315, 760]", "[760, 315]", "yard.open_min[1]: the range [760, 315] must end after"),
        ("[315, 760]", "315", "yard.open_min[1]: must be a pair of minutes [from, to], not 315"),
        ("[[30, 290], [315, 760]]", "[]", "yard.open_min: must not be empty"),
        ("[[30, 290], [315, 760]]", '"06:00"', "yard.open_min: must be a list, not '06:00'"),
    ],
    ids=lambda value: value[:30],
)
def test_one_mistake_gives_one_message(old, new, message):
    """It names the field, the terminal and the cause."""
    with pytest.raises(InputError) as raised:
        problem_from_dict(json.loads(json.dumps(CONTENT).replace(old, new, 1)))
    (fault,) = raised.value.faults
    assert fault.startswith(f"instance: {message}")


def test_closures_count_towards_the_limit_on_slots(monkeypatch):
    """The starts of period 1 meet 6 of the yard's ranges, and those of period 2 the other 4."""
    changes = {
        "yard": {"loading_min": 0, "open_min": [[n, n + 1] for n in range(5, 100, 10)]},
        "terminals": [terminal("Pier A", 0, 0, 5, 1)],
        "orders": [order("A", "Pier A", 1, 0, 120)],
    }
    monkeypatch.setattr(limits, "ORDER_PERIODS", 9)
    with pytest.raises(InputError, match="10 slots are more than the limit of 9"):
        two_vessels(**changes)
