"""Numbers as people write them."""

import re
from collections.abc import Iterable
from unicodedata import normalize

from ... import limits
from ...documents import shown
from ..sheets.sheet import Cell, text_of

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"([-+]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?", re.ASCII
)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_DECIMAL = re.compile(r"\d+([.,])\d+")


def decimal_mark(texts: Iterable[str], delimiter: str | None) -> str | None:
    """Return the decimal mark that the clear cases show, else the one the delimiter implies."""
    decimals = (_DECIMAL.fullmatch(text) for text in texts if not _EITHER.fullmatch(text))
    marks = {found[1] for found in decimals if found}
    if marks:
        return marks.pop() if len(marks) == 1 else None
    return "." if delimiter == "," else None


def amount(cell: Cell, mark: str | None) -> float:
    """Return a number from 0 up. ``mark`` decides 1,234 and 1.234."""
    return _in_range(_number(cell, mark, whole=False), cell)


def count(cell: Cell, mark: str | None) -> int:
    """Return a whole number from 0 up."""
    return _whole_number(_in_range(_number(cell, mark, whole=True), cell), cell)


def integer(cell: Cell, mark: str | None) -> int:
    """Return a whole number of either sign."""
    value = _number(cell, mark, whole=True)
    _in_range(abs(value), cell)
    return _whole_number(value, cell)


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number in any spelling."""
    text = _standard(cell)
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def _standard(cell: Cell) -> str:
    return normalize("NFKC", text_of(cell)).lower().replace("−", "-").removeprefix("'")


def _number(cell: Cell, mark: str | None, whole: bool) -> float:
    if not isinstance(cell, str):
        return cell
    text = _standard(cell)
    either = _EITHER.fullmatch(text)
    if either and either[1] != mark and not (whole and _groups_thousands(text, mark)):
        digits = text.replace(either[1], "")
        decimal = float(text.replace(",", "."))
        advice = "drop the mark, or add a fourth decimal"
        raise ValueError(f"{shown(cell)} could be {decimal:g} or {digits}; {advice}")
    if not (either and either[1] == mark) and (grouped := _GROUPED.fullmatch(text)):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    if not _PLAIN.fullmatch(text):
        raise ValueError(f"must be a number, not {shown(cell)}")
    return float(text.replace(",", "."))


def _groups_thousands(text: str, mark: str | None) -> bool:
    """A count of 1,234 cannot be a decimal, but one of 1,000 can."""
    return mark is not None or not text.endswith("000")


def _in_range(value: float, cell: Cell) -> float:
    if not 0 <= value <= limits.NUMBER:
        bound = "at least 0" if value < 0 else f"at most {limits.NUMBER:,}"
        raise ValueError(f"must be {bound}, not {text_of(cell)[:40]}")
    return value


def _whole_number(value: float, cell: Cell) -> int:
    """Return a cell's value if it is whole. A formula's result can be a hair off what shows."""
    if abs(value - round(value)) > 1e-9:
        raise ValueError(f"must be a whole number, not {text_of(cell)[:40]}")
    return round(value)
