"""One report with a little of everything, built once because drawing is slow."""

import pytest

from draybench.bench.report import build_report
from draybench.dispatch import plotting
from support.reports import AWKWARD_NAME, instance, results, run, save


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """The ranking is colgen, aco, then the solver with the awkward name."""
    runs = [
        run("aco", 34, "paper", runtime_s=9, evaluations=500),
        run("colgen", 30, "paper", runtime_s=10.5, evaluations=9, trucks_bound=29),
        run(AWKWARD_NAME, 31, "paper", trucks_bound=31, peak_memory_mb=None),
        run("absent", on="paper", status="skipped"),
    ]
    for name in (AWKWARD_NAME, "day-10", "day-9", "x", "y"):
        runs += [
            run("aco", 33, name, runtime_s=9, evaluations=500),
            run("colgen", 30, name, runtime_s=10.5),
        ]
        runs += [
            run(AWKWARD_NAME, on=name, status="crashed", message=AWKWARD_NAME, peak_memory_mb=None)
        ]
    names = dict.fromkeys(made.instance for made in runs)
    instances = [instance(name, features={"orders": len(name)}) for name in names]
    path = save(tmp_path_factory.mktemp("results"), results(runs, instances))
    with pytest.MonkeyPatch.context() as patch:  # Embedding a Chinese font is slowest of all.
        patch.setattr(plotting, "_installed_fonts", lambda: ["DejaVu Sans"])
        build_report(path)
    return path
