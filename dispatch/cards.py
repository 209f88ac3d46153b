"""A folder with a card for each driver: one page that can be sent alone and read on a phone.

A card holds its own file name. That tells it from the user's files, renamed copies included,
which are never touched.
"""

import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ..instances.disk import check_output, write_atomically
from ..model import InputError, Problem, Solution
from ..solvers import Result
from .plan_report import PlanReport
from .planning import report_on_plan
from .roster import driver_of
from .templating import fill_for_report

_STAMP = re.compile(r'<meta name="draybench-(card|withdrawn-card)" content="([^"]*)">')
_STAMP_WITHIN_BYTES = 1000
_LONGEST_STEM = 56  # At four bytes a letter, a name still fits in 255.


class CardFiles(NamedTuple):
    """The new ``cards`` by truck name, the older ones ``withdrawn``, and users' ``copies``."""

    cards: dict[str, Path]
    withdrawn: list[Path]
    copies: list[Path]


class _Stamp(NamedTuple):
    is_withdrawn: bool
    is_renamed: bool


def write_cards(
    problem: Problem, plan: Result | Solution, folder: str | Path, *, partial: bool = False
) -> dict[str, Path]:
    """Check a plan, write a card for each driver with a trip, and return the files by truck name.

    The cards of a replan say what has changed, and a driver who lost every trip gets one too.

    Parameters
    ----------
    plan, partial
        As for `write_plan`.
    folder
        It is made if need be. A card of an earlier plan in it is replaced, or else overwritten by
        a notice that it is withdrawn. No other file is changed.

    Raises
    ------
    InputError
        If the plan breaks a rule, there is none, or a card cannot be written.
    """
    report = report_on_plan(problem, plan, partial=partial, thorough=False)
    return write_card_files(report, Path(folder)).cards


def check_folder(folder: Path) -> None:
    """Raise an `InputError` now, before any work, if ``folder`` cannot take cards."""
    exists = os.path.lexists(folder)
    if exists and not os.path.isdir(folder):  # noqa: PTH112 (Path.is_dir can raise)
        raise InputError(f"{folder}: cannot be written: it is not a folder")
    trial = folder / f"{os.urandom(8).hex()}.html" if exists else folder
    try:
        check_output(trial, [trial.suffix.lower()])
    except InputError as error:
        raise InputError(str(error).replace(str(trial), str(folder), 1)) from None


def write_card_files(report: PlanReport, folder: Path) -> CardFiles:
    """Write a report's cards. One that fails does not stop the others."""
    if report.result.solution is None:
        raise InputError(f"{folder}: there is no plan to write. {report.result.message}".strip())
    check_folder(folder)
    try:
        folder.mkdir(exist_ok=True)
        stamps = {path: _stamp_of(path) for path in sorted(folder.iterdir())}
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {str(error.strerror).lower()}") from None
    ours = {path for path, stamp in stamps.items() if stamp and not stamp.is_renamed}
    paths = dict(_card_paths(report, folder, ours, stamps.keys() - ours))
    earlier = [path for path, stamp in stamps.items() if stamp and not stamp.is_withdrawn]
    withdrawn = sorted(ours.intersection(earlier).difference(paths.values()))
    days = {day.truck: day for day in report.days}
    trucks = {path: truck for truck, path in paths.items()}
    written = f"{datetime.now():%Y-%m-%d %H:%M}"
    faults = []
    for path, truck in (dict.fromkeys(withdrawn) | trucks).items():
        own = {"truck": truck, "day": truck and days.get(truck), "file": path.name}
        html = fill_for_report("card-alone.html", report, written=written, **own)
        try:
            write_atomically(path, html)
        except InputError as error:
            faults.append(f"{error}; it is still an earlier plan's" if path in ours else str(error))
    if faults:
        raise InputError(*faults)
    cards = {report.truck_name(truck): path for truck, path in paths.items()}
    return CardFiles(cards, withdrawn, [path for path in earlier if path not in ours])


def _card_paths(
    report: PlanReport, folder: Path, ours: set[Path], others: set[Path]
) -> Iterator[tuple[int, Path]]:
    """Yield each truck's file. Names differ by more than case, and from the user's files."""
    existing = {_folded(path.name): path for path in ours}
    taken = {_folded(path.name) for path in others}
    for truck in *report.shifts, *report.drivers_without_trips:
        stem = _stem(f"{report.truck_name(truck)} {driver_of(report.problem, truck)}")
        names = (f"{stem}.html" if n == 1 else f"{stem}_{n}.html" for n in count(1))
        name = next(name for name in names if _folded(name) not in taken)
        taken.add(_folded(name))
        yield truck, existing.get(_folded(name), folder / name)


def _stem(names: str) -> str:
    """Keep only letters and digits. The word in front rules out Windows' names, such as CON."""
    kept = (letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in names)
    words = "".join(kept).split()
    if not (words and words[0].casefold().startswith("truck")):
        words.insert(0, "truck")
    return "-".join(words)[:_LONGEST_STEM].rstrip("-")


def _folded(name: str) -> str:
    """Return what a file's name is to Windows and macOS."""
    return unicodedata.normalize("NFD", name).casefold()


def _stamp_of(path: Path) -> _Stamp | None:
    with suppress(OSError):
        if path.suffix == ".html" and path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                found = _STAMP.search(file.read(_STAMP_WITHIN_BYTES).decode(errors="replace"))
            if found:
                return _Stamp(found[1] != "card", _folded(found[2]) != _folded(path.name))
    return None
