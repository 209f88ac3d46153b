"""Each way of misbehaving gets its status. One supervisor takes them all, and so must survive."""

import json
from dataclasses import replace

import psutil
import pytest

from draybench.bench.harness.execution.logs import FLOOD_BYTES, KEPT_BYTES, ConsoleLog
from draybench.bench.harness.jobs import Job, Probe
from draybench.bench.harness.solver_spec import SolverSpec
from draybench.bench.harness.storage.records import Limits
from draybench.instances import load, solution_from_dict
from draybench.model import InputError, check
from support import two_vessels
from support.suites import add_plug_ins, linux_only, program, shared_pool

pytestmark = linux_only


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return add_plug_ins(tmp_path_factory.mktemp("plug_ins"))


@pytest.fixture(scope="module")
def perform(folder):
    pool = shared_pool()

    def perform(spec, problem=None, time_limit_s=300, memory_limit_mb=400, **more):
        limits = Limits(time_limit_s=time_limit_s, memory_limit_mb=memory_limit_mb, **more)
        spec = replace(spec, folder=str(folder))
        return pool.perform(Job("key", problem or two_vessels(), spec, 1, limits))

    perform.pool = pool
    return perform


def python(*actions, kind="Scripted"):
    return SolverSpec(kind, None, f"scripted:{kind}", {"actions": actions})


def command(*actions):
    return SolverSpec("program", None, command=tuple(program(*actions)["command"]))


@pytest.mark.parametrize(
    ("spec", "status", "trucks", "message"),
    [
        (python("plan"), "feasible", 7, ""),
        (python(), "unknown", None, "without a plan"),
        (python("overlap"), "invalid", None, "before the truck is back"),
        (python("plan", "overlap", "abort"), "invalid", None, "before the truck is back"),
        (python("bound 8", "plan"), "invalid", None, "8 trucks are needed is refuted"),
        (python(f"bound {10**30}"), "invalid", None, "beyond any instance"),
        (python("plan", "claim infeasible"), "invalid", None, "no plan is refuted"),
        (python("claim splendid"), "invalid", None, "malformed: status"),
        (python("rubbish"), "invalid", None, "not an Outcome"),
        (python("claim unsupported"), "unsupported", None, ""),
        (python("claim infeasible", "raise"), "crashed", None, "cannot open scripted.py"),
        (python("wrap"), "crashed", None, "it failed, caused by ValueError: wrong shape"),
        (python("exit"), "crashed", None, "SystemExit"),
        (python("abort"), "crashed", None, "SIGKILL"),
        (python("kill-worker"), "crashed", None, "SIGKILL"),
        (python("kill-supervisor-once", "plan"), "feasible", 7, ""),
        (python("plan", "abort"), "feasible", 7, "SIGKILL"),
        (python("hold 400", "hang"), "out_of_memory", None, "400 MB"),
        (python("hold 400", "plan"), "out_of_memory", None, "400 MB"),
        (python("plan", "hold 400", "hang"), "feasible", 7, "400 MB"),
        (python("pool", "plan"), "feasible", 7, ""),
        (command("five"), "feasible", 5, ""),
        (command(), "unknown", None, "without a plan"),
        (command("overlap"), "invalid", None, "before the truck is back"),
        (command("empty"), "invalid", None, "gets 0 containers"),
        (command("false-bound"), "invalid", None, "8 trucks are needed is refuted"),
        (command("garbage"), "invalid", None, "not valid JSON"),
        (command("other-json"), "invalid", None, "must hold a JSON object"),
        (command("half", "0.1", "five"), "feasible", 5, ""),
        (command("half", "fail"), "crashed", None, "status 3. Its last line was: No licence."),
        (command("five", "fail"), "feasible", 5, "status 3"),
        (command("infeasible"), "infeasible", None, ""),
        (command("hungry-child"), "out_of_memory", None, "400 MB"),
        (SolverSpec("x", None, command=("two.json",)), "crashed", None, "cannot start"),
    ],
    ids=lambda value: (
        str(value.parameters or value.command) if isinstance(value, SolverSpec) else ""
    ),
)
def test_status(perform, spec, status, trucks, message):
    """The first status that applies wins, and the message says what happened."""
    run = perform(spec).run
    assert (run.status, run.trucks) == (status, trucks)
    assert message in run.message


@pytest.mark.parametrize(
    ("spec", "status"),
    [
        (python("hang"), "timeout"),
        (python("sleep 1", "plan"), "timeout"),
        (python("await-stop"), "unknown"),
        (command("600"), "timeout"),
        (command("deaf", "600"), "timeout"),
    ],
)
def test_time_limit(perform, spec, status):
    """A solver that overruns is ended, whether or not it listens, and its late plan is void."""
    run = perform(spec, time_limit_s=0.2).run
    assert (run.status, run.trucks) == (status, None)


@pytest.mark.parametrize(
    ("spec", "status", "evaluations", "trace"),
    [
        (python("plan-after 30", "spend"), "feasible", 40, [30]),
        (python("plan-after 40", "plan-after 41"), "feasible", 40, [40]),
        (python("plan-after 41"), "timeout", None, []),
        (python("plan-after -1"), "invalid", None, []),
        (python("plan"), "feasible", None, [None]),
        (command("five-after-40"), "feasible", 40, [40]),
        (command("five-after-many"), "invalid", None, []),
    ],
)
def test_evaluation_limit(perform, spec, status, evaluations, trace):
    """A solver is told the limit, its counts are stored, and nothing past the limit counts."""
    run = perform(spec, evaluations=40).run
    assert (run.status, run.evaluations) == (status, evaluations)
    assert [point.evaluations for point in run.trace] == trace
    assert ("over the limit of 40 evaluations" in run.message) == ("41" in str(spec.parameters))


