import ast
import re
import sys
import tomllib
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from itertools import chain
from pathlib import Path

import pytest

from draybench.solvers.registry import BUILT_IN

ROOT = Path(__file__).parents[1]
BELOW_BENCH = {"model", "instances", "solvers"}
MAY_IMPORT = {
    "model": set(),
    "instances": {"model"},
    "solvers": {"model"},
    "bench.text": set(),
    "bench.plotting": {"bench.text"},
    "bench.dispatch": {*BELOW_BENCH, "bench.text", "bench.plotting"},
    "bench.harness": BELOW_BENCH,
    "bench.report": {*BELOW_BENCH, "bench.text", "bench.plotting", "bench.harness"},
    "bench.model_files": BELOW_BENCH,
    "bench.experiment": {"instances", "bench.harness", "bench.report"},
    "bench.tuning": {*BELOW_BENCH, "bench.harness", "bench.report"},
}
MAY_IMPORT["bench.cli"] = set(MAY_IMPORT)
MAY_IMPORT["bench.pytest_plugin"] = set(MAY_IMPORT)
SOURCES = [path for top in (*BELOW_BENCH, "bench") for path in (ROOT / top).rglob("*.py")]


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def layer_of(module):
    return next((layer for layer in MAY_IMPORT if f"{module}.".startswith(f"{layer}.")), None)


def imports_of(path):
    """Yield the full name of all that a file imports, inside functions too."""
    package = f"draybench.{module_of(path)}".rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def ours(path):
    return {n.removeprefix("draybench.") for n in imports_of(path) if n.startswith("draybench.")}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    """So no solver can read the best-known values, and the checker uses no solver."""
    paths = [path for path in SOURCES if layer_of(module_of(path)) == layer]
    assert paths
    for path in paths:
        assert set(map(layer_of, ours(path))) <= MAY_IMPORT[layer] | {layer}, path


def test_no_modules_import_each_other():
    """Not even inside one folder."""
    modules = {module_of(path).removesuffix(".__init__"): path for path in SOURCES}
    graph = {
        module: {name if name in modules else name.rpartition(".")[0] for name in ours(path)}
        for module, path in modules.items()
    }
    assert set(TopologicalSorter(graph).static_order()) == set(modules)


def test_the_checker_and_the_solvers_time_trips_separately():
    """Solvers work from the slots, and the checker from the timetable."""
    for path in (ROOT / "model").glob("*.py"):
        if path.stem not in ("__init__", "slots"):
            assert not any(name.startswith("model.slots") for name in ours(path)), path
    checkers = r"model\.(timetable|truck_days|times|gates|gains|earnings|shift_earnings|violations)"
    for path in (ROOT / "solvers").rglob("*.py"):
        # The simulator follows a checked plan, and is no solver.
        assert "delays" in path.parts or not any(re.match(checkers, n) for n in ours(path)), path


def test_every_library_that_is_imported_is_declared():
    """One that only comes along with another could go with that one's next release."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    required = chain(project["dependencies"], *project["optional-dependencies"].values())
    declared = {re.match(r"[\w-]+", line)[0].replace("-", "_") for line in required}
    imported = {name.partition(".")[0] for path in SOURCES for name in imports_of(path)}
    imported |= {library for entry in BUILT_IN.values() for library in entry.libraries}
    assert imported - sys.stdlib_module_names <= declared
