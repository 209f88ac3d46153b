"""``draybench pareto``."""

from enum import Enum
from typing import Annotated

from typer import Option

from ...model import InputError
from .. import options
from ..console import exit_status
from ..watchdog import ctrl_c_deferred, leave, reserved_stdout

_OUTPUTS = "A plot (.png, .svg, .pdf) or a table (.csv, .json). May be repeated."


class Against(Enum):
    """What more trucks are to buy."""

    CO2 = "co2"
    ON_TIME = "on-time"


def command(
    instance: options.Instance,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for all fleets together.")] = 60,
    outputs: Annotated[options.Paths, options.output_option(_OUTPUTS)] = None,
    as_json: options.AsJson = False,
    against: Annotated[
        Against, Option(help="Less CO₂, or more trips on time despite delays.")
    ] = Against.CO2,
    seed: options.Seed = 1,
    threads: options.Threads = None,
    drive_cv: options.DriveCv = None,
    terminal_cv: options.TerminalCv = None,
    grace: options.Grace = None,
    columns: options.Columns = None,
    encoding: options.Encoding = None,
) -> None:
    """Show what one more truck would buy: less CO₂, or more trips on time."""
    from ...dispatch.front import FRONT_SUFFIXES
    from ...solvers import Delays
    from .. import files
    from ..views import show_front
    from ..watched_runs import watched_front

    delays = options.given_delays(drive_cv, terminal_cv, grace)
    if against is Against.ON_TIME:
        delays = delays or Delays()
    elif delays:
        raise InputError("--drive-cv, --terminal-cv and --grace need --against on-time")
    paths = list(dict.fromkeys(outputs or []))
    files.check_outputs(paths, instance, None, FRONT_SUFFIXES)
    with reserved_stdout():
        problem, _ = files.load_with_notes(instance, options.reading(columns, encoding))
        front, interrupted = watched_front(problem, time_limit, delays, seed=seed, threads=threads)
        with ctrl_c_deferred() as pressed:
            written = files.write_front_files(problem, front, paths)
            show_front(problem, front, as_json)
        leave(exit_status(interrupted or pressed.is_set(), written, found=bool(front.points)))
