"""How the colony calls the parts that a subclass has replaced, and checks what they return.

The heuristic and the choice rule are compiled into one function, which the kernel reaches through a
pointer. So one cached kernel serves every subclass, and only the parts themselves are compiled.
"""

import re
from collections import namedtuple
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numba import from_dtype, njit, typeof, types
from numba.core.errors import NumbaError
from numba.extending import is_jitted

from ...model import InputError
from ...model.slots import Ints
from ..core.prices import Floats
from .aco_kernels import CANDIDATE, Choices, OwnRule, Plans, build_plans

_CANDIDATES = types.Array(from_dtype(CANDIDATE), 1, "C")
_FLOATS = types.Array(types.float64, 1, "C")
_OWN_RULE = types.void(_CANDIDATES, _FLOATS, types.int64)
_REAL = types.Boolean, types.Integer, types.Float
_LARGEST = 1e300  # Leaves room for a sum.
_LARGEST_TAU = 1e25  # Leaves room for the largest α.
_ONE_EACH = "must return an array with one number for each candidate"


class AntPlan(NamedTuple):
    """A plan that an ant has built, as `Aco.update_pheromone` sees it.

    Attributes
    ----------
    trucks, cost
        The two objectives. The cost is a whole number that grows with the CO₂.
    cells
        Its choices, as distinct indices into the pheromone.
    iteration
        When it was built, from 1.
    """

    trucks: int
    cost: int
    cells: Ints
    iteration: int


class _PartError(Exception):
    """A compiled part has returned something wrong. The arguments are its name and the cause."""


def ant_plan(plans: Plans, row: int, iteration: int) -> AntPlan:
    """Return a copy of one row."""
    cells = plans.cells[row].astype(np.int64)
    return AntPlan(int(plans.trucks[row]), int(plans.cost[row]), cells, iteration)


def checked_pheromone(aco: object, tau: object, cells: int) -> Floats:
    """Return what an own `Aco.update_pheromone` has returned, if it can be the pheromone."""
    if not (isinstance(tau, np.ndarray) and tau.shape == (cells,) and tau.dtype.kind in "biuf"):
        raise _fault(aco, "update_pheromone", "must return an array of numbers in the shape of tau")
    for extreme in (tau.min(), tau.max()):
        if not 0 <= extreme <= _LARGEST_TAU:
            cause = f"returned {extreme}, but pheromone must be from 0 to {_LARGEST_TAU}"
            raise _fault(aco, "update_pheromone", cause)
    return tau


def builder_with_own_rule(aco: object, choices: Choices) -> Callable[..., None]:
    """Return `build_plans` with its first two arguments given, for the parts of ``aco``."""
    values = {name: getattr(aco, name) for name in dir(aco) if not name.startswith("_")}
    plain = {k: v for k, v in values.items() if isinstance(v, int | float | str | np.number | None)}
    parameters = _parameters_type(tuple(plain))(**plain)
    heuristic = _compiled(aco, "heuristic", typeof(parameters), _CANDIDATES)
    choice_rule = _compiled(aco, "choice_rule", typeof(parameters), _FLOATS, _FLOATS)
    if not is_jitted(heuristic):  # NumPy gives fields as attributes only in a record array.
        heuristic = partial(_on_records, heuristic)
    own_rule = _own_rule(heuristic, choice_rule, parameters, typeof(parameters))
    kernel: Any = build_plans
    compiled = None if is_jitted(kernel) else kernel

    def build(*others: Any) -> None:
        nonlocal compiled
        if compiled is None:
            pointer = types.FunctionType(_OWN_RULE)
            compiled = kernel.compile((typeof(choices), pointer, *map(typeof, others)))
        try:
            compiled(choices, own_rule, *others)
        except _PartError as error:
            part, cause, *number = error.args
            raise _fault(aco, part, cause.format(*number)) from None
        except Exception as error:
            cause = f"raised {type(error).__name__}: {error}"
            raise _fault(aco, "heuristic or choice_rule", cause) from error

    return build


def _on_records(heuristic: Any, parameters: Any, candidates: Any) -> Floats:
    return heuristic(parameters, candidates.view(np.recarray))


def _fault(aco: object, part: str, cause: str) -> InputError:
    return InputError(f"solver {type(aco).__name__}: {part} {cause}")


@cache
def _parameters_type(names: tuple[str, ...]) -> Any:
    return namedtuple("Parameters", names)


@cache
def _dispatcher(method: Callable[..., Any]) -> Any:
    """With bounds checked, a wrong index is an error and no crash."""
    return njit(boundscheck=True, error_model="numpy")(getattr(method, "py_func", method))


def _compiled(aco: object, part: str, *arguments: Any) -> Any:
    """Return a method of ``aco`` as a compiled function that returns an array of numbers."""
    try:
        function = _dispatcher(getattr(type(aco), part))
        if not is_jitted(function):  # NUMBA_DISABLE_JIT lets a debugger step through the part.
            return function
        function.compile(arguments)
    except (NumbaError, TypeError) as error:
        raise _fault(aco, part, f"cannot be compiled by Numba: {_gist(error)}") from error
    returned = function.overloads[arguments].signature.return_type
    is_vector = isinstance(returned, types.Array) and returned.ndim == 1
    if not (is_vector and isinstance(returned.dtype, _REAL)):
        raise _fault(aco, part, f"{_ONE_EACH}, not {returned}")
    return function


def _gist(error: Exception) -> str:
    """Return the cause and the place in one of Numba's long reports."""
    report = re.sub(r"\x1b\[\d*m", "", str(error))
    report = report.replace(str(_CANDIDATES), f"Candidates({', '.join(CANDIDATE.names or ())})")
    lines = [line.strip() for line in report.splitlines() if not line.startswith("Failed in ")]
    lines = list(filter(None, lines))
    call = [line for line in lines if line.startswith(">>>")][:1]
    outermost = re.findall(r'File "(.*)", line (\d+)', report)[-1:]
    return " ".join([*lines[:1], *call, *(f"({file}, line {line})" for file, line in outermost)])


@cache
def _own_rule(heuristic: Any, choice_rule: Any, parameters: Any, _their_types: Any) -> OwnRule:
    """Join the two parts. The types tell apart parameters that are equal, such as 1 and 1.0."""

    def own_rule(candidates: Any, weights: Floats, count: int) -> None:
        eta = heuristic(parameters, candidates[:count])
        _check("heuristic", eta, count)
        chosen = choice_rule(parameters, weights[:count].copy(), eta.astype(np.float64))
        _check("choice_rule", chosen, count)
        total = 0.0
        for position in range(count):
            total += chosen[position]
            weights[position] = total
        if total == 0:
            for position in range(count):
                weights[position] = position + 1

    return njit(_OWN_RULE)(own_rule)


@njit
def _check(part: str, values: Floats, count: int) -> None:
    if len(values) != count:
        raise _PartError(part, _ONE_EACH)
    for value in values:
        if not 0 <= value <= _LARGEST:
            raise _PartError(part, "returned {}, but must return finite numbers from 0", value)
