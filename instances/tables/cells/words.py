"""Names, and the words that stand for a value."""

import re
from functools import lru_cache
from unicodedata import normalize

from ... import limits
from ...documents import shown
from ..sheets.escaping import restore
from ..sheets.sheet import Cell, text_of

DASHES = ("-", "--", "–", "—")
FULL = ("full", "fully booked", "booked out", "sold out", "none", "已满", "满")
NO_PLACES = (*FULL, *DASHES, "closed", "unavailable", "lunch", "break", "关闭")
NOT_GIVEN = (*DASHES, "n/a", "na", "none")
NO_LIMIT = (*DASHES, "no limit", "unlimited", "none", "不限")
CANCELLED = re.compile(
    r"\W*(?:(?:order|booking|job|load|customer|shipper) (?:is |was |has )?)?"
    r"(?:cancell?ed\b|cancel\W*$|(?:cxl|cncl|canx)d?\b|void(?:ed)?\b|deleted\b|已?取消|作废)",
    re.IGNORECASE,
)
# A status says that the work is done only if that is all it says: "customs completed" does not.
_DONE = (
    r"(?:(?:order|job|move|delivery|container|already) )?(?:{})"
    r"(?: (?:to|at|from) (?:the )?(?:terminal|port|pier))?"
    r"(?:\W+(?:on |at )?\d[\d\W]*(?:[ap]m)?)?\W*"
)
_FINISHED = re.compile(
    _DONE.format(
        "completed?|delivered|done|finished|closed|in-? ?gated|gated[- ]in|returned|sailed"
        "|shipped|invoiced|billed|已?完成|已送达|已送|已交付|已进港|已集港"
    )
)
_COLLECTED = re.compile(
    _DONE.format("picked(?:[- ]up)?|collected|(?:pre-? ?)?pulled|out-? ?gated|gated[- ]out|已提箱?")
)
_HELD = re.compile(
    r"(?<![a-z])(?:(?:on)?holds?|held|blocked|suspended|not (?:ready|released|available))(?![a-z])"
    r"|暂扣|扣留|暂停|未放行"
)
_NO_LONGER_HELD = re.compile(
    r"\b(?:no|off|not on|without|release[ds]? from) (?:\w+ )?holds?\b|\bnot held\b|解除"
    r"|\bholds?\W+(?:(?:is|was|has been) )?(?:released|cleared|lifted|removed|off|none)\b"
)
MENTIONS_CANCELLING = re.compile("cancel|cxl|取消", re.IGNORECASE)
TOTALS = ("total", "totals", "sum", "subtotal", "grandtotal", "合计", "总计", "小计", "总数")
YES = ("yes", "y", "true", "1", "是")
NO = ("no", "n", "false", "0", "否")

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


@lru_cache(maxsize=4096)
def why_not_ready(status: Cell, is_import: bool) -> str | None:
    """Return ``finished`` or ``held`` if a status says that no truck is to take the order."""
    text = folded(text_of(status)[:200].replace("_", " "))
    if _FINISHED.fullmatch(text) or (is_import and _COLLECTED.fullmatch(text)):
        return "finished"
    return "held" if _HELD.search(text) and not _NO_LONGER_HELD.search(text) else None


def is_available(cell: Cell) -> bool | None:
    """Return whether a cell says that an import can be collected; None if it may be a time."""
    if key_of(cell) in (*YES, "available", "ready", "now", "released"):
        return True
    return False if key_of(cell) in NO or why_not_ready(cell, True) == "held" else None


def yes_or_no(cell: Cell) -> bool:
    """Return whether a cell says yes."""
    if key_of(cell) not in (*YES, *NO):
        raise ValueError(f"must be yes or no, not {shown(text_of(cell))}")
    return key_of(cell) in YES


def day_first(cell: Cell) -> bool:
    """Return whether a cell says that dates have the day before the month."""
    if key_of(cell) not in _DAY_FIRST:
        raise ValueError(f"must be day-first or month-first, not {shown(text_of(cell))}")
    return _DAY_FIRST[key_of(cell)]
