"""The best-known plan and bounds of each built-in instance, and how a better one is taken in.

No solver may read them.
"""

import csv
import json
import lzma
from dataclasses import astuple, dataclass, fields, replace
from functools import cache
from io import StringIO
from pathlib import Path

from ..model import CO2_TOLERANCE_KG, InputError, Problem, Solution, check
from .disk import write_atomically
from .files import LIBRARY, builtin_names, load
from .plan_format import solution_from_dict, solution_to_dict
from .problem_format import fingerprint

TABLE = LIBRARY / "best-known.csv"
LEAST_OPEN_CO2 = 0.001
"""The share of a plan's CO₂ that must be left to win for its instance to count as open."""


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

    @property
    def co2_left(self) -> float:
        """The largest share of the plan's CO₂ that another with at most its trucks could save."""
        return 1 - (self.co2_bound_kg or 0) / self.co2_kg

    @property
    def is_open(self) -> bool:
        """Whether a truck, or at least 0.1% of the CO₂, may be left to win."""
        return self.trucks > self.trucks_bound or self.co2_left >= LEAST_OPEN_CO2


class RejectedError(Exception):
    """A submitted plan is invalid, or no better than the stored one."""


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
                instance=row["instance"],
                fingerprint=row["fingerprint"],
                certified_bound=int(row["certified_bound"]),
                trucks_bound=int(row["trucks_bound"]),
                trucks=int(row["trucks"]),
                co2_bound_kg=float(row["co2_bound_kg"]) if row["co2_bound_kg"] else None,
                co2_kg=float(row["co2_kg"]),
                found_by=row["found_by"],
            )
            for row in csv.DictReader(file)
        ]


def stored_plan(name: str) -> Solution | None:
    """Return the best-known plan of a built-in instance, with its certificate and bounds."""
    path = _plan_path(name)
    if not path.exists():
        return None
    return solution_from_dict(json.loads(lzma.decompress(path.read_bytes())))


def row_for(problem: Problem, solution: Solution, found_by: str) -> BestKnown:
    """Check a plan, and return the row of the table that it stands for."""
    verdict = check(problem, solution)
    if not verdict.valid:
        raise RejectedError(f"The plan is invalid. {verdict.violations[0]}")
    certified = verdict.certified_bound or 0
    co2_bound = None if solution.co2_bound_kg is None else round(solution.co2_bound_kg, 4)
    bounds = certified, max(certified, solution.trucks_bound or 0)
    figures = verdict.trucks, co2_bound, round(verdict.co2_kg, 4)
    return BestKnown(problem.name, fingerprint(problem), *bounds, *figures, found_by)


def submit(
    name: str, solution: Solution, found_by: str, *, trust_bounds: bool = False
) -> BestKnown:
    """Merge a plan and its certificate into the library, and return the new row.

    Raises
    ------
    RejectedError
        If the plan is invalid or improves on nothing.
    """
    if name not in builtin_names():
        raise InputError(f"{name}: only built-in instances have best-known values")
    if not (found_by[:1].isalnum() and found_by.isprintable()):
        raise InputError("the name to credit must be one line that starts with a letter or a digit")
    problem = load(name)
    rows = {row.instance: row for row in read_table()}
    if not trust_bounds:
        solution = replace(solution, trucks_bound=None, co2_bound_kg=None)
    row = row_for(problem, solution, found_by)
    if name in rows and (stored := stored_plan(name)):
        solution, found_by = _best_of((stored, rows[name]), (solution, row))
        row = row_for(problem, solution, found_by)
        if row == rows[name]:
            raise RejectedError(f"The plan is valid, but no better than the stored one for {name}.")

    content = json.dumps(solution_to_dict(replace(solution, instance=name))).encode()
    write_atomically(_plan_path(name), lzma.compress(content))
    rows[name] = row
    text = StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(field.name for field in fields(BestKnown))
    writer.writerows(astuple(rows[each]) for each in builtin_names() if each in rows)
    write_atomically(TABLE, text.getvalue())
    return row


def _plan_path(name: str) -> Path:
    return TABLE.parent / "plans" / f"{name}.json.xz"


@cache
def _by_fingerprint() -> dict[str, BestKnown]:
    return {row.fingerprint: row for row in read_table()}


def _best_of(*entries: tuple[Solution, BestKnown]) -> tuple[Solution, str]:
    """Combine the best plan, certificate and bounds. On a tie, the first keeps the credit."""
    solution, row = min(entries, key=lambda entry: (entry[1].trucks, entry[1].co2_kg))
    proof, _ = max(entries, key=lambda entry: entry[1].certified_bound)
    co2_bounds = [s.co2_bound_kg for s, _ in entries if s.co2_bound_kg is not None]
    merged = replace(
        solution,
        certificate=proof.certificate,
        trucks_bound=max(each.trucks_bound for _, each in entries),
        # A bound on plans with more trucks holds for those with fewer too.
        co2_bound_kg=max(co2_bounds, default=None),
    )
    return merged, row.found_by
