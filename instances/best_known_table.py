"""The best-known plan and bounds of each built-in instance. No solver may read them."""

import csv
from dataclasses import dataclass
from functools import cache

from ..model import CO2_TOLERANCE_KG, Problem
from .builtin import LIBRARY
from .files import load
from .fingerprint import fingerprint

TABLE = LIBRARY / "best-known.csv"


@dataclass(frozen=True)
class BestKnown:
    """A row of the best-known table.

    Attributes
    ----------
    certified_bound
        The fewest trucks that the stored certificate proves.
    trucks_bound
        That, or a stronger bound that an exact solver proved.
    trucks, co2_kg, found_by
        The stored plan's figures, and who found it.
    co2_bound_kg
        What an exact solver proved for plans with at most ``trucks``.
    """

    instance: str
    fingerprint: str
    certified_bound: int
    trucks_bound: int
    trucks: int
    co2_bound_kg: float | None
    co2_kg: float
    found_by: str

    @property
    def open_objective(self) -> str | None:
        """The first of ``trucks`` and ``CO₂`` in which the plan is not proven best, if any."""
        if self.trucks > self.trucks_bound:
            return "trucks"
        return "CO₂" if self.co2_kg - (self.co2_bound_kg or 0) > CO2_TOLERANCE_KG else None


def best_known(problem: Problem | str) -> BestKnown | None:
    """Return the best-known values of a built-in instance, or None for any other instance.

    Parameters
    ----------
    problem
        An instance, which is recognised by its content whatever it is called, or a name for `load`.
    """
    problem = problem if isinstance(problem, Problem) else load(problem)
    return _by_fingerprint().get(fingerprint(problem))


def read_table() -> list[BestKnown]:
    """Return every row of the table."""
    with TABLE.open(encoding="utf-8", newline="") as file:
        return [
            BestKnown(
                name,
                key,
                int(certified),
                int(bound),
                int(trucks),
                float(co2_bound) if co2_bound else None,
                float(co2),
                found_by,
            )
            for name, key, certified, bound, trucks, co2_bound, co2, found_by in list(
                csv.reader(file)
            )[1:]
        ]


@cache
def _by_fingerprint() -> dict[str, BestKnown]:
    return {row.fingerprint: row for row in read_table()}
