"""The values that tuning may try for a parameter: a range as a tuple, or a choice as a list."""

from math import isfinite
from typing import Any

EXAMPLE = '{"rate": (0.0, 1.0), "size": (5, 500, "log"), "kind": ["a", "b"]}'
_SUITE_EXAMPLE = '{ low = 5, high = 500, log = true } or ["a", "b"]'


def range_from_suite(written: object) -> object:
    """Return a suite file's range as a class would declare it, or None if it has no such form."""
    match written:
        case {"low": low, "high": high, **others} if others in ({}, {"log": False}):
            return low, high
        case {"low": low, "high": high, **others} if others == {"log": True}:
            return low, high, "log"
    return written if isinstance(written, list) else None


def range_fault(values: object, in_suite: bool = False) -> str | None:
    """Return why ``values`` are neither a range nor a choice, or else None."""
    match values:
        case list() if values:
            return None
        case tuple((low, high, *scale)) if is_number(low) and is_number(high):
            if scale not in ([], ["log"]):
                return 'only "log" may follow the ends of a range'
            if not low < high:
                return f"the range must rise, not go from {low} to {high}"
            if scale and low <= 0:
                return f"a log range must begin above 0, not at {low}"
            return None
    example = _SUITE_EXAMPLE if in_suite else EXAMPLE
    return f"must be a range of two numbers or a list, as in {example}"


def is_whole_range(values: object) -> bool:
    """Return whether ``values`` are a range of whole numbers, as they are if both ends are."""
    return isinstance(values, tuple) and all(isinstance(end, int) for end in values[:2])


def is_number(value: Any) -> bool:
    """Return whether ``value`` can be an end of a range, or lie in one."""
    return type(value) in (int, float) and isfinite(value)
