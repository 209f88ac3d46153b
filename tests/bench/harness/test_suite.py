"""Suite files, and the keys of the runs that they call for."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import pytest

from draybench.bench.harness import code_version
from draybench.bench.harness.code_version import command_version, listed_version
from draybench.bench.harness.execution import processes
from draybench.bench.harness.jobs import Description
from draybench.bench.harness.session import plan_jobs
from draybench.bench.harness.solver_spec import SolverSpec, fill
from draybench.bench.harness.storage.records import Limits
from draybench.bench.harness.suite import load_suite, suite_names
from draybench.instances import builtin_names, generate, save
from draybench.model import InputError
from draybench.solvers import NotInstalledError, make_solver
from draybench.solvers.registry import BUILT_IN, supported_rules
from support import two_vessels
from support.suites import add_plug_ins, write_suite

GREEDY = {"name": "greedy"}
COMMAND = {"label": "x", "command": ["x", "{a}"], "grid": {"a": [1]}}


@pytest.fixture
def folder(tmp_path):
    return add_plug_ins(tmp_path)


@pytest.fixture(scope="module")
def shipped():
    return {name: load_suite(name) for name in suite_names()}


def test_built_in_suites(shipped):
    """Every solver takes its parameters, and has its suite's rules. The colonies lack a roster."""
    for name, suite in shipped.items():
        rules = {rule for problem in suite.problems for rule in problem.rules}
        for spec in suite.specs:
            is_excused = name.startswith("hard") and spec.name in ("aco", "aco-plus")
            if spec.parameters or rules:
                with suppress(NotInstalledError):
                    supported = supported_rules(make_solver(spec.name, spec.parameters))
                    assert rules - set(supported) == ({"roster"} if is_excused else set())


def test_the_suites_leave_nothing_out(shipped):
    """Six suites share out the instances, and every solver is in some suite."""
    sizes = {"library": 39, "drivers": 17, "hours": 8, "imports": 12, "rosters": 12, "hard": 24}
    assert {name: len(shipped[name].problems) for name in sizes} == sizes
    names = [problem.name for name in sizes for problem in shipped[name].problems]
    assert sorted(names) == sorted(builtin_names())
    assert not any(problem.rules for problem in shipped["library"].problems)
    assert all(problem.drivers for problem in shipped["drivers"].problems)
    assert not any(problem.drivers for problem in shipped["hours"].problems)
    assert all(problem.has_imports for problem in shipped["imports"].problems)
    assert all(problem.yard.roster for problem in shipped["rosters"].problems)
    assert {spec.name for suite in shipped.values() for spec in suite.specs} == BUILT_IN.keys()


def test_each_hard_instance_has_a_sibling_outside_the_library(shipped):
    """Only the seed differs."""
    hard, siblings = shipped["hard"], shipped["hard-siblings"]
    expected = [problem.name.rpartition("-")[0] + "-901" for problem in hard.problems]
    assert [problem.name for problem in siblings.problems] == expected
    assert not set(expected) & set(builtin_names())
    assert siblings.limits == hard.limits


def test_a_suite_can_take_the_instances_of_a_built_in_one(folder, shipped):
    """Those that it lists again count once, and a misspelt suite gets a hint."""
    for name, built_in in shipped.items():
        instances = [f"suite:{name}", built_in.problems[0].name]
        mine = load_suite(write_suite(folder, GREEDY, instances=instances))
        assert len(mine.problems) == len(built_in.problems)
        assert all(problem in mine.problems for problem in built_in.problems)
    with pytest.raises(InputError, match="did you mean suite:drivers"):
        load_suite(write_suite(folder, GREEDY, instances=["suite:driver"]))


