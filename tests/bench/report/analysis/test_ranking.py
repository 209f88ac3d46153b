"""The means, the rule for failures, and the comparisons."""

import numpy as np
import pytest
from pytest import approx

from draybench.bench.harness.storage.records import BestValues
from draybench.bench.report.analysis import curves
from draybench.bench.report.render import notes, tables
from draybench.solvers import TracePoint
from support.reports import LIMIT_S, board, instance, run


def order(leaderboard):
    return [standing.solver for standing in leaderboard.ranking]


def test_every_column_by_hand():
    """Two seeds on one instance weigh as much as the single run on the other."""
    optimum = BestValues(trucks=20, co2_kg=1000, trucks_bound=20, co2_bound_kg=1000)
    trace = [TracePoint(1, 40, 1000), TracePoint(3, 25, 1040)]
    (standing,) = board(
        run("a", 20, "x", status="optimal", runtime_s=0, time_to_best_s=0),
        run("a", 25, "x", seed=2, co2_kg=1040, runtime_s=15, time_to_best_s=3, trace=trace),
        run("a", 20, "y", runtime_s=8, time_to_best_s=7, peak_memory_mb=250),
        instances=[instance(name, 20, best_known=optimum) for name in "xy"],
    ).ranking
    assert (standing.mean_gap, standing.best_gap, standing.worst_gap) == (0.0625, 0, 0.25)
    assert standing.co2_excess == approx(0.04 / 4)
    assert (standing.at_bound, standing.found, standing.proven) == (1.5, 1.5, 0.5)
    assert standing.runtime_s == approx(((1 * 16) ** 0.5 * 9) ** 0.5 - 1)
    assert standing.time_to_best_s == approx(((1 * 4) ** 0.5 * 8) ** 0.5 - 1)
    assert standing.primal_integral_s == approx((1 + 2 * 20 / 40 + 7 * 5 / 25) / 4 + 7 / 2)
    assert (standing.peak_memory_mb, standing.failed, standing.runs) == (250, 0, 3)


def test_an_optimum_has_the_least_co2_too():
    """The fewest trucks alone are only at the bound."""
    proof = run("exact", 30, status="optimal", exact=True, trucks_bound=30, co2_bound_kg=1000)
    found = board(proof, run("equal", 30, co2_kg=1000.004), run("dirty", 30, co2_kg=1001))
    counts = {line.solver: (line.at_bound, line.found, line.proven) for line in found.ranking}
    assert counts == {"exact": (1, 1, 1), "equal": (1, 1, 0), "dirty": (1, 0, 0)}


@pytest.mark.parametrize(
    "status", ["invalid", "crashed", "timeout", "out_of_memory", "unsupported", "unknown"]
)
def test_a_failure_stays_in_every_mean(status):
    """Giving up at once costs a gap of 100%, twice the CO₂ and twice the time limit."""
    (standing,) = board(run("a", 30, "x"), run("a", on="y", status=status, runtime_s=0)).ranking
    assert (standing.mean_gap, standing.co2_excess, standing.failed) == (0.5, 0.5, 1)
    assert standing.runtime_s == approx((4 * 21) ** 0.5 - 1)
    assert standing.time_to_best_s == approx((2 * 21) ** 0.5 - 1)
    assert standing.primal_integral_s == approx((1 + LIMIT_S) / 2)


def test_a_failure_is_worse_than_any_plan():
    """Beside a plan of three times the bound, it counts as one truck more."""
    found = board(run("a", status="crashed"), run("b", 90))
    assert [(line.solver, line.mean_gap) for line in found.ranking] == [("b", 2), ("a", 61 / 30)]


def test_order_of_the_ranking():
    """Trucks come before CO₂, and CO₂ before speed; a tie on everything shares a rank."""
    found = board(
        run("clean", 31, co2_kg=900, runtime_s=0),
        run("quick", 30, co2_kg=1001, runtime_s=0),
        run("slow", 30, runtime_s=9),
        run("twin", 30),
        run("best", 30),
    )
    assert order(found) == ["best", "twin", "slow", "quick", "clean"]
    assert [row[0].text for row in tables.ranking_rows(found)] == ["1", "1", "3", "4", "5"]


def test_a_skipped_solver_is_named_but_not_ranked():
    """It is not installed, which says nothing of its quality."""
    found = board(run("a", 30), run("b", status="skipped", message="needs an extra"))
    assert order(found) == ["a"]
    assert list(notes.remarks(found)) == ["Skipped and not ranked: b (needs an extra)."]
    assert not list(notes.alerts(found))


