import json
import os
import re
import signal
import subprocess
import sys
from inspect import signature
from pathlib import Path

import pytest

import support
from draybench.cli.commands.solve import command
from draybench.dispatch.plan_report import SHIFT_HOURS
from draybench.instances import load_solution, save, save_solution
from draybench.model import InputError, check
from draybench.solvers.registry import DEFAULT_SOLVER
from support import DRAYBENCH, draybench, terminal
from support.dispatch import morning_rush, run, two_shifts

BY_HAND = "rush.json", "--solver", "support.dispatch:ByHand"
UNRULY = "rush.json", "--solver", "support.dispatch:Unruly"


@pytest.fixture(autouse=True)
def _in_a_yard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(support.__file__).parents[1]), prepend=os.pathsep)
    save(morning_rush(), "rush.json")


def test_the_summary_gives_trucks_bound_co2_and_the_caution_about_drivers():
    """A trip burns 7.5 km · 0.72 l + 40 min · 0.05 l = 7.4 l, so seven emit 139.34 kg."""
    done = run("solve", *BY_HAND)
    assert done.returncode == 0
    assert re.search(r"^Trucks +4$", done.stdout, re.MULTILINE)
    assert "at least 4 trucks, gap 0 (0.0%); proven by a certificate" in done.stdout
    assert "139.34 kg" in done.stdout
    assert "drivers' hours and breaks are not modelled" in done.stdout
    assert re.search(r"Pier A +2 +07:00–08:00 +1", done.stdout)


def test_a_bound_beyond_its_certificate_is_called_the_solvers_word():
    """Without tolls, the prices prove only ⌈7 / 4⌉ trucks."""
    done = run("solve", *BY_HAND, "--set", "tolls=false", "--set", "bound=3")
    assert "gap 1 (33.3%); on the solver's word: its certificate proves only 2" in done.stdout


def test_json_is_one_object_that_holds_the_plan_file():
    """Even with --tables, which then go to standard error."""
    done = run("solve", *BY_HAND, "--json", "--tables", "--output", "plan.json")
    content = json.loads(done.stdout)
    assert content["solution"] == json.loads(Path("plan.json").read_text("utf-8"))
    expected = {"instance": "rush", "solver": BY_HAND[2], "status": "feasible", "message": ""}
    expected |= {"trucks": 4, "trucks_bound": 4, "co2_bound_kg": None, "evaluations": None}
    assert content.items() >= expected.items()
    assert content["co2_kg"] == pytest.approx(139.342)
    assert content["runtime_s"] >= 0
    assert "Table 4" in done.stderr


def test_tables_3_and_4_follow_the_paper():
    """Truck 1 drives 4 · 15 km, and is back at minute 60, 120, 180 and 240."""
    lines = [
        " ".join(line.split()) for line in run("solve", *BY_HAND, "--tables").stdout.split("\n")
    ]
    trips = " ".join(f"({hour + 1}, 1, Pier A, {60 * hour}, 0)" for hour in range(4))
    assert f"1 {trips}" in lines
    assert "1 60.00 40 0 20 100 79.62 240" in lines
    assert "Total 105.00 70 0 35 175 139.34 420" in lines


def test_names_are_not_markup_in_the_terminal():
    """Neither Rich's brackets nor a terminal's escape codes take effect."""
    save(morning_rush("[red]A[/]", name="[/oops] :smile:"), "rush.json")
    shown = run("solve", *BY_HAND, "--tables").stdout
    assert "[/oops] :smile:" in shown
    assert re.search(r"\[red\]A\[/\] +2 ", shown)


def test_every_form_is_written_whatever_the_case_of_its_suffix():
    """Each file begins as its format must."""
    starts = {"p.json": b"{", "p.CSV": b"\xef\xbb\xbftruck", "p.xlsx": b"PK", "p.png": b"\x89PNG"}
    starts |= {"p.html": b"<!DOCTYPE html>", "p.svg": b"<?xml"}
    done = run("solve", *BY_HAND, *(f"--output={name}" for name in starts))
    assert done.returncode == 0
    assert all(Path(name).read_bytes().startswith(start) for name, start in starts.items())
    assert "against the traditional way" in done.stdout


