"""What the JSON formats share: parsing, field types and the header."""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ..model import InputError
from . import limits
from .faults import DocumentError, Fault, capped, schema_faults, shown

VERSION = 1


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


def validate(schema: type[D], data: object, source: str, others: Iterable[Fault] = ()) -> D:
    """Return ``data`` as a ``schema``, or raise a `DocumentError` that adds ``others``."""
    try:
        document = schema.model_validate(data)
    except ValidationError as error:
        faults = [*schema_faults(schema, error), *others]
        raise DocumentError(source, data, faults) from None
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