@pytest.mark.parametrize(
    ("answer", "gaps", "remark"),
    [("infeasible", [0.1, 0.1], "Left out"), ("crashed", [0.05, 0.55], "No plan exists")],
)
def test_an_infeasible_instance_counts_only_if_a_run_missed_it(answer, gaps, remark):
    """It does not dilute the gaps for nothing, and yet a failure on it is never dropped."""
    runs = run("a", on="none", status="infeasible"), run("b", on="none", status=answer)
    instances = [instance(), instance("none", None, certified_infeasible=True)]
    found = board(run("a", 33), run("b", 33), *runs, instances=instances)
    assert [standing.mean_gap for standing in found.ranking] == approx(gaps)
    assert next(notes.remarks(found)).startswith(remark)


def test_an_unfinished_suite_is_provisional():
    """Finished seeds stand for the rest, and an instance with none counts as failed."""
    found = board(run("a", 33, "x"), missing=[("x", "a", 2), ("y", "a", 1), ("y", "a", 2)])
    assert found.ranking[0].mean_gap == approx((0.1 + 1) / 2)
    assert next(notes.alerts(found)).startswith("INCOMPLETE: 3 runs of 4")


def steady_field(instances):
    """Three solvers: "a" and "b" are at the bound, and "c" never is."""
    runs = [
        (solver, 30 + (n + 1) * (solver == "c"), n) for n in range(instances) for solver in "abc"
    ]
    return board(*(run(solver, trucks, f"yard-{n}") for solver, trucks, n in runs))


def test_comparisons_by_hand():
    """Winning all of 7 instances has p = 2/128, which Holm triples."""
    found = steady_field(7)
    p_value = approx(3 * 2 / 128)
    expected = ("a", "b", 0, 7, 0, 1), ("a", "c", 7, 0, 0, p_value), ("b", "c", 7, 0, 0, p_value)
    assert found.comparisons == expected
    assert "in 2 of 3 pairs" in notes.significance(found)
    assert notes.significance(found).endswith("cannot tell apart: a and b.")
    low, high = found.ranking[2].interval
    assert 1 / 30 < low < 4 / 30 < high < 7 / 30


@pytest.mark.parametrize(("instances", "tests", "needed"), [(5, 0, "least 6"), (6, 3, "than 7")])
def test_too_few_instances_are_admitted(instances, tests, needed):
    """The report says how many would do."""
    found = steady_field(instances)
    assert len(found.comparisons) == tests
    assert (found.ranking[0].interval is None) == (not tests)
    assert notes.significance(found).startswith(f"Too few instances ({instances})")
    assert needed in notes.significance(found)


def test_convergence_ends_at_the_mean_gap():
    """Before its first plan, or with one that is worse still, a run counts as failed."""
    trace = [TracePoint(1, 99, 1000), TracePoint(2, 45, 1000), TracePoint(4, 33, 1000)]
    (standing,) = board(run("a", 33, "x", trace=trace), run("a", 30, "y")).ranking
    gaps = curves.convergence(standing, np.array([0.5, 1, 2, LIMIT_S]))
    assert gaps == approx([1, 0.5, 0.25, standing.mean_gap])


def test_a_plan_handed_in_late_is_no_worse_than_none():
    """Its times stop at a failure's, and the convergence figure goes on far enough to show it."""
    found = board(run("a", 30, runtime_s=25, time_to_best_s=24))
    (standing,) = found.ranking
    assert (standing.runtime_s, standing.time_to_best_s) == approx((20, 20))
    assert standing.primal_integral_s == LIMIT_S
    assert curves.convergence(standing, curves.sample_times(found))[-1] == 0


def test_profiles_by_hand():
    """On x, b takes 4 times as long to the same trucks; on y it needs a fifth more of them."""
    cleaner_later = [TracePoint(4, 30, 1100), TracePoint(9, 30, 1000)]
    runs = run("b", 30, "x", trace=cleaner_later, time_to_best_s=9), run("b", 42, "y")
    found = board(run("a", 30, "x"), run("a", 35, "y"), *runs)
    _, (ratios, shares) = curves.profiles(found, curves.truck_costs, up_to=2)
    assert (ratios, shares) == (approx([1, 1, 1.2, 2]), approx([0, 0.5, 1, 1]))
    _, (ratios, shares) = curves.profiles(found, curves.time_costs, up_to=10)
    assert (ratios, shares) == (approx([1, 4, 10]), approx([0, 0.5, 0.5]))


def test_small_differences_are_not_rounded_away():
    """One truck in 3,000 is not shown as no gap, nor 39.97 optima as all 40."""
    assert [tables.percent(gap) for gap in (0, 1 / 3000, 4 / 30)] == ["0.0%", "0.03%", "13.3%"]
    assert [tables.amount(count) for count in (40, 39.97, 39.5)] == ["40", "39.97", "39.5"]
