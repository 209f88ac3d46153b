"""``draybench list``."""

from collections import defaultdict
from dataclasses import MISSING, fields, is_dataclass
from inspect import getdoc
from typing import TYPE_CHECKING

from ... import bench
from ...model import Problem
from ..console import out

if TYPE_CHECKING:
    from ...instances import BestKnown


def command() -> None:
    """Show the solvers with their rules and parameters, the instances, families and suites."""
    from ...instances import best_known, builtin_names, family_names, load
    from ...instances.best_known_table import LEAST_OPEN_CO2
    from ...solvers import solver_names
    from ..views import show_lines, show_unwrapped, table

    out.print("Solvers", style="bold")
    show_lines({name: _about_solver(name) for name in solver_names()})
    by_rules = defaultdict(list)
    nearly_proven = []
    for problem in map(load, builtin_names()):
        known = best_known(problem)
        by_rules[problem.rules].append(_about_instance(problem, known))
        if known and known.open_objective and not known.is_open:
            nearly_proven.append(problem.name)
    for rules in sorted(by_rules, key=len):
        title = ", ".join(rules) or "only the paper's rules"
        out.print(f"\nInstances with {title}", style="bold")
        rows = by_rules[rules]
        show_unwrapped(table(list(rows[0]), [list(row.values()) for row in rows]))
    if nearly_proven:
        title = f"Not proven best, but with less than {LEAST_OPEN_CO2:.1%} of the CO₂ left to win"
        out.print(f"\n{title}", style="bold")
        out.print(", ".join(nearly_proven), soft_wrap=True)
    out.print()
    show_lines({"Families": ", ".join(family_names()), "Suites": ", ".join(bench.suite_names())})


def _about_solver(name: str) -> str:
    from ...solvers.registry import solver_class, supported_rules

    try:
        cls = solver_class(name)
        rules = supported_rules(cls)
    except Exception as error:  # One broken plug-in must not hide the rest.
        return str(error)
    parameters = [
        field.name if field.default is MISSING else f"{field.name}={field.default}"
        for field in (fields(cls) if is_dataclass(cls) else ())
    ]
    summary = (getdoc(cls) or "").partition("\n")[0]
    summary += f" Supports: {', '.join(rules)}." if rules else " Supports only the paper's rules."
    return f"{summary} Parameters: {', '.join(parameters)}" if parameters else summary


def _about_instance(problem: Problem, known: "BestKnown | None") -> dict[str, str | int]:
    from ...dispatch.cargo import containers_to_collect
    from ...solvers.core.feasibility import explain_infeasibility

    trucks = "not recorded"
    if known:
        trucks = " to ".join(map(str, sorted({known.trucks_bound, known.trucks})))
    elif explain_infeasibility(problem):
        trucks = "no plan exists"
    containers = {"Containers": problem.containers}
    if problem.has_imports:
        imports = containers_to_collect(problem)
        containers = {"Exports": problem.containers - imports, "Imports": imports}
    if problem.has_held_appointments:
        containers["Held"] = sum(order.containers for order in problem.orders if order.is_held)
    roster = {"Roster": len(problem.yard.roster)} if problem.yard.roster else {}
    return {
        "Name": problem.name,
        "Terminals": len(problem.terminals),
        "Orders": len(problem.orders),
        **containers,
        **roster,
        "Hours": problem.horizon_min // 60,
        "Trucks": trucks,
        "Open": _left_to_win(known),
    }


def _left_to_win(known: "BestKnown | None") -> str:
    if not (known and known.is_open):
        return ""
    return "trucks" if known.open_objective == "trucks" else f"CO₂ {known.co2_left:.1%}"
