"""``draybench list``."""

from dataclasses import MISSING, fields, is_dataclass
from inspect import getdoc

from ..console import out


def command() -> None:
    """Show the solvers with their parameters, the instances, their families and the suites."""
    from ....instances import builtin_names
    from ....instances.generators import FAMILIES
    from ....solvers import solver_names
    from ...harness.config.suite import suite_names
    from ..views import show_lines, table

    out.print("Solvers", style="bold")
    show_lines({name: _about_solver(name) for name in solver_names()})
    out.print("\nInstances", style="bold")
    titles = "Name", "Terminals", "Orders", "Containers", "Hours", "Fewest trucks"
    out.print(table(titles, [_about_instance(name) for name in builtin_names()]))
    out.print()
    show_lines({"Families": ", ".join(FAMILIES), "Suites": ", ".join(suite_names())})


def _about_solver(name: str) -> str:
    from ....solvers.registry import solver_class

    try:
        cls = solver_class(name)
    except Exception as error:  # One broken plug-in must not hide the rest.
        return str(error)
    parameters = [
        field.name if field.default is MISSING else f"{field.name}={field.default}"
        for field in (fields(cls) if is_dataclass(cls) else ())
    ]
    summary = (getdoc(cls) or "").partition("\n")[0]
    return f"{summary} Parameters: {', '.join(parameters)}" if parameters else summary


def _about_instance(name: str) -> list[str | int]:
    from ....instances import load
    from ....instances.best_known_table import best_known

    problem = load(name)
    trucks = "no plan"
    if known := best_known(problem):
        trucks = " to ".join(map(str, sorted({known.trucks_bound, known.trucks})))
    sizes = len(problem.terminals), len(problem.orders), problem.containers
    return [name, *sizes, problem.horizon_min // 60, trucks]
