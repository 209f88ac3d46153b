"""Colonies with a heuristic, a choice rule or a pheromone update of their own."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest

from draybench import InputError, check, load, solve
from draybench.solvers import Aco, supported_rules
from support import order, terminal, two_vessels

CUT_OFFS = {"a": 500, "b": 300, "c": 600, "d": 400}
# One truck can take all four in any sequence, so the first ant's plan shows how it chose.
FOUR = two_vessels(
    periods=1,
    period_min=600,
    terminals=[terminal("Pier", 7.5, 5, 5, 9)],
    orders=[order(name, "Pier", 1, 0, end) for name, end in CUT_OFFS.items()],
)
FAULTS = "none", "short", "nan", "negative", "index", "infinite weight", "no weight"


@dataclass(frozen=True)
class Scripted(Aco):
    """Takes the candidate with the least slack, but for a fault. One class compiles only once."""

    fault: int = 0
    supports: ClassVar = Aco.supports

    def heuristic(self, candidates):
        eta = np.empty(len(candidates) - (self.fault == 1))
        for position in range(len(eta)):
            eta[position] = 1 / (1 + candidates[position + 99 * (self.fault == 4)].slack_min)
        if self.fault in (2, 3):
            eta[0] = np.nan if self.fault == 2 else -2.0
        return eta

    def choice_rule(self, tau, eta):
        weights = np.zeros(len(eta))
        weights[eta.argmax()] = np.inf if self.fault == 5 else self.fault != 6
        return weights


class Restated(Aco):
    """The paper's parts, called as a subclass's are."""

    supports = Aco.supports

    def heuristic(self, candidates):
        return 1 - candidates.wait_min / max(candidates.wait_min.sum(), 1) + 1e-6

    def update_pheromone(self, tau, plans, best):
        return super().update_pheromone(tau, plans, best)


class Perverse(Scripted):
    def choice_rule(self, tau, eta):
        tau[:] = 0
        tau[eta.argmin()] = 1
        return tau


def sequence(aco, seed):
    return "".join(trip.order for trip in solve(FOUR, aco, seed=seed, evaluations=1).solution.trips)


def with_update(update, **parameters):
    return type("Mine", (Aco,), {"update_pheromone": update})(**parameters)


def test_the_ants_follow_an_own_heuristic_and_choice_rule():
    """The cut-offs rise from b over d and a to c. Without weights, the ants draw evenly."""
    assert {sequence(Scripted(), seed) for seed in range(5)} == {"bdac"}
    assert {sequence(Perverse(), seed) for seed in range(5)} == {"cadb"}
    drawn = Scripted(fault=FAULTS.index("no weight"))
    assert {sequence(drawn, seed)[0] for seed in range(30)} == set("abcd")


@pytest.mark.parametrize("instance", ["port-3-1", "paper-imports-11h"])
def test_the_methods_state_what_the_kernels_do(instance):
    problem = load(instance)
    settings = {"ants": 4, "iterations": 6, "alpha": 2.0}
    expected = solve(problem, Aco(**settings), threads=1).solution
    assert solve(problem, Restated(**settings), threads=2).solution == expected


def test_a_heuristic_can_tell_dual_trips():
    class Alone(Aco):
        supports = ("imports",)

        def heuristic(self, candidates):
            return candidates.dual == 0

    problem = load("paper-imports")
    assert check(problem, solve(problem, Aco(), evaluations=1).solution).dual_trips > 0
    assert check(problem, solve(problem, Alone(), evaluations=1).solution).dual_trips == 0


def test_the_ants_follow_an_own_update():
    """With pheromone on the best plan alone, every later ant builds that plan again."""
    seen = []

    def only_the_best(self, tau, plans, best):
        seen.append((plans, best))
        return np.isin(np.arange(len(tau)), best.cells)

    solve(load("paper"), with_update(only_the_best, ants=5, iterations=2))
    (first, best), (second, still_best) = seen
    assert len({plan.cells.tobytes() for plan in first}) == 5
    assert [plan[:2] for plan in first] == sorted(plan[:2] for plan in first)
    assert all(np.array_equal(plan.cells, best.cells) for plan in (first[0], *second))
    assert (second[0].iteration, still_best.iteration) == (2, 1)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("short", "heuristic must return an array with one number for each candidate"),
        ("nan", "heuristic returned nan"),
        ("negative", "heuristic returned -2.0"),
        ("index", "heuristic or choice_rule raised IndexError"),
        ("infinite weight", "choice_rule returned inf"),
    ],
)
def test_a_part_that_fails_in_an_ants_loop(fault, message):
    with pytest.raises(InputError, match=f"solver Scripted: {message}"):
        solve(load("paper"), Scripted(fault=FAULTS.index(fault)), threads=2)


@pytest.mark.parametrize(
    ("heuristic", "message"),
    [
        (lambda self, candidates: 1.0, "must return an array .*, not float64"),
        (lambda self, candidates: candidates.wait, "cannot be compiled by Numba: .*'wait'.*line"),
        (lambda candidates: candidates.cost, "cannot be compiled by Numba"),
    ],
)
def test_a_part_that_cannot_be_used(heuristic, message):
    with pytest.raises(InputError, match=f"solver Mine: heuristic {message}"):
        solve(FOUR, type("Mine", (Aco,), {"heuristic": heuristic})())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda tau: None, "must return an array"),
        (lambda tau: tau[1:], "must return an array"),
        (lambda tau: tau * np.nan, "returned nan"),
        (lambda tau: -tau, "returned -1.0"),
        (lambda tau: tau * np.inf, "returned inf"),
    ],
)
def test_a_wrong_update(change, message):
    with pytest.raises(InputError, match=f"solver Mine: update_pheromone {message}"):
        solve(FOUR, with_update(lambda self, tau, plans, best: change(tau)))


def test_a_subclass_has_only_the_rules_that_it_names():
    assert supported_rules(type("Silent", (Aco,), {})) == ()
    assert supported_rules(Perverse) == supported_rules(Aco)
    with pytest.raises(ValueError, match="roster, a rule that the ants do not keep"):
        type("Boastful", (Aco,), {"supports": ("roster",)})()
