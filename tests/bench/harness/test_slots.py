"""Commands that read ``{slots}``, among them the example in C++."""

import shutil
import subprocess
from pathlib import Path

import pytest

from draybench.instances import load, write_slots
from draybench.instances.slots_format import FlatPlanReader
from draybench.model import ALL_RULES, check
from support.random_problems import random_problem
from support.suites import add_plug_ins, new_store, program, run, write_suite

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    if not shutil.which("g++"):
        pytest.skip("needs g++")
    built = tmp_path_factory.mktemp("example") / "fill_trucks"
    options = "-std=c++17", "-Wall", "-Wextra", "-Werror"
    subprocess.run(["g++", *options, "-o", built, EXAMPLES / "fill_trucks.cpp"], check=True)
    return built


def test_the_example_enters_its_suite(example):
    suite = Path(shutil.copy(EXAMPLES / "fill_trucks.toml", example.parent))
    suite.write_text(suite.read_text().replace("tries = 200", "tries = 2"))
    runs = run(suite, new_store(example.parent / "out"))
    assert [each.status for each in runs] == ["feasible"] * 3
    assert all(each.evaluations in (1, 2) for each in runs)


def test_the_file_is_enough_to_plan_under_every_rule(example, tmp_path):
    """The checker accepts each plan, and the slots' CO₂ adds up to the checker's."""
    slots, output = tmp_path / "slots.txt", tmp_path / "plan.txt"
    problems = [random_problem(seed, rules=ALL_RULES[seed % 7 :][:4]) for seed in range(84)]
    planned = []
    dual_trips = 0
    for problem in (*problems, load("paper-imports-11h")):
        write_slots(problem, slots)
        output.unlink(missing_ok=True)
        subprocess.run([example, slots, output, "1", "60", "3", "0.1", "20"], check=True)
        if output.exists():
            verdict = check(problem, FlatPlanReader(problem).read(output.read_bytes(), "plan")[0])
            assert verdict.valid, (problem.name, verdict.violations)
            co2 = [float(line.split()[-1]) for line in slots.read_text().splitlines()[5:]]
            used = [int(line.split()[1]) for line in output.read_text().splitlines()[:-2]]
            assert sum(co2[slot] for slot in used) == pytest.approx(verdict.co2_kg)
            planned += problem.rules
            dual_trips += verdict.dual_trips
    assert dual_trips and all(planned.count(rule) >= 3 for rule in ALL_RULES)


def test_what_a_program_may_answer(tmp_path):
    """JSON still does, a flat plan meets the checker, and a parameter may be called slots."""

    def writing(label, text):
        code = "import sys; open(sys.argv[2], 'w').write(sys.argv[3])"
        return {"label": label, "command": ["{python}", "-c", code, "{slots}", "{output}", text]}

    solvers = (
        {"label": "json", "command": ["{python}", "program.py", "{slots}", "{output}", "five"]},
        program("{slots}", label="own") | {"grid": {"slots": ["seven"]}},
        writing("short", "0 0 0\nend"),
        writing("endless", "0 0 0\n"),
        writing("malformed", "0 9 0\nend"),
    )
    path = write_suite(add_plug_ins(tmp_path), *solvers)
    runs = {each.solver: each for each in run(path, new_store(tmp_path / "out"))}
    assert (runs.pop("json").trucks, runs.pop("own[slots=seven]").trucks) == (5, 7)
    assert {each.status for each in runs.values()} == {"invalid"}
    assert "Aurora" in runs["short"].message
    assert 'a flat plan that ends in "end"' in runs["endless"].message
    assert "output: line 1: the slot must be from 0 to 4, not 9" in runs["malformed"].message