def test_greedy_start_is_stored(perform):
    """The record says whether the plan is only the one that the solver started from."""
    starts = [perform(python(action)).run.greedy_start for action in ("greedy-start", "plan")]
    assert starts == [True, False]


def test_a_command_gets_only_the_rules_that_it_supports(perform):
    """It is not even started on an instance with another."""
    problem = two_vessels()
    problem = replace(problem, yard=replace(problem.yard, open_min=((0, 600),)))
    refused = perform(replace(command("fail"), supports=("drivers",)), problem).run
    assert refused.status == "unsupported" and "yard-hours" in refused.message
    assert perform(replace(command("five"), supports=("yard-hours",)), problem).run.trucks == 5


def test_plan_outlives_kill(perform):
    """A plan that came in time counts, although its solver then had to be killed."""
    run = perform(python("plan", "hang"), time_limit_s=1.5).run
    assert (run.status, run.trucks) == ("feasible", 7)
    assert "killed" in run.message
    assert run.time_to_best_s < run.runtime_s


def test_trace_and_plan(perform):
    """The trace has each improvement once, and the stored plan is the one that was scored."""
    run, plan, *_ = perform(python("bound 2", "plan", "plan", "bound 1", "bound 3"))
    assert [(point.trucks, point.trucks_bound) for point in run.trace] == [
        (None, 2),
        (7, 2),
        (7, 3),
    ]
    assert run.time_to_best_s == run.trace[1].time_s
    verdict = check(two_vessels(), solution_from_dict(json.loads(plan)))
    assert (verdict.valid, verdict.trucks, verdict.co2_kg) == (True, 7, run.co2_kg)


def test_infeasible_instance(perform):
    """Quotas that allow no plan are explained and certified, whichever Python solver is asked."""
    run = perform(python("raise"), load("paper-as-printed")).run
    assert (run.status, run.certified_infeasible) == ("infeasible", True)
    assert "78 containers for 70 places" in run.message


def test_nothing_to_deliver(perform):
    """An instance with no containers is optimal with no trucks."""
    run = perform(python("raise"), two_vessels(orders=[])).run
    assert (run.status, run.trucks) == ("optimal", 0)


def test_daemon_is_killed(perform, folder):
    """A run that ends well still leaves no process behind, not even one that disowned it."""
    assert perform(python("daemon", "plan")).run.status == "feasible"
    assert not psutil.pid_exists(int((folder / "daemon.pid").read_text()))


def test_full_scratch_disk(perform):
    """A plan that could not be written down is the machine's fault, and no result is stored."""
    with pytest.raises(InputError, match="cannot hold a run's files"):
        perform(python("fill-disk", "plan"))
    assert perform(python("plan")).run.status == "feasible"


def test_flood_of_output(perform):
    """The log keeps both ends of a flood, and the next run's log has none of it."""
    log = perform(python("flood")).log
    assert log.startswith("first") and log.endswith("last\n") and "left out" in log
    assert len(log) < 3 * KEPT_BYTES
    assert perform(python("plan")).log == ""


def test_flood_is_kept_off_the_disk(tmp_path):
    """A log that is emptied in mid-run still has its beginning and its end."""
    log = ConsoleLog(tmp_path / "log")
    with log.file:
        log.file.write(b"first" + bytes(FLOOD_BYTES))
        log.trim()
        log.file.write(b"last")
        assert (tmp_path / "log").stat().st_size == 4
        text = log.take()
    assert text.startswith("first") and text.endswith("\0last")


def test_runs_are_confined_and_apart(perform):
    """Each run gets one core and one thread for libraries, and sees no earlier run's state."""
    assert [perform(python("introspect")).run.message for _ in range(2)] == ["1 1 0"] * 2


@pytest.mark.parametrize("kind", ["Scripted", "Threaded"])
def test_leak_costs_only_its_own_run(perform, kind):
    """Two leaks that would break the limit together do not, in a fork or in place."""
    runs = [perform(python("leak 200", "plan", kind=kind)).run for _ in range(2)]
    assert [run.status for run in runs] == ["feasible"] * 2


def test_helper_process(perform):
    """A process started in warming up lasts through other solvers' runs, and under the limit."""
    first = perform(python(kind="Helped")).run
    perform(python("abort"))
    assert perform(python(kind="Helped")).run.message == first.message
    hungry = python("x = b'x' * 2**29; import time; time.sleep(600)", kind="Helped")
    assert perform(hungry).run.status == "out_of_memory"
    assert not psutil.pid_exists(int(first.message))


def test_hang_while_warming_up(perform):
    """A solver that never gets ready has crashed."""
    run = perform(replace(python(kind="NeverReady"), warm_up_limit_s=0.5)).run
    assert (run.status, run.message) == ("crashed", "The solver was not ready within 0.5 s.")


def test_other_code_is_refused(perform, folder):
    """A Python solver's run is never stored under the version of code that did not make it."""
    spec = replace(python("plan"), folder=str(folder))
    job = Job("key", two_vessels(), spec, 1, Limits(time_limit_s=300), "another version")
    run = perform.pool.perform(job).run
    assert run.status == "crashed" and "code has changed" in run.message


def test_changed_file_is_noted(perform, folder):
    """A command still runs if a file that it names changes in mid-suite, but its run says so."""
    spec, limits = replace(command("five"), folder=str(folder)), Limits(time_limit_s=300)
    version = perform.pool.perform(Probe(spec, limits)).code_version
    job = Job("key", two_vessels(), spec, 1, limits, version)
    assert perform.pool.perform(job).run.message == ""
    with (folder / "program.py").open("a") as file:
        file.write("# edited\n")
    run = perform.pool.perform(job).run
    assert run.status == "feasible" and "has changed" in run.message
