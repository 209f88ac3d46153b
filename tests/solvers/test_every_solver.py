"""What every solver in the registry must do."""

import subprocess
import sys
from functools import cache
from threading import Event

import pytest

from draybench.instances import load
from draybench.model import Solution, check
from draybench.solvers import Budget, make_solver, solve
from draybench.solvers.solve import run_unchecked, warm_up
from support import order, terminal, two_vessels
from support.brute_force import optimum
from support.every_solver import EXACT, HEURISTICS, SOLVERS, ended_by_count, installed, run
from support.random_problems import COVERING_MIXES, RULE_MIXES, random_problem

WORKING_DAY = [0, 0, 1, 1, 0, 0]

# Each case has its fewest trucks and least idle minutes with that many, worked out by hand.
# Loading takes 10 minutes, and 15 km take 20.
CASES = {
    # Late can only use period 1, so Any must leave it alone. Starts: 0 and 90.
    "shared quota": (
        two_vessels(
            periods=2,
            terminals=[terminal("A", 15, 5, 5, 1)],
            orders=[order("Any", "A", 1, 0, 120), order("Late", "A", 1, 50, 60)],
        ),
        1,
        40,
    ),
    # One truck can make both trips in the calm third period: it starts at 90 and 150.
    "waits by period": (
        two_vessels(
            terminals=[terminal("A", 15, [40, 30, 5, 20], 5, 2)],
            orders=[order("X", "A", 2, 0, 240)],
        ),
        1,
        40,
    ),
    # The calm period takes one trip of 65 minutes a truck, so one truck must also use a slow one.
    "trucks before CO2": (
        two_vessels(
            terminals=[terminal("A", 15, [40, 30, 10, 20], 5, 2)],
            orders=[order("X", "A", 2, 0, 240)],
        ),
        1,
        25 + 35,
    ),
    # All three are admitted from 120 to 180, and a trip takes 70 minutes.
    "closures": (
        two_vessels(
            terminals=[terminal("A", 15, 10, 10, [0, 0, 3, 0])],
            orders=[order("X", "A", 3, 0, 240)],
        ),
        3,
        90,
    ),
    "several days": (
        two_vessels(
            period_min=240,
            periods=18,
            terminals=[terminal("A", 15, 10, 10, WORKING_DAY * 3)],
            orders=[order("X", "A", 3, 0, 4320), order("Y", "A", 3, 1440, 4320)],
        ),
        1,
        180,
    ),
    # Trips of 20 minutes are admitted at 10, 30 and 50.
    "no distance and an empty order": (
        two_vessels(
            terminals=[terminal("A", 0, 0, 10, 9), terminal("Unused", 5, 0, 0, 0)],
            orders=[order("None", "Unused", 0, 0, 60), order("X", "A", 6, 0, 60)],
        ),
        2,
        120,
    ),
    # A trip takes 60 minutes. X just fits twice in 47 to 107, and Y not twice in 171 to 230.
    "windows off the grid": (
        two_vessels(
            terminals=[terminal("A", 15, 5, 5, 2)],
            orders=[order("X", "A", 4, 47, 107), order("Y", "A", 2, 171, 230)],
        ),
        2,
        120,
    ),
    "back after the last period": (
        two_vessels(
            periods=1,
            terminals=[terminal("A", 37.5, 100, 100, 1)],
            orders=[order("X", "A", 1, 0, 60)],
        ),
        1,
        210,
    ),
    "nothing to deliver": (two_vessels(orders=[order("X", "Pier A", 0, 0, 60)]), 0, 0),
}


@pytest.fixture(scope="module", params=SOLVERS)
def name(request):
    """Each solver in turn. Its tests run together, since a run cut short must import again."""
    installed(request.param)
    return request.param


def co2_kg(problem, idle_min):
    km = sum(o.containers * problem.terminal_of(o).distance_km for o in problem.orders)
    return (km * (0.42 + 0.3) + idle_min * 3 / 60) * 2.69


def assert_sound(problem, name, result, trucks, co2):
    """The plan is valid, nothing beats the optimum, no bound passes it, and exact means exact."""
    assert check(problem, result.solution).valid
    assert (result.trucks, result.co2_kg) >= (trucks, co2 - 1e-6)
    assert (result.trucks_bound or 0) <= trucks
    assert (result.co2_bound_kg or 0) <= co2 + 1e-6
    assert result.status == "optimal" or name not in EXACT or problem.drivers
    if result.status == "optimal":
        assert (result.trucks, result.co2_kg) == (trucks, pytest.approx(co2))


@cache
def random_cases():
    return [(problem, optimum(problem)) for problem in map(random_problem, range(60))]


@pytest.mark.parametrize("case", CASES)
def test_hand_worked_cases(name, case):
    """Every solver handles each part of the model, and the exact ones prove the optimum."""
    problem, trucks, idle_min = CASES[case]
    assert_sound(problem, name, run(problem, name), trucks, co2_kg(problem, idle_min))


