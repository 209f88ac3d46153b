"""What a Python solver says of itself, as plain data that needs none of its code to unpickle."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from inspect import Parameter, signature
from typing import Any

from pydantic_core import to_jsonable_python

from ....solvers import Solver


def defaults(solver: Solver) -> dict[str, Any]:
    """Return the default of each parameter that has one."""
    found = {}
    if is_dataclass(solver):
        found = {
            field.name: field.default
            if field.default_factory is MISSING
            else field.default_factory()
            for field in fields(solver)
            if field.init
        }
    else:
        with suppress(ValueError):  # A compiled class has no signature.
            found = {name: p.default for name, p in signature(type(solver)).parameters.items()}
    absent = id(MISSING), id(Parameter.empty)
    return {name: _plain(value) for name, value in found.items() if id(value) not in absent}


def changed_parameters(solver: Solver, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of ``given`` that are not at their default, with 2, 2.0 and "2" made one."""
    usual, changed = defaults(solver), {}
    for name, value in given.items():
        read = _plain(getattr(solver, name, value)) if is_dataclass(solver) else value
        if read != usual.get(name, MISSING):
            changed[name] = read if isinstance(read, int | float) else value
    return changed


def tunable(solver: Solver) -> Any:
    """Return the solver's ``tunable``, in which a tuple is a range and a list a choice."""
    declared = getattr(solver, "tunable", None)
    if not isinstance(declared, Mapping):
        return _plain(declared)
    return {
        str(name): tuple(_plain(values)) if isinstance(values, tuple) else _plain(values)
        for name, values in declared.items()
    }


def _plain(value: Any) -> Any:
    try:
        return to_jsonable_python(value, fallback=_fallback)
    except ValueError:
        return repr(value)


def _fallback(value: Any) -> object:
    return value.tolist() if hasattr(value, "tolist") else repr(value)
