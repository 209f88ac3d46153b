"""Claims are tested against all known plans, and only trusted ones become bounds."""

import pytest

from draybench.bench.harness.storage.records import BestValues
from draybench.bench.report.render import notes
from draybench.solvers import TracePoint
from support.reports import board, instance, run


def statuses(leaderboard):
    return [made.status for made in leaderboard.runs]


@pytest.mark.parametrize(
    ("claimant", "status"),
    [
        (run("a", 34, trucks_bound=33), "invalid"),
        (run("a", 34, trucks_bound=32), "feasible"),
        (run("a", status="timeout", trucks_bound=33), "invalid"),
        (run("a", status="infeasible", claims_infeasible=True), "invalid"),
        (run("a", status="crashed", claims_infeasible=True), "invalid"),
        (run("a", 32, co2_kg=1100, co2_bound_kg=1000.02), "invalid"),
        (run("a", 32, co2_kg=1100, co2_bound_kg=1000.005), "feasible"),
        (run("a", 33, co2_kg=1100, co2_bound_kg=1100), "invalid"),
        (run("a", 31, co2_kg=1100, co2_bound_kg=1100), "feasible"),
    ],
)
@pytest.mark.parametrize("witness", ["run", "library"])
def test_a_plan_refutes_claims(claimant, status, witness):
    """32 trucks and 1,000 kg refute any higher bound, but not one on the CO₂ of fewer trucks."""
    library = [instance(best_known=BestValues(trucks=32, co2_kg=1000))]
    found = (
        board(claimant, run("b", 32)) if witness == "run" else board(claimant, instances=library)
    )
    assert found.runs[0].status == status


def test_an_invalid_run_fails_and_is_announced():
    """It loses its plan, and the alert names the claim and the evidence."""
    found = board(run("liar", 31, trucks_bound=31), run("honest", 30))
    assert (found.runs[0].trucks, found.runs[0].co2_kg) == (None, None)
    assert [(line.solver, line.penalised_gap) for line in found.ranking] == [
        ("honest", 0),
        ("liar", 1),
    ]
    reason = "The claim that 31 trucks are needed is refuted by a valid plan from honest"
    assert list(notes.alerts(found)) == [
        f"INVALID: 1 run of liar. On yard: {reason} with 30 trucks."
    ]


def test_a_superseded_plan_is_evidence():
    """A plan that its run gave up for one with fewer trucks still refutes a bound on CO₂."""
    witness = run("b", 30, co2_kg=1200, trace=[TracePoint(0.5, 32, 900), TracePoint(1, 30, 1200)])
    assert statuses(board(run("a", 32, co2_bound_kg=1000), witness)) == ["invalid", "feasible"]


def test_the_plan_of_an_invalid_run_is_evidence():
    """Two runs can refute each other, in either order."""
    runs = run("a", 31, trucks_bound=31, co2_kg=900), run("b", 30, co2_kg=950, co2_bound_kg=950)
    third = run("c", 32, co2_kg=940, co2_bound_kg=940)
    assert statuses(board(*runs, third)) == ["invalid", "feasible", "invalid"]
    assert statuses(board(third, *runs)) == ["invalid", "invalid", "feasible"]


def test_plans_for_other_instances_or_fleets_refute_nothing():
    """Nor does a best-known plan that needs more trucks than the yard has."""
    small = instance("small", fleet=29, best_known=BestValues(trucks=30, co2_kg=1000))
    runs = run("a", on="small", status="infeasible"), run("a", 20, on="other")
    found = board(*runs, instances=[small, instance("other", 20)])
    assert statuses(found) == ["infeasible", "feasible"]
    assert found.references["small"].infeasible


@pytest.mark.parametrize(
    ("claims", "bound", "source"),
    [
        ({"trucks_bound": 33}, 30, "certificate"),
        ({"trucks_bound": 33, "certified_bound": 31}, 31, "certificate"),
        ({"trucks_bound": 33, "exact": True}, 33, "a"),
        ({"trucks_bound": 34, "exact": True}, 30, "certificate"),
    ],
)
def test_which_bounds_count(claims, bound, source):
    """Certificates and our exact solvers' unrefuted bounds do; a bare claim does not."""
    reference = board(run("a", 34, **claims), run("b", 33)).references["yard"]
    assert (reference.bound, reference.bound_source) == (bound, source)


def test_an_unconfirmed_claim_of_optimality_earns_nothing():
    """The gap is still to the certified bound, and no optimum is credited."""
    boast = run("a", 34, status="optimal", trucks_bound=34, co2_bound_kg=1000)
    (standing,) = board(boast).ranking
    assert (standing.mean_gap, standing.found, standing.proven) == (4 / 30, 0, 0)


@pytest.mark.parametrize(("exact", "gap"), [(False, 1), (True, 0)])
def test_infeasible_needs_a_trusted_proof(exact, gap):
    """An outside solver cannot escape a hard instance by calling it infeasible."""
    found = board(run("a", status="infeasible", claims_infeasible=True, exact=exact))
    assert found.ranking[0].penalised_gap == gap


def test_a_wrong_library_bound_is_dropped_and_announced():
    """A valid plan outranks the best-known values, so no gap is negative."""
    library = instance(best_known=BestValues(trucks=32, co2_kg=1000, trucks_bound=32))
    found = board(run("a", 31), instances=[library])
    assert found.references["yard"].bound == 30
    assert next(notes.alerts(found)).startswith("CONTRADICTION")
    assert list(notes.remarks(found)) == ["The library's best-known plan was beaten on yard."]


def test_no_bound_at_all_is_admitted():
    """One truck is then the bound, and the reader is warned."""
    found = board(run("a", 3), instances=[instance(bound=None)])
    assert found.ranking[0].mean_gap == 2
    assert "trivial bound" in next(notes.remarks(found))
