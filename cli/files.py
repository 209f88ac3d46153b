"""A command's files: read with their notes, and written with a message on each."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from .. import dispatch
from ..dispatch.outputs import SUFFIXES, font_warning, has_content
from ..instances import load, load_solution
from ..instances.disk import check_output
from ..instances.files import locate, refuse_unused_columns
from ..model import InputError, Problem, Solution
from ..model.text import counted
from .console import say
from .options import Reading

if TYPE_CHECKING:
    from ..solvers import Front, OnTimeFront

_SLOW_TO_WRITE_TRIPS = 20_000


def check_outputs(
    paths: Sequence[Path], instance: str, plan: Path | None, suffixes: Sequence[str] = SUFFIXES
) -> None:
    """Refuse, before any work, a file that cannot be written or that is one of the inputs."""
    for path in paths:
        check_output(path, suffixes, inputs=filter(None, (locate(instance), plan)))


def check_cards(folder: Path | None) -> None:
    """Do the same for any folder of cards."""
    if folder is not None:
        from ..dispatch.cards import check_folder

        check_folder(folder)


def load_with_notes(
    instance: str, how: Reading, plan: Path | None = None
) -> tuple[Problem, tuple[str, ...]]:
    """Read an instance, and both say and return what its reader assumed.

    Each ``--column`` must be for the instance or for the command's ``plan``.
    """
    notes: list[str] = []
    problem = load(instance, on_note=notes.append, **how)
    refuse_unused_columns([instance, plan], **how)
    for note in notes:
        say(note)
    return problem, tuple(notes)


def load_plan(path: Path, problem: Problem, how: Reading, outdated: bool = False) -> Solution:
    """Read a plan, and say what its reader assumed and if it names another instance."""
    solution = load_solution(path, problem, on_note=say, outdated=outdated, **how)
    if solution.instance not in ("", problem.name):
        say(f"Note: the plan is for an instance named {solution.instance}, not {problem.name}.")
    return solution


def write_report_files(report: dispatch.PlanReport, paths: Sequence[Path]) -> bool:
    """Write each file or say why not, and return whether none failed."""
    in_order = sorted(dict.fromkeys(paths), key=lambda path: SUFFIXES.index(path.suffix.lower()))
    solution = report.result.solution
    remark = "" if solution else ", which says that there is no plan"
    written = []
    for path in in_order:
        if solution and len(solution.trips) > _SLOW_TO_WRITE_TRIPS:
            say(f"Writing {path}")
        if has_content(report, path.suffix.lower()):
            written.append(_write(partial(dispatch.write_report, report), path, remark))
        else:
            say_not_written([path], "There is no plan")
    warn_of_fonts(report.names, paths)
    return all(written)


def write_files_and_cards(
    report: dispatch.PlanReport, paths: list[Path], folder: Path | None
) -> bool:
    """Do the same, and write any cards even if a file has failed."""
    written = write_report_files(report, paths)
    return _write_cards(report, folder) and written


def _write_cards(report: dispatch.PlanReport, folder: Path | None) -> bool:
    """Write any cards, and say what became of older ones."""
    if folder is None:
        return True
    if report.result.solution is None:
        say_not_written([folder], "There is no plan")
        return True
    from ..dispatch.cards import write_card_files

    try:
        cards, withdrawn, copies = write_card_files(report, folder)
    except InputError as error:
        say(f"Error: {error}")
        return False
    say(f"Wrote {counted(len(cards), 'card')} in {folder}")
    for path in withdrawn:
        say(f"{path} was a card of an earlier plan, and now says that it is withdrawn.")
    for path in copies:
        say(f"Warning: {path} is a renamed card of an earlier plan, and was left as it is.")
    return True


def write_front_files(
    problem: Problem, front: "Front | OnTimeFront", paths: Sequence[Path]
) -> bool:
    """Do the same for a front."""
    if not front.points:
        say_not_written(paths, "There is no plan")
        return True
    written = [_write(partial(dispatch.write_front, problem, front), path) for path in paths]
    warn_of_fonts([problem.name], paths)
    return all(written)


def warn_of_fonts(names: Sequence[str], paths: Sequence[Path]) -> None:
    """Say so if these files may show boxes for some of the names."""
    if warning := font_warning(names, paths):
        say(f"Warning: {warning}")


def say_not_written(paths: Sequence[Path], cause: str) -> None:
    """Say that there are no new files, and warn of any older one that could pass for new."""
    for path in paths:
        earlier = "is still that of an earlier run" if os.path.lexists(path) else "was not written"
        say(f"{cause}, so {path} {earlier}.")


def _write(write: Callable[[Path], None], path: Path, remark: str = "") -> bool:
    try:
        write(path)
    except InputError as error:
        say(f"Error: {error}")
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise)
            say_not_written([path], "Writing failed")
        return False
    say(f"Wrote {path}{remark}")
    return True
