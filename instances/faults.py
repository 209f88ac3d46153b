"""What is wrong with an input, in plain words."""

import json
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..model import InputError
from . import limits

Location = tuple[str | int, ...]


class Fault(NamedTuple):
    """One thing wrong with a document: the path to the field, and the cause."""

    location: Location
    cause: str

    def describe(self, document: object) -> str:
        """Spell the fault, with the name of the order or terminal that it lies in."""
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.location)
        field = "".join(steps).removeprefix(".")
        match document, self.location:
            case dict(), (str(key), int(index), *rest) if rest != ["name"]:
                match document[key][index]:
                    case {"name": str(name)}:
                        field += f" ({name[: limits.NAME_LENGTH]})"
        text = f"{field}: {self.cause}" if field else self.cause
        return text.encode(errors="backslashreplace").decode()


class DocumentError(InputError):
    """Faults in a document, kept by field so that a table reader can name the cells instead."""

    def __init__(self, source: str, document: object, located: Sequence[Fault]) -> None:
        super().__init__(*capped(source, [f"{source}: {f.describe(document)}" for f in located]))
        self.located = located

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.faults


def capped(source: str, faults: Sequence[str]) -> list[str]:
    """Return the faults, with a count in place of more than anyone would read."""
    more = len(faults) - limits.FAULTS_SHOWN
    return [*faults[: limits.FAULTS_SHOWN], *[f"{source}: and {more:,} more errors"] * (more > 0)]


def nearest(word: str, known: Iterable[str], cutoff: float = 0.5) -> str | None:
    """Return the known word that ``word`` may be a misspelling of, in any letter case."""
    spellings = {spelling.casefold(): spelling for spelling in known}
    found = get_close_matches(word[: limits.NAME_LENGTH].casefold(), spellings, 1, cutoff)
    return spellings[found[0]] if found else None


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """Return "; did you mean …?" with the known word nearest to ``word``, if any is near."""
    return f"; did you mean {found}?" if (found := nearest(word, known, cutoff)) else ""


def shown(value: object) -> str:
    """Quote a user's value in a message, briefly."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value) if value is None or isinstance(value, bool) else repr(value)
    return text if len(text) <= 40 else f"{text[:39]}…"


_CAUSES = {
    "int_type": "must be a whole number, not {found}",
    "float_type": "must be a number, not {found}",
    "finite_number": "must be a finite number, not {found}",
    "string_type": "must be text, not {found}",
    "list_type": "must be a list, not {found}",
    "dict_type": "must be an object, not {found}",
    "model_type": "must be an object, not {found}",
    "literal_error": "must be {expected}, not {found}",
    "greater_than_equal": "must be at least {ge:,.10g}, not {found}",
    "less_than_equal": "must be at most {le:,.10g}, not {found}",
    "string_unicode": "holds half of a Unicode character",
    "string_too_short": "must not be empty",
    "string_too_long": "is longer than the limit of {max_length} characters",
    "too_short": "must not be empty",
    "too_long": "has more than the limit of {max_length:,} entries",
    "missing": "is missing",
    "extra_forbidden": "unknown key",
}


def schema_faults(schema: type[BaseModel], error: ValidationError) -> list[Fault]:
    """Put pydantic's errors in plain words. A misspelt key is not also reported as missing."""
    faults, explained = [], set()
    for details in error.errors(include_url=False):
        location, cause = _fault(details)
        if details["type"] == "extra_forbidden" and len(faults) < limits.FAULTS_SHOWN:
            *parents, key = location
            if meant := nearest(str(key), _keys(schema, parents), 0.55):
                cause += f"; did you mean {meant}?"
                explained.add(Fault((*parents, meant), _CAUSES["missing"]))
        faults.append(Fault(location, cause))
    return [fault for fault in faults if fault not in explained]


def _fault(details: ErrorDetails) -> Fault:
    location = tuple(step for step in details["loc"] if step not in ("<one>", "<each>", "[key]"))
    if (cause := _CAUSES.get(details["type"])) is None:
        return Fault(location, details["msg"])
    return Fault(location, cause.format(found=shown(details["input"]), **details.get("ctx", {})))


def _keys(schema: Any, location: Sequence[str | int]) -> Iterable[str]:
    """Return the keys of the object at a location, looking through lists and optional fields."""
    for step in location:
        if isinstance(step, str):
            field = schema.model_fields[step].annotation
            schema = next(iter(get_args(field)), field)
    return schema.model_fields
