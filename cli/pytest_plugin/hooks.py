"""Put a suite's checks in the place of a project's tests, run the suite, and print its summary."""

import warnings
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from ...bench.harness.session import open_session
from ...bench.harness.storage.records import Run
from ...bench.harness.storage.store import Store
from ...bench.harness.suite import Suite, load_suite
from ...bench.report import Leaderboard, build_report
from ...model import InputError
from ...model.text import printable
from ..progress import progress
from . import checks
from .summary import summary_lines

_SUITE = pytest.StashKey[Suite]()
_SUMMARY = pytest.StashKey[list[str]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("draybench")
    group.addoption("--benchmark", action="store_true", help="Compare solvers, and run no tests.")
    about = "The built-in suite or the suite file that --benchmark runs."
    group.addoption("--suite", default="benchmark", metavar="NAME_OR_FILE", help=about)


def pytest_configure(config: pytest.Config) -> None:
    if not hasattr(config.option, "benchmark_json"):
        raise pytest.UsageError("--benchmark needs pytest-benchmark: install the dev extra")
    if getattr(config.option, "numprocesses", None):
        raise pytest.UsageError("--benchmark uses every core by itself; leave out -n")
    # pytest-benchmark's table ranks by time alone, so it is shown only to compare times.
    if not (config.option.benchmark_compare or config.option.benchmark_histogram):
        config.option.benchmark_quiet = True


def pytest_ignore_collect() -> bool:
    return True


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_collection_modifyitems(
    session: pytest.Session, config: pytest.Config, items: list[pytest.Item]
) -> Generator[None]:
    try:
        config.stash[_SUITE] = load_suite(
            config.option.suite, lambda note: warnings.warn(printable(note), stacklevel=1)
        )
    except InputError as error:
        raise pytest.UsageError(printable(str(error))) from None
    module = pytest.Module.from_parent(session, path=Path(checks.__file__), nodeid="draybench")
    module.obj = checks
    items[:] = session.genitems(module)
    yield


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    suite = metafunc.config.stash.get(_SUITE, None)
    if suite is None:
        return
    values = {
        "instance": [problem.name for problem in suite.problems],
        "solver": [spec.label for spec in suite.specs],
        "seed": suite.seeds,
    }
    for name in values:
        if name in metafunc.fixturenames:
            metafunc.parametrize(name, values[name])


@pytest.fixture(scope="session")
def results_folder(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Path:
    """Make the runs that the selected checks need. None is reused, so that all times are fresh."""
    suite = _selected(request.config.stash[_SUITE], request.session.items)
    store = Store(tmp_path_factory.mktemp("results"))
    try:
        with (
            _uncaptured(request.config),
            progress(lines=request.config.option.verbose >= 0) as on_progress,
            open_session(
                store, suite.limits, command="pytest --benchmark", on_progress=on_progress
            ) as session,
        ):
            session.run(suite)
    except InputError as error:
        pytest.exit(printable(str(error)), pytest.ExitCode.USAGE_ERROR)
    return store.folder


@pytest.fixture(scope="session")
def stored_runs(results_folder: Path) -> tuple[Run, ...]:
    """The runs with their own claims, before the audit."""
    return Store(results_folder).results().runs


@pytest.fixture(scope="session")
def board(pytestconfig: pytest.Config, results_folder: Path) -> Leaderboard:
    """The audited runs and their bounds."""
    ranked = build_report(results_folder)
    pytestconfig.stash[_SUMMARY] = list(summary_lines(ranked, results_folder))
    return ranked


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    if lines := config.stash.get(_SUMMARY, []):
        terminalreporter.section("solvers compared")
        for line in lines:
            terminalreporter.line(printable(line))


def _selected(suite: Suite, items: Sequence[pytest.Item]) -> Suite:
    """Leave out the instances and solvers that ``-k`` has deselected in every check."""
    chosen = [spec.params for item in items if (spec := getattr(item, "callspec", None))]
    instances = {parameters["instance"] for parameters in chosen}
    labels = {parameters["solver"] for parameters in chosen if "solver" in parameters}
    return replace(
        suite,
        problems=tuple(problem for problem in suite.problems if problem.name in instances),
        specs=tuple(spec for spec in suite.specs if spec.label in labels) or suite.specs,
    )


@contextmanager
def _uncaptured(config: pytest.Config) -> Iterator[None]:
    """Let progress through, which pytest would hold back, on a line of its own."""
    capture: Any = config.pluginmanager.getplugin("capturemanager")
    with capture.global_and_fixture_disabled() if capture else nullcontext():
        print(flush=True)
        yield
