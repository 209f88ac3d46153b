"""``draybench pareto``."""

from enum import Enum
from functools import partial
from typing import Annotated

from typer import Option

from ...model import InputError
from ..console import BAD_INPUT, INTERRUPTED, NO_PLAN, out, say
from ..options import (
    AsJson,
    Columns,
    DriveCv,
    Encoding,
    Grace,
    Instance,
    Paths,
    Seed,
    TerminalCv,
    Threads,
    given_delays,
    output_option,
    reading,
)
from ..watchdog import ctrl_c_deferred, leave, reserved_stdout


class Against(Enum):
    """What more trucks are to buy."""

    CO2 = "co2"
    ON_TIME = "on-time"


def command(
    instance: Instance,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for all fleets together.")] = 60,
    outputs: Annotated[
        Paths, output_option("A plot (.png, .svg, .pdf) or a table (.csv, .json). May be repeated.")
    ] = None,
    as_json: AsJson = False,
    against: Annotated[
        Against, Option(help="Less CO₂, or more trips on time despite delays.")
    ] = Against.CO2,
    seed: Seed = 1,
    threads: Threads = None,
    drive_cv: DriveCv = None,
    terminal_cv: TerminalCv = None,
    grace: Grace = None,
    columns: Columns = None,
    encoding: Encoding = None,
) -> None:
    """Show what one more truck would buy: less CO₂, or more trips on time."""
    from ...dispatch.front import (
        FRONT_SUFFIXES,
        front_remarks,
        front_table,
        front_to_dict,
        render_front,
    )
    from ...instances import load
    from ...instances.disk import check_output
    from ...instances.files import locate
    from ...solvers import Delays
    from ..planning import warn_of_fonts, watched_front, write_file
    from ..views import show_json, table

    delays = given_delays(drive_cv, terminal_cv, grace)
    if against is Against.ON_TIME:
        delays = delays or Delays()
    elif delays:
        raise InputError("--drive-cv, --terminal-cv and --grace need --against on-time")
    paths = list(dict.fromkeys(outputs or []))
    for path in paths:
        check_output(path, FRONT_SUFFIXES, inputs=[locate(instance)])
    with reserved_stdout():
        problem = load(instance, on_note=say, **reading(columns, encoding))
        front, interrupted = watched_front(problem, time_limit, delays, seed=seed, threads=threads)
        with ctrl_c_deferred() as pressed:
            written = [
                write_file(path, partial(render_front, problem, front, path.suffix.lower()))
                for path in paths
            ]
            warn_of_fonts([problem.name], paths if front.points else [])
            if as_json:
                show_json(front_to_dict(problem, front))
            elif front.points:
                fleets = front_table(front)
                out.print(table(fleets.header, fleets.rows))
            for remark in front_remarks(front):
                say(remark)
        if interrupted or pressed.is_set():
            leave(INTERRUPTED)
        leave(BAD_INPUT if not all(written) else 0 if front.points else NO_PLAN)