def test_the_readers_notes_reach_the_terminal_and_the_page():
    """A dispatcher must learn that a setting was assumed."""
    header = "terminal,containers,opens,closes,distance_km,gate_wait_min,handling_min,08:00,09:00"
    Path("yard.csv").write_text(f"{header}\nPier A,2,08:00,10:00,5,5,5,1,1\n")
    done = run("solve", "yard.csv", "--solver", "traditional", "--output", "plan.html")
    assert "speed_kmh" in done.stderr
    assert "speed_kmh" in Path("plan.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--output", "plan.pdf"], "must end in one of"),
        (["--output", "nowhere/plan.csv"], "folder does not exist"),
        (["--output", "./rush.json"], "it is the input"),
        (["--set", "does"], "must be KEY=VALUE"),
        (["--set", "dose=1"], "has no parameter dose"),
        (["--solver", "gready"], "try greedy"),
        (["--time-limit", "nan"], "time limit must be above 0"),
        (["--shift-hours", "0"], "--shift-hours must be above 0"),
    ],
)
def test_bad_usage_is_refused_before_solving(arguments, cause):
    """The solver here would crash if it were run."""
    done = run("solve", *UNRULY, "--set", "does=crash", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_one_output_that_fails_does_not_lose_the_others(monkeypatch):
    """As when a disk fills up during the run."""

    def write(path, content):
        if path.suffix == ".json":
            raise InputError(f"{path}: cannot be written: no space left on device")
        path.write_bytes(content)

    monkeypatch.setattr("draybench.dispatch.outputs.write_atomically", write)
    done = run("solve", *BY_HAND, "--output", "plan.json", "--output", "plan.csv")
    assert done.returncode == 2
    assert "no space left" in done.stderr
    assert Path("plan.csv").exists()


def test_with_no_plan_json_gets_the_proof_and_old_files_are_pointed_out():
    """Five places for seven containers."""
    problem = morning_rush(terminals=[terminal("Pier A", 7.5, 5, 25, [4, 1, 0, 0])])
    save(problem, "rush.json")
    Path("plan.csv").write_text("yesterday")
    done = run("solve", *BY_HAND, "--output", "plan.json", "--output", "plan.csv")
    assert done.returncode == 1
    assert "7 containers for 5 places" in done.stdout
    assert "The 2 extra places below would give a plan" in done.stdout
    assert check(problem, load_solution("plan.json", problem)).certified_infeasible
    assert Path("plan.csv").read_text() == "yesterday"
    assert "plan.csv is still that of an earlier run" in done.stderr


@pytest.mark.parametrize(
    ("does", "plans", "status", "message"),
    [
        ("crash", True, "feasible", "crashed: RuntimeError: out of ideas"),
        ("crash", False, "unknown", "crashed: RuntimeError: out of ideas"),
        ("exit", False, "unknown", "crashed: SystemExit: 7"),
        ("lie", True, "unknown", "rejected: The claim that 5 trucks are needed is refuted"),
    ],
)
def test_a_failing_solver_is_a_message(does, plans, status, message):
    """A checked plan outlives a crash, but not a false claim; and no plan replaces no file."""
    Path("plan.json").write_text("yesterday")
    settings = f"--set=does={does}", f"--set=plans={plans}"
    done = run("solve", *UNRULY, *settings, "--json", "--output", "plan.json")
    content = json.loads(done.stdout)
    assert (content["status"], done.returncode) == (status, int(status == "unknown"))
    assert message in content["message"]
    assert (Path("plan.json").read_text() == "yesterday") == (status == "unknown")


def test_a_solver_that_overruns_and_prints_neither_holds_the_command_nor_spoils_its_json():
    """It sleeps for ten minutes. Progress is shown meanwhile."""
    done = draybench("solve", *UNRULY, "--set=does=hang", "--time-limit=1", "--json", timeout=300)
    content = json.loads(done.stdout)
    assert (done.returncode, content["trucks"]) == (0, 4)
    assert "overran" in content["message"]
    assert "from Python" in done.stderr
    assert "from C" in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_exits_with_130_and_writes_the_best_plan_so_far():
    """Though the solver never looks at its stop flag."""
    arguments = *UNRULY, "--set=does=hang", "--time-limit=300", "--output=plan.json"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    # A child would inherit an ignored Ctrl-C, as in a background job, but not a handled one.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen([*DRAYBENCH, "solve", *arguments], **pipes) as process:
        signal.signal(signal.SIGINT, before)
        assert any("from C" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        shown, _ = process.communicate()
    assert process.returncode == 130
    assert "Stopped by Ctrl-C" in shown
    assert check(morning_rush(), load_solution("plan.json", morning_rush())).valid


def test_ctrl_c_while_writing_lets_the_files_be_finished(monkeypatch):
    """The plan is all that the wait was for."""

    def write(path, content):
        signal.raise_signal(signal.SIGINT)
        path.write_bytes(content)

    monkeypatch.setattr("draybench.dispatch.outputs.write_atomically", write)
    assert run("solve", *BY_HAND, "--output", "plan.json").returncode == 130
    assert Path("plan.json").exists()


def test_a_plug_in_is_found_in_the_current_folder(monkeypatch):
    """It need not be installed."""
    monkeypatch.setattr("sys.path", [*sys.path])
    Path("my_own_solver.py").write_text("from support.dispatch import two_shifts, ByHand as Mine")
    assert run("solve", "rush.json", "--solver", "my_own_solver:Mine").returncode == 0


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_run_that_starts_from_a_plan_is_never_worse(suffix):
    """Left to itself, this solver takes a truck for each of the seven trips."""
    run("solve", *BY_HAND, f"--output=old{suffix}")
    wasteful = "solve", "rush.json", "--solver=support.dispatch:InNumPy", "--json"
    assert json.loads(run(*wasteful).stdout)["trucks"] == 7
    assert json.loads(run(*wasteful, f"--start=old{suffix}").stdout)["trucks"] == 4


def test_with_drivers_the_summary_has_each_shift_and_the_tractors_that_would_do():
    """The plan is the start, with its trucks' names. The baseline knows no drivers."""
    problem, plan = two_shifts()
    save(problem, "rush.json")
    save_solution(plan, "old.json")
    idle = "--solver=support.dispatch:Idle", "--start=old.json"
    done = run("solve", "rush.json", *idle, "--shift-hours=1", "--tables", "--output=plan.html")
    lines = {" ".join(line.split()) for line in done.stdout.splitlines()}
    assert lines >= {
        "KX 12 2026-03-02 06:00–10:00 4:00 08:00–08:40 3",
        "KX 7 2026-03-02 10:30–11:30 1:00 none due 1",
        "Dates Mon 2026-03-02",
        "Drivers 2 shifts, the longest 4:00 of the 5:00 allowed; 1 with a break of at least 30 min",
        "Tractors 1 would do if drivers handed them over between shifts",
        "KX 7 (5, 1, Pier A, 0, 270)",
    }
    assert "traditional" not in done.stdout + done.stderr


def test_a_start_that_breaks_a_rule_is_bad_input_and_no_start_is_overwritten():
    Path("old.csv").write_text("truck,order,period,start\n1,Aurora,1,06:00\n")
    done = run("solve", *BY_HAND, "--start=old.csv")
    assert (done.returncode, done.stdout) == (2, "")
    assert "the start is not a valid plan" in done.stderr
    assert "it is the input" in run("solve", *BY_HAND, "--start=old.csv", "-o", "old.csv").stderr


def test_a_report_names_places_that_were_tried_and_save_a_truck(monkeypatch):
    """With the default solver. Four trucks are proven to be needed without them."""
    monkeypatch.setattr("draybench.dispatch.planning.ADVICE_S", 60)
    done = run("solve", "rush.json", "--output", "plan.xlsx", "--json")
    content = json.loads(done.stdout)
    assert (content["status"], content["trucks"], content["certified_bound"]) == ("optimal", 4, 4)
    assert "such a plan was found and checked" in content["advice"]["text"]
    assert all(row["extra_places"] > 0 for row in content["advice"]["periods"])


def test_a_plain_run_imports_no_library_for_tables_or_pictures():
    """They would take longer than the solving."""
    done = draybench(
        "solve", *BY_HAND, "--output=p.json", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"pandas", "matplotlib", "jinja2", "xlsxwriter"}


def test_the_options_defaults_are_the_librarys():
    """The command spells them out, so that --help need not import them."""
    options = signature(command).parameters
    assert options["solver"].default == DEFAULT_SOLVER
    assert options["shift_hours"].default == SHIFT_HOURS
