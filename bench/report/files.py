"""Write the report of one or more results folders, or a copy of one that is fit to publish."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from ...model import InputError
from ..harness.bounds import bound_key
from ..harness.storage.old_features import with_features
from ..harness.storage.store import Store
from .analysis.choice import Choice
from .analysis.leaderboard import Leaderboard, rank
from .analysis.merging import merge
from .frames import runs_csv
from .render.figures import CHARTS, SUFFIXES, chart_files, charts_for
from .render.latex import latex_files
from .render.markdown import markdown
from .render.page import page


def build_report(
    folder: str | PathLike[str],
    *others: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    solvers: Sequence[str] = (),
    instances: Sequence[str] = (),
    control: str | None = None,
) -> Leaderboard:
    """Rank the stored runs of the folders in one leaderboard, write it and return it.

    Parameters
    ----------
    output
        Gets ``index.html``, ``leaderboard.md``, ``leaderboard.tex``, ``runs.csv``, ``tables/`` and
        ``figures/``. For one folder it is by default that folder.
    solvers, instances
        Names or patterns of those to compare. By default, all.
    control
        The solver against which each other one is tested. By default, all pairs are tested.

    Raises
    ------
    InputError
        If a folder holds no results, the folders' limits differ, a name matches nothing,
        ``output`` holds other results, or nothing can be written.
    """
    if others and output is None:
        raise InputError("a report on several folders needs an output folder of its own: --output")
    stored = {str(each): Store(Path(each)).results() for each in (folder, *others)}
    results = with_features(merge(stored))
    board = rank(results, Choice(_listed(solvers), _listed(instances), control))
    store = Store(Path(folder if output is None else output))
    if store.holds_results() and (others or not store.folder.samefile(folder)):
        raise InputError(f"{output}: holds other results and their report; choose another --output")
    store.write("runs.csv", runs_csv(board))
    store.write("leaderboard.md", markdown(board))
    drawn = {chart.name: chart_files(chart, board) for chart in charts_for(board)}
    contents: dict[str, bytes | str | None] = {**latex_files(board)}
    for chart in CHARTS:
        for suffix in SUFFIXES:
            contents[f"figures/{chart.name}{suffix}"] = drawn.get(chart.name, {}).get(suffix)
    for name, content in contents.items():
        if content is None:  # An earlier report's file would pass for this one's.
            (store.folder / name).unlink(missing_ok=True)
        else:
            store.write(name, content)
    store.write("index.html", page(board, {name: files[".svg"] for name, files in drawn.items()}))
    return board


def _listed(names: Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def publish(folder: str | PathLike[str], output: str | PathLike[str]) -> Leaderboard:
    """Copy a folder's current suite to ``output`` with its report, and return its ranking.

    The copy has all the records in one file, and no plans or logs. It replaces an earlier copy.

    Raises
    ------
    InputError
        If ``folder`` holds no results, or ``output`` holds runs that are not packed.
    """
    source = Store(Path(folder))
    bounds = [bound_key(instance.fingerprint) for instance in source.results().suite.instances]
    source.pack_into(Store(Path(output)), bounds)
    return build_report(output)
