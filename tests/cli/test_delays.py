"""``simulate``, ``solve --on-time`` and ``pareto --against on-time``."""

import csv
import json
import re
from itertools import pairwise
from pathlib import Path

import pytest
from openpyxl import load_workbook

from draybench.bench import write_plan
from draybench.dispatch import write_simulation
from draybench.dispatch.charts import RISK_MARKS
from draybench.instances import save, save_solution
from draybench.model import InputError, Solution, Trip
from draybench.solvers import Delays, simulate
from support import order, terminal
from support.dispatch import morning_rush, run, two_shifts

# One truck can make both trips only if the second arrives in the last minutes of the window.
TIGHT = morning_rush(
    terminals=[terminal("Pier A", 7.5, 5, 25, 2)], orders=[order("Aurora", "Pier A", 2, 0, 82)]
)
PLAN = Solution("rush", (Trip(1, "Aurora", 1, 0), Trip(1, "Aurora", 2, 60)))
NO_DELAYS = "--drive-cv", "0", "--terminal-cv", "0%"


@pytest.fixture(autouse=True)
def _in_a_yard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(TIGHT, "yard.json")
    save_solution(PLAN, "plan.json")


def printed(*arguments):
    done = run(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_options_reach_the_simulation():
    options = "--days=50", "--seed=3", "--drive-cv=30%", "--terminal-cv=0.2", "--grace=5"
    content = printed("simulate", "yard.json", "plan.json", *options, "-o", "risk.json")
    expected = simulate(TIGHT, PLAN, days=50, seed=3, drive_cv=0.3, terminal_cv=0.2, grace_min=5)
    assert (content["on_time"], content["co2_kg"]) == (expected.on_time, expected.co2_kg)
    assert content["on_time_interval"] == list(expected.on_time_interval)
    assert [trip["start_min"] for trip in content["riskiest_trips"]] == [60]
    assert json.loads(Path("risk.json").read_text()) == content
    assert "no trip was late" in run("simulate", "yard.json", "plan.json", *NO_DELAYS).stdout


def test_the_help_gives_the_librarys_defaults():
    shown = re.findall(r"\(([\d.]+)\)", run("simulate", "--help").stdout)
    assert list(map(float, shown)) == list(vars(Delays()).values())


def test_the_outputs_single_out_the_trip_at_risk():
    outputs = [f"--output=risk.{suffix}" for suffix in ("html", "svg", "csv", "xlsx")]
    done = run("simulate", "yard.json", "plan.json", *outputs)
    assert re.search(r"Aurora +07:00 +07:00–08:00 +2 +\d\d\.\d%", done.stdout)
    with Path("risk.csv").open(encoding="utf-8-sig") as file:
        first, second = (float(row["on_time"]) for row in csv.DictReader(file))
    assert first == 1
    assert 0.5 <= second < 0.8
    bars = re.findall(r'<b style="left[^"]*background:(#\w+)', Path("risk.html").read_text("utf-8"))
    assert bars == [RISK_MARKS[0.99].colour, RISK_MARKS[0.5].colour]
    assert "On time: 50 to 80%" in Path("risk.svg").read_text("utf-8")
    assert run("check", "yard.json", "risk.xlsx").returncode == 0


def test_the_shades_differ_in_grey():
    channels = (bytes.fromhex(mark.colour[1:]) for mark in RISK_MARKS.values())
    greys = [0.299 * red + 0.587 * green + 0.114 * blue for red, green, blue in channels]
    assert all(lighter - darker > 25 for lighter, darker in pairwise(greys))


def test_with_drivers_the_page_gives_the_overruns_and_needs_its_own_simulation():
    problem, plan = two_shifts()
    write_simulation(problem, plan, simulate(problem, plan), "risk.html")
    assert "longer than the 5:00 h allowed" in Path("risk.html").read_text("utf-8")
    with pytest.raises(InputError, match="of another plan"):
        write_simulation(problem, plan, simulate(TIGHT, PLAN), "risk.html")


def test_an_invalid_plan_is_not_simulated():
    save_solution(Solution("rush", (Trip(1, "Aurora", 2, 0),)), "plan.json")
    done = run("simulate", "yard.json", "plan.json", "-o", "risk.html")
    assert (done.returncode, Path("risk.html").exists()) == (1, False)
    assert "outside period 2" in done.stderr


def test_a_proof_that_there_is_no_plan_is_not_simulated():
    run("solve", "paper-as-printed", "-o", "proof.json")
    done = run("simulate", "paper-as-printed", "proof.json", "--json")
    assert (done.returncode, "there is no plan to simulate" in done.stderr) == (2, True)


def test_every_page_and_workbook_states_its_share_and_the_assumptions():
    write_plan(TIGHT, PLAN, "plan.html")
    share = str(simulate(TIGHT, PLAN)).split()[1]
    page = Path("plan.html").read_text("utf-8")
    assert all(words in page for words in (f"{share} of trips", "assumptions", "--on-time"))
    run("check", "yard.json", "plan.json", "-o", "plan.xlsx", *NO_DELAYS)
    lines = {row[0]: row[1] for row in load_workbook("plan.xlsx")["Summary"].values}
    assert lines["On time"].startswith("100.0% of trips")
    assert lines["Delays"].startswith("drives that vary by 0%")
    assert printed("solve", "yard.json")["on_time"] is None
    assert printed("solve", "yard.json", *NO_DELAYS)["on_time"] == 1


def test_a_share_on_time_costs_a_truck_and_claims_no_gap():
    content = printed("solve", "yard.json", "--on-time=95%", "--time-limit=5", "-o", "robust.json")
    assert (content["trucks"], content["status"]) == (2, "feasible")
    assert printed("simulate", "yard.json", "robust.json")["on_time"] == content["on_time"] >= 0.95
    said = run("solve", "yard.json", "--on-time=0.95", "--start=robust.json").stdout
    assert "at least 1 truck, even with no delays" in said


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("solve", "--on-time=90"), "write 0.9 or 90%"),
        (("solve", "--on-time=0"), "above 0"),
        (("solve", "--on-time=nan"), "above 0"),
        (("solve", "--on-time=most"), "neither a number"),
        (("solve", "--drive-cv=15"), "0.15 means 15%"),
        (("pareto", "--grace=5"), "need --against on-time"),
        (("simulate", "plan.json", "--days=0"), "days must be"),
        (("simulate", "plan.json", "-o", "plan.json"), "never overwritten"),
    ],
)
def test_bad_options_are_refused(arguments, said):
    done = run(arguments[0], "yard.json", *arguments[1:])
    unboxed = " ".join(done.stderr.replace("│", "").split())
    assert (done.returncode, said in unboxed) == (2, True)


