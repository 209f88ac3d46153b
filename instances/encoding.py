"""From the bytes that editors and spreadsheets save to text."""

import codecs
import re
from collections.abc import Callable

from ..model import InputError

OnNote = Callable[[str], object]

# The mark of UTF-32 begins with that of UTF-16, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_ADVICE = "name the encoding with --encoding, or save the file as UTF-8"


def decode(content: bytes, source: str, on_note: OnNote, named: str | None = None) -> str:
    """Return a file's text.

    The encoding is the one that the file marks, else the ``named`` one, else UTF-8. Failing that,
    a code page can only be guessed, so ``on_note`` hears of it.
    """
    encoding = _marked_encoding(content) or named
    try:
        return content.decode(encoding or "utf-8").lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if named and encoding == named:
        raise InputError(f"{source}: line {line}: is not in the encoding {named}; check --encoding")
    if encoding is None:
        chinese = _attempt(content, "gb18030")
        western = _attempt(content, "cp1252")
        if chinese and _looks_chinese(chinese) and not (western and _looks_western(western)):
            on_note(f"{source}: read as GBK; if names look wrong, {_ADVICE}")
            return chinese.lstrip("\ufeff")
        if western and not _is_mostly_utf8(content):
            on_note(f"{source}: read as Windows-1252; if names look wrong, {_ADVICE}")
            return western
    raise InputError(f"{source}: line {line}: is damaged or in an unknown encoding; {_ADVICE}")


def check_encoding(named: str | None) -> None:
    """Raise an `InputError` unless ``named`` is None or the name of a text encoding."""
    try:
        "a".encode(named or "utf-8")
    except (LookupError, ValueError):
        examples = "utf-8, cp1252, gbk, big5, cp932 (Japanese) or cp949 (Korean)"
        raise InputError(f"--encoding: {named!r} is unknown; name one such as {examples}") from None


def is_utf8(content: bytes) -> bool:
    """Whether bytes are proper UTF-8."""
    return _attempt(content, "utf-8") is not None


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit and comma.
    start = content[:4096]
    even = start[::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > len(start) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def _looks_chinese(text: str) -> bool:
    """Western bytes such as "ül" decode as GBK too, but to characters outside everyday GB2312."""
    foreign = re.sub(r"[\x00-\x7f]+", "", text)
    return len(foreign.encode("gb2312", "ignore")) > len(foreign)


def _looks_western(text: str) -> bool:
    """Tell "Größe" and "Estação", whose accents pair up as GBK does, from garbled Chinese."""
    words = {word for word in re.findall(r"[A-Za-z\x80-\uffff]+", text) if not word.isascii()}
    return all(
        word.isalpha()
        and (word[1:].islower() or word.isupper())
        and 2 * len(word.encode("ascii", "ignore")) >= len(word) - 1
        and len(word) > 3
        for word in words
    )


def _is_mostly_utf8(content: bytes) -> bool:
    """Whether there is more proper UTF-8 than stray bytes, so that a code page would garble it."""
    foreign = re.sub(r"[\x00-\x7f]+", "", content.decode(errors="replace"))
    return 2 * foreign.count("\ufffd") <= len(foreign)