@pytest.mark.parametrize(
    ("solvers", "settings", "message"),
    [
        ([GREEDY], {"time_limit": 5}, "time_limit: unknown key; did you mean time_limit_s"),
        ([GREEDY], {"time_limit_s": 0}, "time_limit_s: must be at least"),
        ([GREEDY], {"threads": "two"}, "threads: must be a whole number"),
        ([GREEDY], {"seeds": [1, 1]}, "seeds: lists 1 more than once"),
        ([GREEDY], {"seeds": []}, "seeds: must not be empty"),
        ([GREEDY], {"instances": ["papr"]}, "instances[0]: papr matches no built-in instance"),
        ([GREEDY], {"instances": ["program.py"]}, "instances[0]: "),
        ([], {}, "solvers: must not be empty"),
        ([GREEDY, GREEDY], {}, "greedy is already taken"),
        ([{"label": "x"}], {}, "solvers[0]: must have either a name or a command"),
        ([GREEDY | {"lable": "x"}], {}, "did you mean label"),
        ([{"command": ["x"]}], {}, "solvers[0].label: is missing"),
        ([{"label": "x", "command": []}], {}, "must start with a program"),
        ([{"label": "x", "command": "x {output}"}], {}, "command: must be a list"),
        ([{"label": "x", "command": ["x", "{ouput}"]}], {}, "{ouput}; did you mean output"),
        ([{"label": "x", "command": ["x"], "set": {"a": 1}}], {}, "set.a: is not used"),
        ([{"label": "x", "command": ["x"], "files": ["*.c"]}], {}, "no file matches *.c"),
        ([GREEDY], {"evaluations": 0}, "evaluations: must be at least 1"),
        ([GREEDY], {"instances": ["dy-7-901"]}, "no file and no family"),
        ([GREEDY], {"instances": ["day-99999-1"]}, "instances[0]: terminals must be from 1"),
        ([GREEDY | {"grid": {"a": 1}}], {}, "grid.a (greedy): must be a list"),
        ([GREEDY | {"grid": {"a": []}}], {}, "grid.a (greedy): must not be empty"),
        ([GREEDY | {"grid": {"a": [1, 2, 1.0]}}], {}, "lists 1.0 more than once"),
        ([GREEDY | {"grid": {"a": [1]}, "set": {"a": 2}}], {}, "is also in set"),
        ([GREEDY | {"grid": {k: list(range(11)) for k in "abc"}}], {}, "1,331 combinations"),
        ([GREEDY | {"supports": ["drivers"]}], {}, "supports (greedy): is for commands"),
        ([COMMAND | {"supports": ["driver"]}], {}, "unknown rule driver; did you mean drivers"),
        ([COMMAND | {"command": ["x"]}], {}, "grid.a: is not used; put {a} in the command"),
        ([COMMAND | {"grid": {"a": [[1]]}}], {}, "must list numbers or text"),
        ([COMMAND | {"grid": {"a": [1], "seed": [1]}}], {}, "grid.seed: is a placeholder of"),
        ([COMMAND | {"command": ["x", "{a}", "{evaluations}"]}], {}, "sets no evaluations"),
    ],
)
def test_faults(folder, solvers, settings, message):
    """A fault is reported with the file, the field and the cause."""
    path = write_suite(folder, *solvers, **settings)
    with pytest.raises(InputError) as caught:
        load_suite(path)
    assert str(caught.value).startswith(f"{path}: ")
    assert message in str(caught.value)


def test_not_a_suite(folder):
    """A misspelt name gets a suggestion, and broken TOML its line."""
    with pytest.raises(InputError, match="did you mean quick"):
        load_suite("quik")
    with pytest.raises(InputError, match=r"not valid TOML.*line 1"):
        load_suite(folder / "two.json")


def test_encodings(tmp_path):
    """An encoding that the file marks is read, and any other is refused rather than guessed."""
    path, text = tmp_path / "s.toml", 'instances = ["paper"]\n[[solvers]]\nname = "é"\n'
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_text(text, encoding)
        assert load_suite(path).specs[0].label == "é"
    path.write_text(text, "cp1252")
    with pytest.raises(InputError, match="line 3: is not UTF-8"):
        load_suite(path)


def test_instances(folder):
    """Patterns match built-in names or files; repeats count once, and namesakes are told apart."""
    (folder / "[x]").mkdir()
    save(two_vessels(yard={"loading_min": 11}), folder / "[x]" / "other.json")
    entries = ["paper-x*", "paper-x10", "*.json", "two.json", "[x]/other.json"]
    x10, x100, two, other = load_suite(write_suite(folder, GREEDY, instances=entries)).problems
    assert (x10.name, x100.name) == ("paper-x10", "paper-x100")
    assert two.name != other.name and two.name.startswith("two-vessels@")


def test_generated_instances(folder):
    """Any name that a family generates is an instance, like a built-in one."""
    entries = ["port-2-901", "day-7-1"]
    problems = load_suite(write_suite(folder, GREEDY, instances=entries)).problems
    assert problems == (generate("port", terminals=2, seed=901), generate("day", terminals=7))


