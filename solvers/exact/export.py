"""The paper's program and the flow model as MPS or LP files, to minimise trucks in any solver."""

import re
from collections.abc import Collection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from ...model import InputError, Problem
from ..core.bounds import workload_bound
from ..core.costs import CostedSlots, costed_slots
from ..core.feasibility import explain_infeasibility
from ..core.objective import Goal
from ..kernels.timeline import timeline_of
from ..programs.flow_model import Columns, by_kind, flow_milp
from ..programs.flow_network import build_network
from ..programs.milp import HighsError, HighsModel, Milp, pass_milp
from ..search.construction import greedy_schedule
from .flow import Flow
from .paper_mip.solver import Mip, positions_per_period, trip_variables

_MOST_TRIP_VARIABLES = 500_000
_MOST_STARTS = 10_000_000


class _Named(NamedTuple):
    """A program with the names of its columns, and perhaps of its rows."""

    milp: Milp
    columns: list[str]
    rows: list[str]


def model_file(problem: Problem, model: str, suffix: str) -> bytes:
    """Return the ``paper`` or ``flow`` model as the content of an ``.mps`` or ``.lp`` file.

    Raises
    ------
    InputError
        If the model cannot express the instance, or would be too large to build.
    """
    if model not in ("paper", "flow"):
        raise InputError(f"the model must be paper or flow, not {model}")
    _require_expressible(problem, model)
    build = _paper if model == "paper" else _flow
    milp, columns, rows = build(problem, costed_slots(problem))

    highs = HighsModel()
    pass_milp(highs, milp)
    program = highs.getLp()
    program.model_name_ = f"draybench_{model}"
    program.col_names_ = columns
    program.row_names_ = rows or [f"row_{index}" for index in range(len(milp.row_lower))]
    highs.passModel(program)
    try:
        with TemporaryDirectory() as folder:
            path = Path(folder, f"model{suffix}")
            highs.writeModel(str(path))
            content = path.read_bytes()
    except (OSError, HighsError):
        content = b""
    # HiGHS does not notice a full disk.
    if not content.rstrip().endswith((b"ENDATA", b"end")):
        raise InputError("the model cannot be written to the folder for temporary files")
    return content


def _require_expressible(problem: Problem, model: str) -> None:
    def lacking(supports: Collection[str]) -> list[str]:
        return [rule for rule in problem.rules if rule not in supports]

    if rules := lacking(Mip.supports if model == "paper" else Flow.supports):
        cause = f"the {model} model cannot express this instance's rules: {', '.join(rules)}"
        advice = "" if lacking(Flow.supports) else "; the flow model can, with --model flow"
        raise InputError(f"{problem.name}: {cause}{advice}")
    if not problem.containers:
        raise InputError(f"{problem.name}: has no containers, so there is no model to write")
    if no_plan := explain_infeasibility(problem):
        cause = "no fleet can serve it, so there are no trucks to minimise"
        raise InputError(f"{problem.name}: {cause}. {no_plan.message}")


def _paper(problem: Problem, slots: CostedSlots) -> _Named:
    """Like `mip`, it has the trucks of the greedy plan, and uses at least the workload bound."""
    from .paper_mip.formulation import compile_model, paper_model

    trucks = _within_fleet(problem, greedy_schedule(slots, timeline_of(slots, None)).trucks)
    n_max = positions_per_period(problem, slots)
    size = trip_variables(slots, n_max, trucks)
    _require_size(problem, size, _MOST_TRIP_VARIABLES, "trip variables", "; try --model flow")
    goal = Goal(workload_bound(slots), trucks)
    milp, variables, constraints = compile_model(paper_model(problem, slots, n_max, goal), goal)
    return _Named(milp, list(map(_name, variables)), list(map(_name, constraints)))


def _name(component: Any) -> str:
    """Write Pyomo's ``y[1,2]`` as ``y_1_2``, which every reader of LP files takes."""
    return "_".join(re.findall(r"\w+", component.name))


def _flow(problem: Problem, slots: CostedSlots) -> _Named:
    _require_size(problem, slots.starts, _MOST_STARTS, "possible starts")
    network = build_network(slots)
    milp = flow_milp(network, Goal(0, _within_fleet(problem, problem.containers)))
    kinds = zip(Columns._fields, by_kind(network, milp.cost), strict=True)
    names = [f"{kind}_{index}" for kind, columns in kinds for index in range(len(columns))]
    return _Named(milp, names, [])


def _within_fleet(problem: Problem, trucks: int) -> int:
    return trucks if problem.yard.trucks is None else min(trucks, problem.yard.trucks)


def _require_size(problem: Problem, size: int, limit: int, unit: str, advice: str = "") -> None:
    if size > limit:
        cause = f"the model would have {size:,} {unit}, and the limit is {limit:,}"
        raise InputError(f"{problem.name}: {cause}{advice}")
