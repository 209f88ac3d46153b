"""Names, and the words that stand for a value."""

import re
from unicodedata import normalize

from ... import limits
from ...faults import shown
from ..sheets.escaping import restore
from ..sheets.sheet import Cell, text_of

_DASHES = ("-", "--", "–", "—")
NO_PLACES = (
    *_DASHES,
    *("closed", "full", "fully booked", "booked out", "sold out", "unavailable", "none"),
    *("lunch", "break", "关闭", "已满", "满"),
)
NO_LIMIT = (*_DASHES, "no limit", "unlimited", "none", "不限")
CANCELLED = re.compile(
    r"\W*(?:(?:order|booking|job|load|customer|shipper) (?:is |was |has )?)?"
    r"(?:cancell?ed\b|cancel\W*$|(?:cxl|cncl|canx)d?\b|void(?:ed)?\b|deleted\b|已?取消|作废)",
    re.IGNORECASE,
)
MENTIONS_CANCELLING = re.compile("cancel|cxl|取消", re.IGNORECASE)
TOTALS = ("total", "totals", "sum", "subtotal", "grandtotal", "合计", "总计", "小计", "总数")
YES = ("yes", "y", "true", "1", "是")

_NO = ("no", "n", "false", "0", "否")
_DAY_FIRST = {"dayfirst": True, "dmy": True, "monthfirst": False, "mdy": False}


def key_of(cell: Cell) -> str:
    """Reduce a cell to its letters and digits, so that ``Distance (km)`` is ``distance_km``."""
    return "".join(filter(str.isalnum, normalize("NFKC", text_of(cell)[:200]).casefold()))


def name(cell: Cell) -> str:
    """Return the name in a cell."""
    text = restore(cell) if isinstance(cell, str) else text_of(cell)
    if len(text) > limits.NAME_LENGTH:
        raise ValueError(f"is longer than the limit of {limits.NAME_LENGTH} characters")
    return text


def folded(text: str) -> str:
    """Return what two spellings of a name share if they differ only in letter case and spaces."""
    return " ".join(text.casefold().split())


def yes_or_no(cell: Cell) -> bool:
    """Return whether a cell says yes."""
    if key_of(cell) not in (*YES, *_NO):
        raise ValueError(f"must be yes or no, not {shown(text_of(cell))}")
    return key_of(cell) in YES


def day_first(cell: Cell) -> bool:
    """Return whether a cell says that dates have the day before the month."""
    if key_of(cell) not in _DAY_FIRST:
        raise ValueError(f"must be day-first or month-first, not {shown(text_of(cell))}")
    return _DAY_FIRST[key_of(cell)]
