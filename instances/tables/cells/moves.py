"""Which way a container travels, in the words of hauliers and terminals."""

import re
from enum import Flag, auto
from functools import cache, lru_cache
from typing import Literal, NamedTuple
from unicodedata import normalize

from ..sheets.sheet import Cell, text_of

Direction = Literal["export", "import"]


class Move(NamedTuple):
    """The way that a container travels, if that is told, and whether it is an empty box."""

    direction: Direction | None = None
    is_empty: bool = False


class Sense(Flag):
    """What the words in a cell say. A cell can say several things."""

    NOTHING = 0
    TO_TERMINAL = auto()
    TO_YARD = auto()
    EXPORT = auto()
    IMPORT = auto()
    DROP = auto()
    PICK = auto()
    DELIVER = auto()
    RECEIVE = auto()
    IN = auto()
    OUT = auto()
    EMPTY = auto()
    LOADED = auto()
    EITHER = auto()
    UNKNOWN = auto()


TRADE = Sense.EXPORT | Sense.IMPORT

_TERMINAL = "(?:the )?(?:terminal|port|pier|quay|wharf|docks?)"
_YARD = "(?:the |our )?yard"
_WORDS = {
    Sense.TO_TERMINAL: f"(?:{_YARD} )?to {_TERMINAL}|{_YARD} {_TERMINAL}|(?:from|ex) {_YARD}"
    f"|^{_YARD} to .*",
    Sense.TO_YARD: f"(?:{_TERMINAL} )?to {_YARD}|{_TERMINAL} {_YARD}|(?:from|ex) {_TERMINAL}",
    Sense.EXPORT: "export(?:s|ation|acion)?|expt?|ex|xp|out ?bound|outgoing|o ?b|出口",
    Sense.IMPORT: "import(?:s|ation|acion)?|impt?|im|in ?bound|incoming|i ?b|进口",
    Sense.DROP: "drop(?:s|ped|ping)?(?: ?offs?)?|return(?:s|ed|ing)?|rtn|ret|in ?gates?|gate ?in"
    "|turn ?in|(?:de|off) ?hire|terminat(?:e|ion)|restitution|re ?deliver(?:y|ies)?|lodge(?:ment)?"
    "|集港|进港|[还返送交落][箱柜]?",
    Sense.PICK: "pick(?:s|ed|ing)?(?: ?ups?)?|p ?u|collect(?:s|ed|ions?)?|(?:pre ?)?pull(?: ?out)?"
    "|out ?gates?|gate ?out|release|fetch|retriev(?:e|al)|uplift|疏港|提[箱柜货]?",
    Sense.DELIVER: "deliver(?:y|ies)?|del|dlv",
    Sense.RECEIVE: "receiv(?:e|ing|als?)|receipt",
    Sense.IN: "in",
    Sense.OUT: "out",
    Sense.EMPTY: "empty|empties|mty?s?|emt|空[箱柜]?|吉[箱柜]?",
    Sense.LOADED: "load(?:s|ed)?|laden|fulls?|fcl|重[箱柜]?",
    Sense.EITHER: "both|any|all|either|shared|dual|mixed|general",
    # A box's size and kind, and the words of a title.
    Sense.NOTHING: r"\d+\w*|ft|h[cq]|gp|dv|dry|rf|reefers?|haz|box(?:es)?|containers?|cntrs?|moves?"
    "|only|an?|and|or|of|for|the|board|list|orders?|jobs?|slots?|quotas?|places|appointments?"
    "|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|jan(?:uary)?|feb(?:ruary)?"
    "|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|(?:sept?|nov|dec)(?:ember)?|oct(?:ober)?",
}
_PATTERNS = {
    sense: re.compile(f"(?<![a-z0-9])(?:{words})(?![a-z0-9])") for sense, words in _WORDS.items()
}
# These count only as a whole cell. The longer ones are the codes of terminals' booking systems.
_CODES = {
    **dict.fromkeys(("e", "x", "re", "doe"), "export"),
    **dict.fromkeys(("i", "di", "pui"), "import"),
    **dict.fromkeys(("rm", "dom", "er"), "drop empty"),
    **dict.fromkeys(("dm", "pum", "ep"), "pick empty"),
    **dict.fromkeys(("f", "l"), "loaded"),
    **dict.fromkeys(("d o", "do"), "drop"),
    "n a": "",
}
_ARROW = re.compile("-*>|→")
_BETWEEN_WORDS = re.compile(r"[\W_]+|(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[一-鿿])")
_CHINESE_WORDS = re.compile("(?<=[出进集疏]) (?=[口港])|(?<=[一-鿿]) (?=[箱柜货])")


@lru_cache(maxsize=4096)
def senses(cell: Cell) -> Sense:
    """Return all that a cell says."""
    text = _ARROW.sub(" to ", normalize("NFKC", text_of(cell)[:200]))
    text = _CHINESE_WORDS.sub("", " ".join(_BETWEEN_WORDS.sub(" ", text).casefold().split()))
    text = _CODES.get(text, text)
    found = Sense.NOTHING
    for sense, pattern in _PATTERNS.items():
        text, count = pattern.subn("", text)
        if count:
            found |= sense
    return found | Sense.UNKNOWN if text.strip() else found


def names_moves(cell: Cell) -> bool:
    """Whether a cell is like "Imports" or "Empty return", which no heading needs to explain."""
    if not isinstance(cell, str) or len(cell) < len("imp") or cell[0].isdigit():
        return False
    said = senses(cell)
    return Sense.UNKNOWN not in said and bool(said & (TRADE | Sense.EMPTY)) and TRADE not in said


@cache
def direction_of(said: Sense) -> Direction | None:
    """Return the way that a container travels, unless the words leave that open or disagree.

    An empty box goes by what is done with it, so "import empty return" is an export. A box that is
    "in" has gone in at the terminal's gate. Beside unknown words, a verb may mean another place.
    """
    out = Sense.DROP | Sense.RECEIVE
    back = Sense.PICK
    if said & (Sense.EMPTY | Sense.LOADED):
        out |= Sense.IN
        back |= Sense.OUT
    if said & (Sense.TO_TERMINAL | Sense.TO_YARD):
        return _only_one(said, Sense.TO_TERMINAL, Sense.TO_YARD)
    if Sense.EMPTY in said and said & (out | back) and Sense.LOADED not in said:
        return None if Sense.UNKNOWN in said else _only_one(said, out, back)
    if said & TRADE:
        return _only_one(said, Sense.EXPORT | Sense.DROP, Sense.IMPORT | Sense.PICK)
    if said & (Sense.UNKNOWN | Sense.EITHER):
        return None
    return _only_one(said, out | Sense.DELIVER, back)


def _only_one(said: Sense, exporting: Sense, importing: Sense) -> Direction | None:
    if bool(said & exporting) == bool(said & importing):
        return None
    return "export" if said & exporting else "import"
