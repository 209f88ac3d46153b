"""Generated instances whose features are set, and those with a roster."""

from dataclasses import replace

import pytest

from draybench import InputError, check, features, generate, load
from draybench.bench.harness.suite import suite_from_dict
from draybench.instances import family_names, synthetic_rosters
from draybench.instances.generators import is_generated_name
from draybench.instances.problem_format import fingerprint
from draybench.solvers.core.feasibility import explain_infeasibility
from support.dispatch import run

SETTINGS = [
    {"tightness": 1},
    {"tightness": 0.2},
    {"window_min": 30},
    {"window_min": 700},
    {"import_share": 0},
    {"import_share": 0.5},
    {"trip_min": 75},
    {"tightness": 0.9, "window_min": 90, "import_share": 0.8, "trip_min": 160},
]
FINGERPRINTS = {
    "day-tightness90-window240-imports40-trip120-5-901": "010eed8faaf1b6d5",
    "port-imports-window60-imports20-trip150-5-901": "8a99862561732fcc",
    "day-roster-5-901": "0e1c2ea803cbf8d6",
    "port-imports-roster-drivers-5-901": "205f436223740443",
    "week-roster-2-901": "964dba38b8c013d5",
    "bookings-roster-2-901": "1d5d5789d9535517",
}


@pytest.mark.parametrize("family", ["day", "port", "week-imports-drivers", "bookings-imports"])
def test_a_feature_moves_as_asked_and_a_plan_remains(family):
    before = features(generate(family, terminals=2))
    kept = {
        name: before[name] for name in ("containers", "tightness", "window_min", "import_share")
    }
    for settings in SETTINGS:
        problem = generate(family, terminals=2, **settings)
        expected = kept | settings
        found = {name: features(problem)[name] for name in expected}
        assert found == pytest.approx(expected, rel=0.04)
        assert not explain_infeasibility(problem)
        assert load(problem.name) == problem


def test_imports_pair_with_the_exports_that_they_came_from():
    assert features(generate(import_share=0.3))["pair_share"] == pytest.approx(0.6, abs=0.01)


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_a_name_gives_the_same_instance_in_every_release(name):
    assert fingerprint(load(name)) == FINGERPRINTS[name]


def test_a_name_has_whole_percent_and_is_read_in_any_order(tmp_path):
    problem = generate(tightness=0.904, trip_min=120)
    assert problem.name == "day-tightness90-trip120-7-1"
    content = {"instances": ["day-trip120-tightness90-7-1"], "solvers": [{"name": "greedy"}]}
    assert suite_from_dict(content, "trial", "trial", tmp_path).problems == (problem,)
    assert not any(map(is_generated_name, ["day-trip90-trip80-7-1", "day-tight90-7-1"]))


def test_the_command_sets_features(tmp_path):
    options = "--tightness", 0.9, "--window-min", 240, "--import-share", 0.4, "--trip-min", 120
    assert run("generate", *options, "-o", tmp_path / "day.json").returncode == 0
    assert load(tmp_path / "day.json") == load("day-tightness90-window240-imports40-trip120-7-1")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"tightness": 90}, "tightness must be from 0.05 to 1, not 90"),
        ({"import_share": float("nan")}, "import_share must be from 0 to 1"),
        ({"window_min": 1500}, "at most the horizon, 1,440"),
        ({"trip_min": 10}, "loading, waiting and handling"),
        ({"trip_min": 500}, "too far for any trip"),
    ],
)
def test_what_cannot_be_made_is_explained(settings, words):
    with pytest.raises(InputError, match=words):
        generate("day-drivers", **settings)


@pytest.mark.parametrize("family", [name for name in family_names() if "roster-drivers" in name])
def test_a_roster_has_a_plan_with_and_without_drivers(family, monkeypatch):
    plans = []

    def keep(problem, plan):
        plans.append(plan)
        return check(problem, plan)

    monkeypatch.setattr(synthetic_rosters, "check", keep)
    for terminals, seed, settings in [(1, 1, SETTINGS[-1]), (1, 2, {}), (3, 3, {})]:
        problem = generate(family, terminals=terminals, seed=seed, **settings)
        assert check(problem, plans[-1]).violations == ()
    assert {"drivers", "held-appointments", "roster"} <= set(problem.rules)
    assert features(problem)["roster_patterns"] >= 10
    without = generate(family.removesuffix("-drivers"), terminals=3, seed=3)
    assert fingerprint(without) == fingerprint(replace(problem, drivers=None))