def test_against_brute_force(name):
    """Exact solvers match exhaustion on both objectives, and no heuristic is ever below it."""
    for problem, best in random_cases()[:: 1 if name in EXACT else 2]:
        result = run(problem, name)
        if best is None:
            assert result.status == "infeasible", problem.name
        else:
            assert_sound(problem, name, result, *best)


@cache
def cases_with_rules():
    """Every mix is there, and drivers and the covering mixes get more seeds."""
    problems = [
        random_problem(100 * mix + seed, rules=rules)
        for mix, rules in enumerate(RULE_MIXES[1:])
        for seed in range((2 if "drivers" in rules else 1) * (3 if rules in COVERING_MIXES else 1))
    ]
    return [(problem, optimum(problem)) for problem in problems]


def test_every_mix_of_rules_against_brute_force(name):
    """A solver is sound on the rules that it supports, and declines the others by name."""
    solved = 0
    for problem, best in cases_with_rules():
        result = run(problem, name, time_limit=1 if problem.drivers and name in EXACT else 300)
        missing = set(problem.rules) - set(installed(name).supports)
        if missing or result.status == "unsupported":
            assert result.status == "unsupported"
            assert all(word in result.message for word in [*(missing or ["breaks"]), "colgen"])
        elif result.status == "unknown":
            assert problem.yard.roster and name in ("greedy", "alns")  # They prove no bounds.
        elif best is None:
            assert result.status == "infeasible", problem.name
        else:
            assert_sound(problem, name, result, *best)
            solved += 1
    assert solved >= 4


@pytest.mark.parametrize("search", ["lns", "colgen", "aco-plus"])
def test_searches_find_the_optimum_with_drivers(search):
    """That needs first trips that leave late, and breaks in just the right place."""
    cases = [(problem, best) for problem, best in cases_with_rules() if best and problem.drivers]
    cases = [case for case in cases if set(case[0].rules) <= set(installed(search).supports)]
    assert sum(run(problem, "greedy").trucks != best[0] for problem, best in cases) >= 2
    iterations = 3000 if search == "lns" else 150
    for problem, best in cases:
        result = run(problem, search, iterations, time_limit=1 if search in EXACT else 300)
        assert (result.trucks, result.co2_kg) == pytest.approx(best), problem.name


def two_way(*windows, **changes):
    """An export, and an import for each window. The drive takes 17 minutes and loading 10."""
    imports = [
        order(f"In {number}", "A", 1, *window) | {"direction": "import"}
        for number, window in enumerate(windows)
    ]
    orders = [order("Out", "A", 1, 60, 90), *imports]
    return two_vessels(
        version=3, terminals=[terminal("A", 12.5, 10, 25, 3)], orders=orders, **changes
    )


def test_a_dual_trip_saves_a_truck(name):
    """Alone, each takes 79 minutes. Together they idle for 2 × (10 + 25) + 10."""
    result = run(two_way((70, 100)), name, iterations=50)
    if "imports" not in installed(name).supports:
        assert result.status == "unsupported"
    elif name == "traditional":
        assert result.trucks == 2
    else:
        assert (result.trucks, result.co2_kg) == (1, pytest.approx((25 * 0.42 + 80 * 0.05) * 2.69))


def test_an_import_that_can_only_leave_with_an_export(name):
    """Alone it would leave at minute 50 or later, and the yard closes at 45."""
    yard = {"loading_min": 10, "open_min": [[0, 45]]}
    problem = two_way((67, 100), yard=yard)
    result = run(problem, name)
    if "imports" not in installed(name).supports or name == "traditional":
        assert result.status == "unsupported"
        return
    assert check(problem, result.solution).dual_trips == 1
    result = run(two_way((67, 100), (67, 100), yard=yard), name)
    assert result.status == "infeasible"
    assert "too few exports" in result.message


def test_random_cases_are_worth_solving():
    """They include cases with no plan, and cases where greedy misses either objective."""
    solvable = [(run(problem, "greedy"), best) for problem, best in random_cases() if best]
    assert 30 <= len(solvable) < len(random_cases())
    assert sum(greedy.trucks > trucks for greedy, (trucks, _) in solvable) >= 3
    assert sum(greedy.co2_kg > co2 + 0.01 for greedy, (_, co2) in solvable) >= 3


def test_exact_solvers_agree_beyond_brute_force():
    """On instances too large to exhaust, all prove the same trucks and CO₂."""
    proven = 0
    for seed in range(12):
        problem = random_problem(seed, orders=5, most_containers=3, periods=9)
        results = [run(problem, name) for name in EXACT]
        assert len({(r.status, r.trucks, round(r.co2_kg or 0, 4)) for r in results}) == 1, seed
        proven += results[0].status == "optimal"
    assert proven >= 6


