"""The files that a plan can be written to. Each one's libraries are imported when it is needed."""

import json
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..instances import solution_to_dict
from ..instances.disk import check_output, write_atomically
from ..instances.files import json_text
from ..model import InputError, Problem, Solution
from ..solvers import Result
from .advice import quota_advice
from .appointments import Appointments, appointments_to_dict, list_appointments
from .changes import changes_to_dict
from .left_over import left_over_entries, left_over_to_dict
from .plan_report import SHIFT_HOURS, PlanReport
from .planning import ADVICE_S, complete_report, report_on_plan
from .risk import simulation_to_dict
from .roster import under_roster_names, unused_trucks

if TYPE_CHECKING:
    from ..solvers import Delays, Simulation

# Quickest first, so that the plan is on disk as early as it can be.
SUFFIXES = ".json", ".csv", ".xlsx", ".html", ".svg", ".png"
_WITH_ADVICE = ".xlsx", ".html"
_DRAWN = ".html", ".svg", ".png", ".pdf"


def write_plan(
    problem: Problem,
    plan: Result | Solution,
    path: str | Path,
    *,
    partial: bool = False,
    shift_hours: float = SHIFT_HOURS,
    advice_s: float = ADVICE_S,
    delays: "Delays | None" = None,
) -> None:
    """Check a plan, and write it in the form that the suffix of ``path`` names.

    Parameters
    ----------
    plan
        The result of `solve` or `replan`, or any plan, such as one from `load_solution`.
    path
        A ``.json``, ``.csv``, ``.xlsx``, ``.html``, ``.svg`` or ``.png`` file.
    partial
        Whether the plan may leave containers over. The output then lists them. A result whose
        status is ``partial`` always may.
    shift_hours
        In an instance without drivers, a longer day is flagged as too long for one driver.
    advice_s
        For a workbook or a page: the most seconds to spend on solving again with more places.
    delays
        For a workbook or a page: those under which it states the share on time, if not the default.
        A replan states that share only if they are given, and has no advice.

    Raises
    ------
    InputError
        If the plan breaks a rule, there is none to write, or the file cannot be written.
    """
    check_output(Path(path), SUFFIXES)
    thorough = needs_thorough_report([Path(path)])
    report = report_on_plan(problem, plan, partial=partial, thorough=thorough)
    if thorough:
        report = complete_report(report, delays=delays, advice_s=advice_s)
    write_report(replace(report, shift_hours=shift_hours), path)


def write_report(report: PlanReport, path: str | Path) -> None:
    """Write a report as it stands, in the form that the suffix of ``path`` names.

    The forms are ``.json``, ``.csv``, ``.xlsx``, ``.html``, ``.svg`` and ``.png``. Unlike
    `write_plan`, this checks, solves and simulates nothing, so it suits writing several files.

    Raises
    ------
    InputError
        If there is no plan to write, or the file cannot be written.
    """
    path = Path(path)
    check_output(path, SUFFIXES)
    if (content := render(report, path.suffix.lower())) is None:
        raise InputError(f"{path}: there is no plan to write. {report.result.message}".strip())
    write_atomically(path, content)


def write_simulation(
    problem: Problem, plan: Result | Solution, simulation: "Simulation", path: str | Path
) -> None:
    """Write what `simulate` found for ``plan``, in the form that the suffix of ``path`` names.

    The page (``.html``) and the charts (``.svg``, ``.png``) are shaded by risk, the tables
    (``.csv``, ``.xlsx``) give each trip's share on time, and ``.json`` holds the figures.

    Raises
    ------
    InputError
        If the plan breaks a rule or is not the one simulated, or the file cannot be written.
    """
    check_output(Path(path), SUFFIXES)
    report = report_on_plan(problem, plan, partial=True, thorough=False)
    if report.result.solution is None or Counter(report.plan.trips) != Counter(simulation.trips):
        raise InputError(f"{Path(path)}: the simulation is of another plan")
    write_report(replace(report, simulation=simulation, by_risk=True), path)


