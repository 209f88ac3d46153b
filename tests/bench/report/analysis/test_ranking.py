"""The means, the rule for failures, and the comparisons."""

from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from draybench.bench.harness.storage.records import BestValues
from draybench.bench.report import rank
from draybench.bench.report.analysis import curves, leaderboard
from draybench.bench.report.analysis.comparisons import Comparison, cliques, mean_ranks
from draybench.bench.report.render import figures, notes, tables
from draybench.solvers import TracePoint
from support.reports import LIMIT_S, board, instance, results, run


def order(found):
    return [standing.solver for standing in found.ranking]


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
def test_a_failure_is_ranked_but_not_measured(status):
    """Giving up costs a gap of 100% in the ranking, and is in no figure that reads as measured."""
    (standing,) = board(run("a", 33, "x"), run("a", on="y", status=status, runtime_s=0)).ranking
    assert (standing.penalised_gap, standing.failed, standing.runs) == (0.55, 1, 2)
    assert standing.merit[1] == 0.5
    assert (standing.mean_gap, standing.worst_gap, standing.co2_excess) == (0.1, 0.1, 0)
    assert (standing.runtime_s, standing.time_to_best_s) == approx((3, 1))
    assert standing.primal_integral_s == approx((1 + 9 * 3 / 33 + LIMIT_S) / 2)


def test_no_plan_at_all_has_no_measurements():
    """The cells are empty, beside a count of 0."""
    found = board(run("a", status="crashed"))
    [row] = tables.ranking_rows(found)
    cells = {c.heading: cell.text for c, cell in zip(tables.columns(found), row[2:], strict=True)}
    assert (cells["Penalised gap"], cells["Runs with a plan"]) == ("100.0%", "0/1")
    assert {cells[name] for name in ("Mean gap", "Worst gap", "Excess CO₂", "Runtime (s)")} == {"–"}


def test_greedy_starts_are_counted_and_marked():
    """Each instance by its share of seeds. A start that was proven optimal needs no improving."""
    found = board(
        run("a", 33, "x", greedy_start=True),
        run("a", 32, "x", seed=2),
        run("a", 33, "y", greedy_start=True),
        run("a", 30, "z", greedy_start=True, status="optimal"),
    )
    assert found.ranking[0].greedy_starts == 1.5
    marks = [tables.sample_text(found.samples[n]["a"], found.references[n]).remark for n in "xyz"]
    assert marks == ["1/2 greedy start", "greedy start", ""]
    assert next(notes.remarks(found)).endswith("did not improve: a on 1.5 of 3 instances.")


def test_a_fallback_is_named_and_kept_out_of_the_curves():
    """The ants' own plan is 10% above the bound, and greedy's on the other instance 50%."""
    found = board(run("a", 33, "x"), run("a", 45, "y", greedy_start=True, fallback=True))
    (standing,) = found.ranking
    assert (standing.mean_gap, standing.own_gap) == approx((0.3, 0.1))
    assert (standing.fallbacks, standing.greedy_starts) == (1, 0)
    assert list(notes.remarks(found)) == [
        "a found no plan of its own in 1 of 2 runs, and returned a fallback. Its mean gap is 30.0% "
        "with the fallbacks, and 10.0% without."
    ]
    assert tables.sample_text(found.samples["y"]["a"], found.references["y"]).remark == "fallback"
    times = np.array([0.5, LIMIT_S])
    assert curves.convergence(standing, times).mean == approx([1, 0.1])
    assert curves.targets_reached(standing, times, by_evaluations=False) * 18 == approx([0, 5])


def test_a_solver_with_only_fallbacks_never_has_a_plan_in_its_curve():
    (standing,) = board(run("a", 33, fallback=True)).ranking
    assert (standing.mean_gap, standing.own_gap) == (0.1, None)
    assert curves.convergence(standing, np.array([LIMIT_S])).mean == approx([1])


def test_a_failure_is_worse_than_any_plan():
    """Beside a plan of three times the bound, it counts as one truck more."""
    found = board(run("a", status="crashed"), run("b", 90))
    assert [(line.solver, line.penalised_gap) for line in found.ranking] == [
        ("b", 2),
        ("a", 61 / 30),
    ]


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
    assert [standing.penalised_gap for standing in found.ranking] == approx(gaps)
    assert next(notes.remarks(found)).startswith(remark)


def test_an_unfinished_suite_is_provisional():
    """Finished seeds stand for the rest, and an instance with none counts as failed."""
    found = board(run("a", 33, "x"), missing=[("x", "a", 2), ("y", "a", 1), ("y", "a", 2)])
    assert found.ranking[0].penalised_gap == approx((0.1 + 1) / 2)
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
    assert tuple(pair[:6] for pair in found.comparisons) == expected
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


@pytest.mark.parametrize(("instances", "opening"), [(6, "Too few"), (7, "No significant")])
def test_the_diagram_admits_too_few_instances(instances, opening):
    """Otherwise its one bar would say that the best solver and the worst are alike."""
    (legend,) = figures.critical_difference(steady_field(instances)).legends
    assert legend.get_texts()[0].get_text().startswith(opening)


def test_the_effect_sizes_by_hand():
    """One solver is 10% worse on four instances of eight, and equal on the rest."""
    runs = [run(s, 33 if s == "b" and n % 2 else 30, f"{n}") for n in range(8) for s in "ab"]
    found = board(*runs)
    [pair] = found.comparisons
    assert pair.lead == approx((0.05, 0.1 / 8, 0.7 / 8))
    assert pair.superiority == approx((0.75, 0.5 + 0.5 / 8, 0.5 + 3.5 / 8))
    assert (
        "5.00 percentage points smaller, with a 95% interval from 1.25 to 8.75"
        in notes.significance(found)
    )


