import ast
import re
import sys
import tomllib
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from itertools import chain
from pathlib import Path

import pytest

from draybench.solvers.registry import BUILT_IN

ROOT = Path(__file__).parents[1]
LAYERS = [
    "model",
    "instances",
    "solvers.interface",
    "solvers.core",
    "solvers.kernels",
    "solvers.search",
    "solvers.programs",
    "solvers.heuristics",
    "solvers.exact",
    "solvers",
    "solvers.analysis",
    "solvers.replanning",
    "dispatch",
    "bench.harness",
    "bench.report",
    "bench",
    "cli",
]
FOLDERS = [layer for layer in LAYERS if "." not in layer]
SOURCES = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def layer_of(module):
    return max((layer for layer in LAYERS if f"{module}.".startswith(f"{layer}.")), key=len)


@cache
def imports_of(path):
    """List the full name of all that a file imports, inside functions too."""
    names = []
    package = f"draybench.{module_of(path)}".rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names += (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names += (f"{base}.{alias.name}" for alias in node.names)
    return names


def ours(path):
    names = {n.removeprefix("draybench.") for n in imports_of(path) if n.startswith("draybench.")}
    return names - {"__version__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    paths = [path for path in SOURCES if layer_of(module_of(path)) == layer]
    assert paths
    for path in paths:
        assert set(map(layer_of, ours(path))) <= set(LAYERS[: LAYERS.index(layer) + 1]), path


def test_no_solver_can_read_the_best_known_values():
    for path in (ROOT / "solvers").rglob("*.py"):
        assert "instances" not in map(layer_of, ours(path)), path


def test_no_solver_claims_a_rule_that_it_does_not_name():
    """With ``supports = RULES``, it would claim each new rule unasked."""
    for path in SOURCES:
        assert not re.search(r"supports\b.*= (ALL_)?RULES\b", path.read_text("utf-8")), path


def test_every_folder_of_the_source_is_installed():
    """The root of the repository is the root package, so the list cannot be left to setuptools."""
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {f"draybench.{module_of(path)}".rpartition(".")[0] for path in SOURCES}
    assert set(listed) == {"draybench", "draybench.examples", *found}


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
    checkers = r"model\.(timetable|truck_days|times|gains|violations)"
    for path in (ROOT / "solvers").rglob("*.py"):
        # The simulator follows a given plan, and a replan's situation sorts one. Neither solves.
        is_exempt = "delays" in path.parts or path.stem == "situation"
        assert is_exempt or not any(re.match(checkers, n) for n in ours(path)), path


def test_every_library_that_is_imported_is_declared():
    """One that only comes along with another could go with that one's next release."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    required = chain(project["dependencies"], *project["optional-dependencies"].values())
    declared = {re.match(r"[\w-]+", line)[0].replace("-", "_") for line in required}
    imported = {name.partition(".")[0] for path in SOURCES for name in imports_of(path)}
    imported |= {library for entry in BUILT_IN.values() for library in entry.libraries}
    assert imported - sys.stdlib_module_names <= declared