def report_to_dict(report: PlanReport) -> dict[str, Any]:
    """Return a report as plain data: the object that ``draybench solve --json`` prints.

    It holds the result's figures, what is left over, the appointments, the share on time, the
    advice and the plan. For a report from `report_on_delays`, it is the object of
    ``draybench simulate --json``, and for one on a replan, that of ``draybench replan --json``.
    """
    if report.by_risk:
        return simulation_to_dict(report)
    result = report.result
    advice = quota_advice(report)
    figures = "trucks", "co2_kg", "trucks_bound", "co2_bound_kg", "runtime_s", "evaluations"
    keys = "instance", "solver", "status", *figures, "message", "delivered", "delivered_bound"
    columns = [title.lower().replace(" ", "_") for title in advice.header] if advice else []
    periods = [dict(zip(columns, row, strict=True)) for row in advice.rows] if advice else []
    return {key: getattr(result, key) for key in keys} | {
        "dual_trips": report.verdict and report.verdict.dual_trips,
        "empty_km": report.verdict and report.verdict.empty_km,
        "certified_bound": report.certified_bound,
        **left_over_to_dict(report.problem, report.left_over),
        **work_to_dict(report.problem, result.solution, report.appointments),
        "on_time": report.simulation and report.simulation.on_time,
        "on_time_interval": report.simulation and report.simulation.on_time_interval,
        "advice": advice and {"text": advice.text, "periods": periods},
        "solution": result.solution and _plan_to_dict(report),
        **(changes_to_dict(report, report.replan) if report.replan else {}),
    }


def work_to_dict(
    problem: Problem, plan: Solution | None, appointments: Appointments | None = None
) -> dict[str, Any]:
    """Return the keys ``appointments`` and ``unused_trucks`` for a valid plan, or for none."""
    if plan is None:
        return {"appointments": None, "unused_trucks": None}
    listed = appointments or list_appointments(problem, plan)
    return {
        "appointments": appointments_to_dict(problem, under_roster_names(problem, plan), listed),
        "unused_trucks": [truck.name for truck in unused_trucks(problem, plan)],
    }


def needs_thorough_report(paths: Iterable[Path]) -> bool:
    """Return whether any of the files shows the saving, the share on time and the advice."""
    return any(path.suffix.lower() in _WITH_ADVICE for path in paths)


def has_content(report: PlanReport, suffix: str) -> bool:
    """Return whether a file with that suffix would have anything to say.

    When it is proven that there is no plan, JSON holds the proof, and the workbook and the page
    say why and what to ask for.
    """
    explains = report.result.proof is not None and suffix in (".json", *_WITH_ADVICE)
    return report.result.solution is not None or explains


def font_warning(names: Iterable[str], paths: Iterable[Path]) -> str | None:
    """Say so if some of the files draw their text, and no installed font can draw the names."""
    if not any(path.suffix.lower() in _DRAWN for path in paths):
        return None
    from .plotting import missing_characters

    if not (missing := missing_characters(names)):
        return None
    return (
        f"No font was found for {missing[:20]}, so charts and pages may show boxes. Install one "
        "that has them: for Chinese, Noto Sans CJK SC (the package fonts-noto-cjk on Debian)."
    )


def render(report: PlanReport, suffix: str) -> bytes | None:
    """Return the content of the file with that suffix, or None if it would have nothing to say."""
    return writer(suffix)(report) if has_content(report, suffix) else None


def writer(suffix: str) -> Callable[[PlanReport], bytes]:
    """Import and return what renders one of the `SUFFIXES`."""
    if suffix == ".json":
        return _json
    if suffix in (".csv", ".xlsx"):
        from .workbook import trips_csv, workbook

        return trips_csv if suffix == ".csv" else workbook
    if suffix == ".html":
        from .page import page

        return page
    from .charts import gantt_chart

    return lambda report: gantt_chart(report, suffix)


def _json(report: PlanReport) -> bytes:
    if report.by_risk:
        return (json.dumps(simulation_to_dict(report), indent=2) + "\n").encode()
    return json_text(_plan_to_dict(report)).encode()


def _plan_to_dict(report: PlanReport) -> dict[str, Any]:
    entries = left_over_entries(report.problem, report.left_over)
    return solution_to_dict(report.plan, left_over=entries)
