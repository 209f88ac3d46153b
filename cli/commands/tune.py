"""``draybench tune``: find a solver's best parameters, and test them against its defaults."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ...model.text import printable
from ..console import out, say
from ..options import AsJson
from ..progress import progress
from .bench import Jobs, Scheduler, command_line

if TYPE_CHECKING:
    from ...bench.tuning import Trial, Tuning


def command(
    solver: Annotated[str, Argument(help="A solver's name, or module:Class.")],
    instances: Annotated[
        list[str], Option(metavar="NAME", help="An instance to tune on. May be repeated.")
    ],
    test: Annotated[
        list[str], Option(metavar="NAME", help="Another instance, to test on. May be repeated.")
    ],
    trials: Annotated[int, Option(metavar="N", help="Settings to try, the defaults first.")] = 30,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for each run.")] = 10,
    evaluations: Annotated[
        int | None, Option(metavar="N", help="Evaluations for each run, if the solver counts them.")
    ] = None,
    seeds: Annotated[int, Option(metavar="N", help="Runs of a setting on each instance.")] = 1,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A parameter to set, not tune. May be repeated."),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The seed of the search for settings.")] = 1,
    output: Annotated[
        Path | None,
        Option(metavar="DIR", help="The results folder.", show_default="runs/tune-SOLVER"),
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Tune a solver, and test it on other instances. Run it again to resume."""
    from ...bench.report.render.tables import percent
    from ...bench.tuning.search import tune, tuning_folder
    from ...bench.tuning.summary import toml

    def on_trial(trial: "Trial") -> None:
        found = "refused" if trial.gap is None else f"gap {percent(trial.gap, 2)}"
        say(f"[{trial.number}/{trials}] {toml(trial.parameters)}: {found}. {trial.message}".strip())

    folder = tuning_folder(solver, output)
    given = {"instances": instances, "test": test, "trials": trials, "time_limit": time_limit}
    given |= {"evaluations": evaluations, "seeds": seeds, "seed": seed}
    with progress(folder, lines=False) as on_progress:
        tuning = tune(
            solver,
            parameters={key: value for key, _, value in (s.partition("=") for s in settings or ())},
            output=folder,
            jobs=jobs,
            scheduler=scheduler,
            on_trial=on_trial,
            on_progress=on_progress,
            command=command_line("tune", solver, set=settings, **given),
            **given,
        )
    if as_json:
        keys = "solver", "parameters", "default_gap", "tuned_gap"
        print(json.dumps({key: getattr(tuning, key) for key in keys}))
    else:
        _show(tuning)
    say(f"The report on the test instances is {folder / 'index.html'}")


def _show(tuning: "Tuning") -> None:
    from ...bench.report.render import notes
    from ...bench.report.render.tables import percent

    board = tuning.leaderboard
    first = tuning.trials[0]
    best = tuning.best
    for alert in notes.alerts(board):
        out.print(printable(alert), style="bold red")
    out.print(f"{'Penalised gap':<18}{'Default':>9}{'Tuned':>9}", style="bold")
    rows = {"Training": (first.gap, best.gap), "Test": (tuning.default_gap, tuning.tuned_gap)}
    for name, gaps in rows.items():
        out.print(f"{name + ' instances':<18}" + "".join(f"{percent(g or 0, 2):>9}" for g in gaps))
    out.print()
    if best is first:
        out.print("No trial beat the defaults.")
    else:
        if tuning.tuned_gap > tuning.default_gap:
            out.print("The gain did not carry over: the defaults did better in the test.")
        out.print(notes.significance(board))
    out.print("\nPaste this into a suite:\n")
    out.print(printable(tuning.suite_lines()), soft_wrap=True, end="")