@pytest.mark.parametrize(("others", "tests"), [(4, []), (5, [(6, 0, 0, approx(2 / 64))])])
def test_scaled_copies_are_one_sample(others, tests):
    """Winning on paper at three sizes is one win."""
    names = ["paper", "paper-x10", "paper-x100", *(f"day-7-{n}" for n in range(others))]
    found = board(*(run(s, 30 + (s == "b"), name) for name in names for s in "ab"))
    assert [pair[2:6] for pair in found.comparisons] == tests
    assert (found.ranking[0].interval is None) == (not tests)
    assert ("Scaled copies of paper count as one" in notes.significance(found)) == bool(tests)


def test_co2_decides_where_trucks_tie():
    """Less CO₂ wins five tied instances, and one truck on the sixth outweighs each of them."""
    runs = [
        run(s, 30, f"{n}", co2_kg=1000 + 100 * n * (s == "b")) for n in range(1, 6) for s in "ab"
    ]
    found = board(*runs, run("a", 31, "6", co2_kg=100), run("b", 30, "6"))
    # The one win of b has the rank 6. Of the 64 choices of signs, 14 give a sum of at most 6.
    [pair] = found.comparisons
    assert pair[:6] == ("b", "a", 1, 0, 5, approx(2 * 14 / 64))
    assert (pair.lead.mean, pair.superiority.mean) == approx((1 / 30 / 6, 1 / 6))
    assert mean_ranks(found.comparisons) == approx({"a": 7 / 6, "b": 11 / 6})
    told = "b is better than a on 1 instance, equal on 0 and worse on 5. That is not significant"
    assert told in notes.significance(found)


def test_a_large_grid_is_ranked_whole_and_tested_in_part(monkeypatch):
    """The number of pairs grows with the square of the solvers."""
    monkeypatch.setattr(leaderboard, "MOST_COMPARED", 2)
    found = steady_field(7)
    assert (order(found), [pair[:2] for pair in found.comparisons]) == (list("abc"), [("a", "b")])
    assert len(curves.profiles(found, curves.truck_costs, up_to=2)) == 2
    assert "only the best 2 solvers" in next(notes.remarks(found))


def test_cliques_join_only_neighbours_that_do_not_differ():
    """Rows may overlap, one inside another is left out, and a solver by itself has none."""
    differ = {"ac", "ad", "ae", "be", "ce", "de"}
    pairs = [
        Comparison(a, b, 6, 0, 0, 0.01 if a + b in differ else 0.5, None, None, None)
        for a, b in combinations("abcde", 2)
    ]
    assert list(cliques(pairs)) == [["a", "b"], ["b", "c", "d"]]


def test_convergence_ends_at_the_penalised_gap():
    """Before its first plan, or with one that is worse still, a run counts as failed."""
    trace = [TracePoint(1, 99, 1000), TracePoint(2, 45, 1000), TracePoint(4, 33, 1000)]
    (standing,) = board(run("a", 33, "x", trace=trace), run("a", 30, "y")).ranking
    spread = curves.convergence(standing, np.array([0.5, 1, 2, LIMIT_S]))
    assert spread.mean == approx([1, 0.5, 0.25, standing.penalised_gap])
    assert (spread.lows[0], spread.highs[0]) == (approx([1, 0, 0, 0]), approx([1, 1, 0.5, 0.1]))


def test_curves_by_evaluations():
    """Gaps of 50%, 10% and 0 meet 1, 5 and all 9 targets. A plan with no count takes the next."""
    trace = [TracePoint(1, 45, 1000, evaluations=10), TracePoint(2, 33, 1000)]
    trace += [TracePoint(3, 30, 1000, evaluations=100)]
    other = run("a", 33, "y", evaluations=50)
    found = board(
        run("a", 30, "x", trace=trace, evaluations=200), other, *(run("b", 30, n) for n in "xy")
    )
    [standing], counts = curves.evaluation_counters(found), np.array([9, 10, 50, 99, 100])
    spread = curves.convergence(standing, counts, by_evaluations=True)
    assert spread.mean == approx([1, 0.75, 0.3, 0.3, 0.05])
    assert curves.targets_reached(standing, counts, by_evaluations=True) * 18 == approx(
        [0, 1, 6, 6, 14]
    )
    assert (standing.evaluations, curves.plotted_evaluations(found)[-1]) == (125, 200)


def test_unequal_evaluations_are_admitted():
    """One solver counts none, another ran out of time first, and a third gave up."""
    runs = run("a", 30), run("b", 30, evaluations=99, runtime_s=LIMIT_S)
    found = rank(results([*runs, run("c", 30, evaluations=5)], evaluations=100))
    assert "Each run had 100 evaluations, 10 s" in notes.summary(found)
    assert list(notes.remarks(found)) == [
        "Bound only by time, as they count no evaluations: a.",
        "Time ran out before the evaluations did in 1 run of b.",
        "c left some of its budget unused: in 1 run it stopped by itself, after at most 5 of 100 "
        "evaluations.",
    ]


def test_a_plan_reported_late_is_no_worse_than_none():
    """Its times are shown as measured, and the convergence figure goes on far enough to show it."""
    found = board(run("a", 30, runtime_s=25, time_to_best_s=24))
    (standing,) = found.ranking
    assert (standing.runtime_s, standing.time_to_best_s) == approx((25, 24))
    assert standing.primal_integral_s == LIMIT_S
    assert curves.convergence(standing, curves.plotted_times(found)).mean[-1] == 0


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
