"""What the JSON formats share: parsing, field types, the header, and faults in plain words."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Annotated, Any, NamedTuple, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from ..model import InputError
from . import limits

Location = tuple[str | int, ...]
VERSION = 1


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


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Integer = Annotated[int, BeforeValidator(_whole)]
Count = Annotated[int, Field(ge=0, le=limits.NUMBER), BeforeValidator(_whole)]
Positive = Annotated[int, Field(ge=1, le=limits.NUMBER), BeforeValidator(_whole)]
Amount = Annotated[float, Field(ge=0, le=limits.NUMBER, allow_inf_nan=False)]
Text = Annotated[str, Field(max_length=limits.NAME_LENGTH)]
Name = Annotated[str, Field(min_length=1, max_length=limits.NAME_LENGTH)]


class Document(BaseModel):
    """A JSON object with fixed keys and no silent conversions."""

    model_config = ConfigDict(strict=True, extra="forbid", defer_build=True)


D = TypeVar("D", bound=Document)


def capped(source: str, faults: Sequence[str]) -> list[str]:
    """Return the faults, with a count in place of more than anyone would read."""
    more = len(faults) - limits.FAULTS_SHOWN
    if more <= 0:
        return list(faults)
    return [*faults[: limits.FAULTS_SHOWN], f"{source}: and {more:,} more errors"]


def _nearest(word: str, known: Iterable[str], cutoff: float = 0.5) -> str | None:
    """Return the known word that ``word`` may be a misspelling of, in any letter case."""
    spellings = {spelling.casefold(): spelling for spelling in known}
    found = get_close_matches(word[: limits.NAME_LENGTH].casefold(), spellings, 1, cutoff)
    return spellings[found[0]] if found else None


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """Return "; did you mean …?" with the known word nearest to ``word``, if any is near."""
    return f"; did you mean {found}?" if (found := _nearest(word, known, cutoff)) else ""


def shown(value: object) -> str:
    """Quote a user's value in a message, briefly."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value) if value is None or isinstance(value, bool) else repr(value)
    return text if len(text) <= 40 else f"{text[:39]}…"


def parse_json(text: str, source: str) -> object:
    """Parse JSON, and refuse a repeated key, of which the last would otherwise win silently."""
    faults = []

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content = dict(pairs)
        if len(content) < len(pairs):
            owner = f" in {shown(content['name'])}" if "name" in content else ""
            repeated = (key for key, count in Counter(k for k, _ in pairs).items() if count > 1)
            faults.extend(f"{source}: the key {shown(key)} is repeated{owner}" for key in repeated)
        return content

    if not text.strip():
        raise InputError(f"{source}: is empty")
    try:
        data = json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        cause = error.msg.removesuffix(" at").removesuffix(" starting").lower()
        raise InputError(f"{source}: {place}: is not valid JSON: {cause}") from None
    except RecursionError:
        raise InputError(f"{source}: is not valid JSON: it is nested too deeply") from None
    except ValueError:
        raise InputError(f"{source}: holds a number with thousands of digits") from None
    if faults:
        raise InputError(*capped(source, faults))
    return data


def validate(schema: type[D], data: object, source: str, others: Iterable[Fault] = ()) -> D:
    """Return ``data`` as a ``schema``, or raise a `DocumentError` that adds ``others``."""
    try:
        document = schema.model_validate(data)
    except ValidationError as error:
        raise DocumentError(source, data, [*_schema_faults(schema, error), *others]) from None
    if faults := list(others):
        raise DocumentError(source, data, faults)
    return document


def body(data: object, format_name: str, source: str, newest: int = VERSION) -> dict[str, Any]:
    """Check a document's ``format`` and ``version``, and return the rest of it."""
    if not isinstance(data, dict):
        raise InputError(f"{source}: must hold a JSON object")
    if (found := data.get("format")) != format_name:
        cause = "is missing" if found is None else f"is {shown(found)}"
        raise InputError(f"{source}: format: {cause}, but must be {format_name!r}")
    version = _whole(data.get("version"))
    if type(version) is not int or version < 1:
        raise InputError(f"{source}: version: must be a whole number, such as {newest}")
    if version > newest:
        raise InputError(
            f"{source}: version: {version} is newer than this draybench, which reads version "
            f"{newest}; upgrade draybench"
        )
    return {key: value for key, value in data.items() if key not in ("format", "version")}


def _schema_faults(schema: type[BaseModel], error: ValidationError) -> list[Fault]:
    """Put pydantic's errors in plain words. A misspelt key is not also reported as missing."""
    faults = []
    explained = set()
    for details in error.errors(include_url=False):
        location, cause = _fault(details)
        if details["type"] == "extra_forbidden" and len(faults) < limits.FAULTS_SHOWN:
            *parents, key = location
            if meant := _nearest(str(key), _keys(schema, parents), 0.55):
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
