"""Solvers by name. Each is imported only when it is asked for."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from difflib import get_close_matches
from importlib.metadata import entry_points
from importlib.util import find_spec
from importlib.util import resolve_name as absolute_name
from pkgutil import resolve_name
from typing import Any, NamedTuple, get_type_hints

from pydantic import TypeAdapter, ValidationError

from ..model import ALL_RULES, InputError
from .interface import Solver


class Entry(NamedTuple):
    """Where a built-in solver lives, whether its proofs are trusted, and any extra it needs.

    ``target`` is relative to this package. ``libraries`` are the packages of the extra that the
    solver runs on.
    """

    target: str
    exact: bool = False
    extra: str | None = None
    libraries: tuple[str, ...] = ()


def _from_pymoo(name: str, *more: str) -> Entry:
    target = f"heuristics.black_box.pymoo:{name}"
    return Entry(target, extra="peers", libraries=("pymoo", *more))


BUILT_IN = {
    "traditional": Entry("heuristics.traditional:Traditional"),
    "greedy": Entry("heuristics.greedy:Greedy"),
    "aco": Entry("heuristics.aco:Aco"),
    "aco-plus": Entry("heuristics.aco_plus:AcoPlus"),
    "lns": Entry("heuristics.lns:Lns"),
    "alns": Entry("..examples.alns_search:Alns", extra="peers", libraries=("alns",)),
    "pyvrp": Entry("heuristics.pyvrp:PyVrp", extra="peers", libraries=("pyvrp",)),
    "random": Entry("heuristics.black_box.optimisers:RandomSearch"),
    "sa": Entry("heuristics.black_box.optimisers:Annealing"),
    "ga": _from_pymoo("Ga"),
    "de": _from_pymoo("De"),
    "pso": _from_pymoo("Pso"),
    "cma-es": _from_pymoo("CmaEs", "cma"),
    "mip": Entry("exact.paper_mip.solver:Mip", exact=True),
    "cpsat": Entry("exact.cp_sat:CpSat", exact=True),
    "flow": Entry("exact.flow:Flow", exact=True),
    "colgen": Entry("exact.colgen.solver:Colgen", exact=True),
}
DEFAULT_SOLVER = "colgen"
ENTRY_POINT_GROUP = "draybench.solvers"


class NotInstalledError(InputError):
    """The solver, or a library that it needs, is not installed."""


def solver_names() -> list[str]:
    """Return the built-in solvers, then those of installed plug-ins."""
    plug_ins = entry_points(group=ENTRY_POINT_GROUP).names
    return [*BUILT_IN, *sorted(plug_ins - BUILT_IN.keys())]


def solver_target(name: str) -> str:
    """Return the ``module:Class`` behind a solver's name, without importing it."""
    if name in BUILT_IN:
        target = BUILT_IN[name].target
        relative = target if target.startswith(".") else f".{target}"
        return absolute_name(relative, __package__)
    if ":" in name:
        return name
    for plug_in in entry_points(group=ENTRY_POINT_GROUP, name=name):
        return plug_in.value
    known = get_close_matches(name, solver_names(), n=1) or solver_names()
    raise InputError(f"unknown solver {name}; try {', '.join(known)}")


def solver_class(name: str) -> type[Solver]:
    """Import the class of a built-in solver, an entry point or ``module:Class``."""
    target = solver_target(name)
    if (entry := BUILT_IN.get(name)) and not all(map(find_spec, entry.libraries)):
        raise NotInstalledError(f"solver {name} is not installed: it needs the {entry.extra} extra")
    try:
        found = resolve_name(target)
    except ImportError as error:
        raise NotInstalledError(f"solver {name} is not installed: {error}") from None
    except (AttributeError, ValueError) as error:
        raise InputError(f"solver {name} cannot be loaded: {error}") from None
    if not (isinstance(found, type) and hasattr(found, "solve")):
        raise InputError(f"solver {name} must be a class with a solve method")
    return found


def supported_rules(solver: Solver | type[Solver]) -> tuple[str, ...]:
    """Return those of `ALL_RULES` that a solver or its class declares in ``supports``."""
    declared = getattr(solver, "supports", ())
    declared = [declared] if isinstance(declared, str) else list(declared)
    if unknown := [rule for rule in declared if rule not in ALL_RULES]:
        raise InputError(f"supports names no such rule as {unknown[0]}; try {', '.join(ALL_RULES)}")
    return tuple(rule for rule in ALL_RULES if rule in declared)


def make_solver(name: str, parameters: Mapping[str, Any] | None = None) -> Solver:
    """Return the solver ``name`` with ``parameters``, which may be given as text.

    Raises
    ------
    InputError
        If the name or a parameter is wrong.
    NotInstalledError
        If the solver cannot be imported.
    """
    cls = solver_class(name)
    given = (parameters or {}).items()
    values = {key: _parameter(name, cls, key, value) for key, value in given}
    try:
        return cls(**values)
    except (TypeError, ValueError) as error:
        raise InputError(f"solver {name}: {error}") from None


def _parameter(name: str, cls: type, key: str, value: Any) -> Any:
    if not is_dataclass(cls):
        return value
    known = [field.name for field in fields(cls)]
    if key not in known:
        raise InputError(
            f"solver {name} has no parameter {key}; it has {', '.join(known) or 'none'}"
        )
    try:
        return TypeAdapter(get_type_hints(cls, include_extras=True)[key]).validate_python(value)
    except ValidationError as error:
        raise InputError(f"solver {name}: {key}={value}: {error.errors()[0]['msg']}") from None
