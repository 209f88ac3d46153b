"""The six solvers on the box."""

from dataclasses import fields

import numpy as np
import pytest

from draybench.instances import load
from draybench.model import InputError
from draybench.solvers import BlackBox, NotInstalledError, make_solver, registry, solve
from draybench.solvers.heuristics.black_box import pymoo
from support import order, terminal, two_vessels
from support.every_solver import installed

FROM_PYMOO = ["ga", "de", "pso", "cma-es"]
SIX = ["random", "sa", *FROM_PYMOO]


@pytest.fixture
def asked(monkeypatch):
    """Every vector that a box answers."""
    vectors, call = [], BlackBox.__call__

    def recording(box, x):
        fitness = call(box, x)
        vectors.extend(np.array(x, ndmin=2))
        return fitness

    monkeypatch.setattr(BlackBox, "__call__", recording)
    return vectors


def run(name, problem, evaluations, seed=1, **parameters):
    installed(name)
    parameters["evaluations"] = evaluations
    return solve(problem, name, parameters=parameters, seed=seed, time_limit=None)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["slots", "containers"])
@pytest.mark.parametrize("name", SIX)
def test_a_run_is_exact_repeatable_and_leaves_no_trace(
    name, encoding, capfd, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    problem, state = load("port-2-1"), np.random.get_state()[1].copy()
    first, again, other = (run(name, problem, 211, seed, encoding=encoding) for seed in (0, 0, 1))
    counts = [[point.evaluations for point in each.trace] for each in (first, again, other)]
    assert (first.solution, counts[0]) == (again.solution, counts[1])
    assert first.solution != other.solution
    assert first.evaluations == other.evaluations == 211
    assert (capfd.readouterr(), list(tmp_path.iterdir())) == (("", ""), [])
    assert (np.random.get_state()[1] == state).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SIX)
def test_a_flat_function_of_one_key_still_gets_every_evaluation(name):
    """An optimiser that has converged starts afresh."""
    problem = two_vessels(terminals=[terminal("A", 5, 5, 5, 1)], orders=[order("X", "A", 1, 0, 60)])
    assert run(name, problem, 330).evaluations == 330


def test_searches_beat_the_control():
    problem = load("day-15-1")
    control, *found = (run(name, problem, 1500).trucks for name in ("random", "sa", "ga", "de"))
    assert max(found) < control


@pytest.mark.parametrize("name", SIX[1:])
def test_each_end_of_each_tuning_range_works_and_changes_the_search(name, asked):
    def last_vectors(**parameters):
        asked.clear()
        assert run(name, problem, 60, **parameters).evaluations == 60
        return np.array(asked).tolist()

    problem, solver = load("port-2-1"), installed(name)
    small = {"pop_size": 10} if name in FROM_PYMOO else {}
    last_vectors(**small)  # The first run also warms up.
    assert {*solver.tunable} <= {field.name for field in fields(solver)}
    for key, (low, high, *_) in solver.tunable.items():
        assert last_vectors(**small | {key: low}) != last_vectors(**small | {key: high}), key


@pytest.mark.parametrize("name", FROM_PYMOO[:3])
def test_the_defaults_are_pymoos(name, asked):
    """The same seed asks for the same vectors as pymoo's algorithm with no arguments."""
    installed(name)().warm_up()
    from pymoo.optimize import minimize
    from pymoo.problems.functional import FunctionalProblem

    module = pytest.importorskip(f"pymoo.algorithms.soo.nonconvex.{name}")
    box = BlackBox(load("port-2-1"))
    asked.clear()
    run(name, box.problem, 300)
    ours = np.array(asked)
    asked.clear()
    problem = FunctionalProblem(box.dimension, box, xl=0.0, xu=1.0)
    seed = int(np.random.default_rng(1).integers(1, 2**31))
    minimize(problem, getattr(module, name.upper())(), ("n_eval", 300), seed=seed)
    assert np.array_equal(ours, asked)


@pytest.mark.parametrize("name", FROM_PYMOO)
def test_a_population_too_large_for_memory_is_unsupported(name):
    result = run(name, load("paper-x10"), 10, encoding="containers", pop_size=5000)
    assert (result.status, result.evaluations) == ("unsupported", 0)
    assert "3,590 keys" in result.message


def test_cma_es_drops_its_matrix_for_many_keys():
    problem = load("paper-x10").with_fleet(None)
    assert run("cma-es", problem, 50, encoding="containers").status == "feasible"
    assert run("cma-es", problem, 50, encoding="containers", diagonal=False).status == "unsupported"


def test_a_generation_that_would_overrun_is_not_begun(monkeypatch):
    installed("ga")().warm_up()
    monkeypatch.setattr(pymoo, "monotonic", iter(range(0, 10**6, 1000)).__next__)
    assert solve(load("paper"), "ga", time_limit=600, evaluations=500).evaluations == 100


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [("random", "evaluations", 0), ("random", "encoding", "trucks"), ("sa", "end_temperature", 0)],
)
def test_a_bad_parameter_is_named(name, key, value):
    with pytest.raises(InputError, match=key):
        make_solver(name, {key: value})


def test_without_pymoo_the_extra_is_named(monkeypatch):
    monkeypatch.setattr(registry, "find_spec", lambda name: None)
    assert make_solver("sa")
    with pytest.raises(
        NotInstalledError, match="cma-es is not installed: it needs the peers extra"
    ):
        make_solver("cma-es")
