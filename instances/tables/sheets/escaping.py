"""Keep names as they are in a table, where Excel would compute them and readers trim them.

A name at risk gets an apostrophe in front, Excel's own mark for text, and another behind if it
ends in a space. Apostrophes never change whether a name is at risk, so `restore` undoes `escape`.
"""

import re

_SPACE = r"[\s\u200b\ufeff]"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_STARTS_BADLY = re.compile(rf"[-=+@＝＋－＠\x00]|{_SPACE}")
_CONVERTED = re.compile(
    r"true|false|[$(.]?\d[\d.,]*(?:e[-+]?\d+|[%)])?"
    r"|\d{4}(?:[-/]\d\d?){1,2}|(?:\d\d?[-/]){1,2}(?:\d\d?|\d{4})"
    rf"|\d+[-/ ]?{_MONTH}|{_MONTH}[-/ ]?\d+",
    re.IGNORECASE,
)
_PLAIN_INTEGER = re.compile(r"0|[1-9]\d{0,10}")


def trim(text: str) -> str:
    """Drop stray spaces, including the invisible ones that come with pasted text."""
    return text.strip().strip("\u200b\ufeff").strip()


def escape(text: str) -> str:
    """Return ``text`` so that it is neither run as a formula, made a number, nor trimmed."""
    core = text.strip("'")
    if re.fullmatch(_SPACE, core[-1:]):
        return f"'{text}'"
    converted = _CONVERTED.fullmatch(core) and not _PLAIN_INTEGER.fullmatch(core)
    return f"'{text}" if converted or _STARTS_BADLY.match(core) else text


def restore(cell: str) -> str:
    """Return the name in a cell: trimmed, and without the marks that `escape` adds."""
    text = trim(cell)
    if not text.startswith("'"):
        return text
    return next((name for name in (text[1:], text[1:-1]) if escape(name) == text), text)
