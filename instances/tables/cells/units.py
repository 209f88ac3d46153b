"""The units in which a table may state a measure."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import NamedTuple

from ..sheets.sheet import Cell
from .words import key_of


class Unit(NamedTuple):
    """A unit, and how many of the instance's unit ``base`` it makes; None if that is in doubt."""

    name: str
    base: str
    factor: str | None

    def convert(self, value: float) -> float:
        """Return a value in the base unit, to the six decimals that a drive is timed from.

        Distances are rounded down and the rest up, so that rounding never adds a minute to a drive.
        """
        if self.factor is None:
            raise ValueError(f"{self.name} is not converted; give the value in {self.base}")
        if self.factor == "1":
            return value
        exact = Decimal(f"{value:.12g}") * Decimal(self.factor)
        rounding = ROUND_FLOOR if self.base == "km" else ROUND_CEILING
        return float(exact.quantize(Decimal("0.000001"), rounding))


_MILE_KM = "1.609344"
_SPELLINGS = {
    Unit("km", "km", "1"): "kms kilometre kilometres kilometer kilometers 公里 千米",
    Unit("miles", "km", _MILE_KM): "mi mile 英里",
    Unit("minutes", "minutes", "1"): "m min mins minute 分钟 分",
    Unit("hours", "minutes", "60"): "h hr hrs hour 小时",
    Unit("km/h", "km/h", "1"): "kph kmph km/hr km_per_h km_per_hour 公里/小时 千米/小时",
    Unit("mph", "km/h", _MILE_KM): "mi/h miles/h miles_per_hour",
    Unit("l/km", "l/km", "1"): "l_per_km 升/公里",
    Unit("l/100 km", "l/km", "0.01"): "l_per_100km 升/百公里",
    Unit("l/h", "l/h", "1"): "l/hr l_per_h l_per_hour 升/小时",
    Unit("kg/l", "kg/l", "1"): "kg_per_l 千克/升",
    # American and British gallons differ, and these two are the inverse of a fuel use.
    Unit("mpg", "l/km", None): "miles_per_gallon",
    Unit("km/l", "l/km", None): "km_per_l",
    Unit("gal/h", "l/h", None): "gph gal/hr gal_per_h gallons_per_hour",
    Unit("kg/gal", "kg/l", None): "lb/gal kg_per_gal",
}
UNITS = {
    key_of(spelling): unit
    for unit, others in _SPELLINGS.items()
    for spelling in (unit.name, *others.split())
}
_OTHER_UNITS = (
    *("s", "sec", "secs", "seconds", "d", "day", "days", "std", "秒", "天"),
    *("metres", "meters", "ft", "yd", "nm", "nmi", "米", "gal", "kn", "knots"),
)

DURATIONS_IN_A_TRIP = ("loading_min", "drive_min", "gate_wait_min", "handling_min")
DRIVERS_HOURS = ("shift_min", "rest_min", "work_min", "break_min")
BASE_UNITS = {
    **dict.fromkeys((*DURATIONS_IN_A_TRIP, *DRIVERS_HOURS, "period_min"), "minutes"),
    "terminal_wait_min": "minutes",
    "cut_off_margin_min": "minutes",
    "distance_km": "km",
    "speed_kmh": "km/h",
    "loaded_l_per_km": "l/km",
    "empty_l_per_km": "l/km",
    "idle_l_per_h": "l/h",
    "co2_kg_per_l": "kg/l",
}


def is_a_unit(text: str) -> bool:
    """Whether some text names a unit, even one that is never converted."""
    return key_of(text) in UNITS or key_of(text) in _OTHER_UNITS


def unit_in(cell: Cell, field: str | None = None) -> Unit | None:
    """Return the unit that a cell names, as in ``(in miles)``, if it suits the field."""
    key = key_of(cell)
    unit = UNITS.get(key) or UNITS.get(key.removeprefix("in"))
    return unit if unit and (field is None or BASE_UNITS.get(field) == unit.base) else None
