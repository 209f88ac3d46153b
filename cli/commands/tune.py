"""``draybench tune``: find a solver's best parameters, and test them against its defaults."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ... import bench
from ..console import say
from ..options import AsJson, Jobs, Scheduler
from ..progress import progress
from .bench import command_line


def command(
    solver: Annotated[str, Argument(help="A solver's name, module:Class, or a label in --suite.")],
    instances: Annotated[
        list[str], Option(metavar="NAME", help="An instance to tune on. May be repeated.")
    ],
    test: Annotated[
        list[str], Option(metavar="NAME", help="Another instance, to test on. May be repeated.")
    ],
    suite: Annotated[
        str | None, Option(metavar="FILE", help="A suite with the solver's table and its ranges.")
    ] = None,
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
    from ...bench.tuning.search import tuning_folder
    from ..leaderboards import show_trial, show_tuning

    folder = tuning_folder(solver, output)
    given = {"instances": instances, "test": test, "trials": trials, "time_limit": time_limit}
    given |= {"evaluations": evaluations, "seeds": seeds, "seed": seed, "suite": suite}
    with progress(folder, lines=False) as on_progress:
        tuning = bench.tune(
            solver,
            parameters={key: value for key, _, value in (s.partition("=") for s in settings or ())},
            output=folder,
            jobs=jobs,
            scheduler=scheduler,
            on_trial=lambda trial: show_trial(trial, trials),
            on_progress=on_progress,
            command=command_line("tune", solver, set=settings, **given),
            **given,
        )
    if as_json:
        keys = "solver", "parameters", "default_gap", "tuned_gap"
        print(json.dumps({key: getattr(tuning, key) for key in keys}))
    else:
        show_tuning(tuning)
    say(f"The report on the test instances is {folder / 'index.html'}")