def test_grid(folder):
    """Each combination is a solver with its own label, and a command gets it in placeholders."""
    python = {"name": "aco", "set": {"ants": 5}, "grid": {"alpha": [0, 1], "beta": [2, 3.5]}}
    grid = {"kind": ["a b", "{seed}"], "fast": [True]}
    command = {"label": "my-{kind}", "command": ["x", "--kind={kind}", "{fast}"], "grid": grid}
    specs = load_suite(write_suite(folder, python, command)).specs
    assert [spec.label for spec in specs] == [
        *("aco[alpha=0,beta=2]", "aco[alpha=0,beta=3.5]"),
        *("aco[alpha=1,beta=2]", "aco[alpha=1,beta=3.5]"),
        *("my-a b[fast=true]", "my-{seed}[fast=true]"),
    ]
    assert specs[2].parameters == {"ants": 5, "alpha": 1, "beta": 2}
    assert [spec.arguments(seed=1) for spec in specs[4:]] == [
        ["x", "--kind=a b", "true"],
        ["x", "--kind={seed}", "true"],
    ]


def test_keys(folder):
    """A key changes with all that can change a result, and with nothing else."""
    suite = load_suite(write_suite(folder, GREEDY))
    [problem], [spec] = suite.problems, suite.specs

    def key(code="a", parameters=(), **changes):
        [job] = plan_jobs(replace(suite, **changes), [Description(code, False, dict(parameters))])
        return job.key

    assert key() == key(problems=[replace(problem, name="x")], name="y")
    assert key() == key(specs=[replace(spec, label="x", folder="moved")])
    others = [
        key("b"),
        key(seeds=[2]),
        key(problems=[problem.with_fleet(9)]),
        key(specs=[replace(spec, name="aco")]),
        key(parameters={"a": 1}),
        *(key(limits=suite.limits.model_copy(update={k: 2})) for k in Limits.model_fields),
    ]
    assert len({key(), *others}) == len(others) + 1


@pytest.mark.parametrize("name", ["solver", "script.py", "settings.ini", "lib/deep/table.csv"])
def test_command_version(tmp_path, name):
    """A command's version follows its program, the files it names and those it lists."""
    (tmp_path / "lib" / "deep").mkdir(parents=True)
    (tmp_path / name).write_text("old")
    command = "./solver", "script.py", "--config=settings.ini", "x" * 5000
    spec = SolverSpec("x", str(tmp_path), command=command, files=("lib",))
    before = command_version(spec), listed_version(spec)
    (tmp_path / "unrelated.txt").write_text("new")
    assert (command_version(spec), listed_version(spec)) == before
    (tmp_path / name).write_text("new")
    assert (command_version(spec), listed_version(spec)) != before


def test_an_extra_library_is_part_of_its_solvers_version(monkeypatch):
    """A new pymoo repeats the runs of ga, and not those of greedy."""
    monkeypatch.setattr(code_version, "solver_class", lambda name: None)
    versions = []
    for pymoo in ("1", "2"):
        monkeypatch.setattr(code_version, "version", defaultdict(str, pymoo=pymoo).__getitem__)
        versions.append({code_version.class_version(name) for name in ("ga", "greedy")})
    assert len(versions[0] | versions[1]) == 3 and len(versions[0] & versions[1]) == 1


def test_other_braces_stay():
    """Placeholders are filled inside arguments, once, and a script's own braces are left."""
    command = ["--seed={seed}", "{output}", "print({a}, {})"]
    filled = ["--seed=3", "{seed}", "print({a}, {})"]
    assert fill(command, {"seed": 3, "output": "{seed}"}) == filled


@pytest.mark.parametrize(
    ("threads", "cpu_max", "memory_max", "jobs"),
    [
        (1, "max 100000", "max", 8),
        (3, "max 100000", "max", 2),
        (16, "max 100000", "max", 1),
        (1, "250000 100000", "max", 2),
        (1, "max 100000", str(30 * 2**20), 3),
    ],
)
def test_default_jobs(tmp_path, monkeypatch, threads, cpu_max, memory_max, jobs):
    """By default the runs fit in eight cores, and in a container's share of cores and memory."""
    (tmp_path / "cpu.max").write_text(cpu_max)
    (tmp_path / "memory.max").write_text(memory_max)
    monkeypatch.setattr(processes, "_CGROUP", tmp_path)
    monkeypatch.setattr(processes, "available_cores", lambda: 8)
    assert (
        processes.default_jobs(Limits(time_limit_s=1, threads=threads, memory_limit_mb=10)) == jobs
    )