@pytest.mark.parametrize("exact", EXACT)
def test_fleet_too_small_is_proven(exact):
    """Three trips of 60 minutes start within 59, so an exact solver says that 3 are needed."""
    problem = two_vessels(
        terminals=[terminal("A", 15, 5, 5, 3)], orders=[order("X", "A", 3, 61, 120)]
    )
    result = run(problem.with_fleet(1), exact)
    assert (result.status, result.trucks_bound, result.solution) == ("infeasible", 3, None)
    assert "3 trucks are needed" in result.message
    assert run(problem.with_fleet(3), exact).status == "optimal"


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_fleet_too_small_gives_no_plan(heuristic):
    """The paper's instance needs 30 trucks. With 29, only a bound can justify `infeasible`."""
    result = run(load("paper").with_fleet(29), heuristic, iterations=3)
    assert result.solution is None
    assert result.status == ("infeasible" if result.trucks_bound == 30 else "unknown")
    assert "29" in result.message


def test_same_seed_gives_the_same_plan(name):
    """A run repeats exactly on one thread, and a construction ignores the seed."""
    problem = load("paper") if name in HEURISTICS else two_vessels()
    first, again = (run(problem, name, seed=7).solution.trips for _ in range(2))
    assert first == again
    if name in HEURISTICS and not ended_by_count(name, 1):
        assert run(problem, name, seed=8).solution.trips == first


def own_plans(problem, name, **budget):
    """Return the figures of each plan that a solver itself gives, which `solve` would filter."""
    heard = []
    solver = make_solver(name, None if name in EXACT else ended_by_count(name, 20))
    warm_up(solver)
    run_unchecked(problem, solver, Budget(report=heard.append, **budget))
    plans = [each.trips for each in heard if each.trips and each.trips is not budget.get("start")]
    verdicts = [check(problem, Solution(problem.name, tuple(trips))) for trips in plans]
    assert all(verdict.valid for verdict in verdicts)
    return [(verdict.trucks, round(verdict.co2_kg, 6)) for verdict in verdicts]


def test_a_solver_reports_only_plans_that_are_no_worse_than_its_last(name):
    """Each report costs a check."""
    plans = own_plans(load("tiny-3-1"), name)
    assert plans and plans == sorted(plans, reverse=True)


def is_cut_short(solver, **limit):
    """Return whether a run on `paper` ends early. Left to finish, each reaches 35 or less."""
    result = solve(load("paper"), solver, threads=1, **{"time_limit": None} | limit)
    assert (result.trucks_bound or 0) <= 30 <= (result.trucks or 30)
    return result.trucks is None or result.trucks > 35 or (result.evaluations or 100) < 100


def with_an_end(name):
    """Return the solver with enough iterations to reach 35 trucks, so that it ends by itself."""
    return make_solver(name, ended_by_count(name, 100))


def stopped():
    stop = Event()
    stop.set()
    return stop


@pytest.mark.parametrize("limit", [{"time_limit": 1e-9}, {"stop": stopped()}], ids=["time", "stop"])
def test_a_spent_budget_ends_the_run_without_false_claims(name, limit):
    """Only `greedy`, whose 36 trucks are the others' start, has nothing to cut short."""
    assert is_cut_short(with_an_end(name), **limit)


def test_a_solver_that_ignored_its_budget_would_be_caught():
    """This shows that the test above can fail."""

    class Heedless:
        def solve(self, problem, budget):
            return with_an_end("lns").solve(problem, Budget(report=budget.report))

    assert not is_cut_short(Heedless(), time_limit=1e-9, stop=stopped())


def test_stop_keeps_the_best_plan(name):
    """A stop at the first plan ends the run, and that plan is the result."""
    problem, stop, plans = load("paper"), Event(), []

    def stop_at_a_plan(result):
        if result.solution:
            plans.append(result.solution.trips)
            stop.set()

    options = {"time_limit": None, "threads": 1, "stop": stop, "on_progress": stop_at_a_plan}
    assert solve(problem, with_an_end(name), **options).solution.trips == plans[0]


@pytest.mark.parametrize("name", [*EXACT, "lns", "aco-plus"])
def test_a_search_begins_from_the_start(name):
    """With no time to do anything, its own plan has the start's 30 trucks and not greedy's 36."""
    plans = own_plans(load("paper"), name, start=optimal_paper_plan().trips, deadline=0)
    assert plans[-1][0] == 30


def test_the_result_is_never_worse_than_the_start():
    """Even with a solver that ignores it."""
    result = solve(load("paper"), "greedy", start=optimal_paper_plan())
    assert (result.trucks, result.greedy_start) == (30, False)


@cache
def optimal_paper_plan():
    return solve(load("paper")).solution


@pytest.mark.parametrize(
    "modules", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"]
)
def test_highs_and_ortools_share_a_process(modules):
    """Both libraries bundle HiGHS, and older releases clash whichever is imported first."""
    script = (
        f"import {modules}\n"
        "sat = ortools.sat.python.cp_model\n"
        "assert sat.CpSolver().solve(sat.CpModel()) == sat.OPTIMAL\n"
        "assert highspy.Highs().run() == highspy.HighsStatus.kOk\n"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