def test_the_front_against_on_time():
    options = "--against=on-time", "--time-limit=1", "-o", "front.csv", "-o", "front.svg"
    one, two = printed("pareto", "yard.json", *options)["points"]
    assert (one["trucks"], two["trucks"]) == (1, 2)
    assert one["on_time"] < 0.9 < 0.99 < two["on_time"]
    assert Path("front.csv").read_text("utf-8-sig").startswith("trucks,co2_kg,on_time,")
    assert "trips on time for each fleet" in Path("front.svg").read_text("utf-8")
    assert "100.0%" in run("pareto", "yard.json", "--against=on-time", *NO_DELAYS).stdout


def test_the_container_at_risk_in_a_dual_trip_is_the_one_named():
    """Both arrive at minute 20, when the export's window closes."""
    orders = [order("Out", "Pier A", 1, 0, 20), order("In", "Pier A", 1, 0, 60)]
    orders[1]["direction"] = "import"
    sites = [terminal("Pier A", 7.5, 5, 25, 2)]
    save(morning_rush(version=3, terminals=sites, orders=orders), "yard.json")
    save_solution(Solution("rush", (Trip(1, "Out", 1, 0), Trip(1, "In", 1, 0))), "plan.json")
    shown = run("simulate", "yard.json", "plan.json").stdout
    assert re.search(r"1 +Out +06:00 +06:00–07:00 +0 +5\d\.\d%", shown)
    assert "of containers over 2,000 sampled days" in shown
