"""The ranges that a solver declares, and what is drawn from them."""

import tomllib

import pytest

pytest.importorskip("optuna")

from draybench.bench.tuning.space import SearchSpace
from draybench.bench.tuning.summary import Trial, toml
from draybench.model import InputError


def test_proposals_keep_to_their_ranges():
    """Whole ends give whole numbers, and rounding leaves even a narrow range many values."""
    ranges = {"n": (1, 4), "x": (0, 0.5), "near": (1000.0, 1000.5), "kind": [[1, 2], "b"], "a": []}
    defaults = {"n": None, "x": 9.0, "near": 1000.0, "kind": "b"}
    first, *trials = SearchSpace("s", ranges, fixed=["a"]).search(
        lambda number, setting: Trial(number, setting, 0, 0), defaults, trials=11, seed=1
    )
    drawn = {name: [trial.parameters[name] for trial in trials] for name in defaults}
    assert first.parameters == defaults
    assert all(type(n) is int and 1 <= n <= 4 for n in drawn["n"])
    assert all(0 <= x <= 0.5 and x == float(f"{x:.3g}") for x in drawn["x"])
    assert all(1000 <= x <= 1000.5 for x in drawn["near"]) and len(set(drawn["near"])) > 5
    assert [1, 2] in drawn["kind"] and "b" in drawn["kind"]


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        (None, "declares nothing to tune"),
        ({"set": (0, 1)}, "every tunable parameter is set"),
        ({"x": (1, 1)}, "x: the range must rise"),
        ({"x": (0.0, 1.0, "log")}, "must begin above 0"),
        ({"x": (1, 2, 3)}, 'only "log" may follow'),
        ({"x": ("a", "b")}, "must be a range of two numbers or a list"),
        ({"x": (0, float("inf"))}, "must be a range of two numbers or a list"),
        ({"x": []}, "must be a range of two numbers or a list"),
    ],
)
def test_wrong_ranges(ranges, message):
    """The message names the solver and the parameter."""
    with pytest.raises(InputError, match=f"solver s.*{message}"):
        SearchSpace("s", ranges, fixed=["set"])


def test_values_read_back_as_toml():
    """So that the lines to paste hold exactly what was tested."""
    values = {"a": 1e-05, "b": True, "c d": 'say "洋山"\n', "e": [1, [2.0]], "f": {"g": 1e300}}
    assert tomllib.loads(f"set = {toml(values | {'none': None})}")["set"] == values


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(("trials", "count"), [(12, 12), (30, 18)])
def test_no_setting_is_tried_twice(seed, trials, count):
    """There are 18 settings, and the search ends when it has tried them all."""
    space = SearchSpace("s", {"mode": list("abcdef"), "size": (1, 3)}, fixed=[])
    made = space.search(
        lambda number, setting: Trial(number, setting, 0, setting["size"]),
        {"mode": "a", "size": 1},
        trials,
        seed,
    )
    assert len({tuple(trial.parameters.values()) for trial in made}) == len(made) == count
