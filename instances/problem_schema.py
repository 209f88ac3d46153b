"""The keys and types of an instance file."""

from typing import Annotated

from pydantic import BeforeValidator, Discriminator, Field, Tag
from pydantic_core import PydanticCustomError

from . import limits
from .documents import Amount, Count, Document, Name, Positive
from .faults import shown


def _pair(value: object) -> object:
    if isinstance(value, list) and len(value) == 2:
        return value
    found = f"a list of {len(value)}" if isinstance(value, list) else shown(value)
    message = "must be a pair of minutes [from, to], not {found}"
    raise PydanticCustomError("pair", message, {"found": found})


_Range = Annotated[list[Count], BeforeValidator(_pair)]
_PerPeriod = Annotated[
    Annotated[Count, Tag("<one>")] | Annotated[list[Count], Tag("<each>")],
    Discriminator(lambda value: "<each>" if isinstance(value, list) else "<one>"),
]


class _Yard(Document):
    loading_min: Count
    trucks: Count | None = None
    open_min: Annotated[list[_Range], Field(min_length=1, max_length=limits.YARD_RANGES)] | None = (
        None
    )


class _Drivers(Document):
    shift_min: Positive
    rest_min: Positive
    work_min: Positive | None = None
    break_min: Positive | None = None


class _Truck(Document):
    speed_kmh: Annotated[Amount, Field(ge=0.001)]
    loaded_l_per_km: Amount
    empty_l_per_km: Amount
    idle_l_per_h: Amount
    co2_kg_per_l: Amount


class TerminalDocument(Document):
    """An entry of ``terminals``."""

    name: Name
    distance_km: Amount
    periods_min: Annotated[list[_Range], Field(min_length=1)] | None = None
    drive_min: _PerPeriod | None = None
    gate_wait_min: _PerPeriod
    handling_min: _PerPeriod
    quota: _PerPeriod


class _Order(Document):
    name: Name
    terminal: Name
    containers: Count
    opens_min: Count
    closes_min: Count


class InstanceDocument(Document):
    """An instance file, less its header."""

    name: Name
    starts_at: str = "00:00"
    period_min: Positive
    periods: Positive
    yard: _Yard
    drivers: _Drivers | None = None
    truck: _Truck
    terminals: Annotated[list[TerminalDocument], Field(max_length=limits.TERMINALS)]
    orders: Annotated[list[_Order], Field(max_length=limits.ORDERS)]
