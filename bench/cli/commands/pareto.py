"""``draybench pareto``."""

from typing import Annotated

from typer import Option

from ..console import INTERRUPTED, NO_PLAN, say
from ..options import AsJson, Instance, Paths, output_option
from ..watchdog import ctrl_c_deferred, leave, reserved_stdout


def command(
    instance: Instance,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for all fleets together.")] = 60,
    outputs: Annotated[
        Paths, output_option("A plot (.png, .svg, .pdf) or a table (.csv, .json). May be repeated.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the least CO₂ for each size of fleet: what would one more truck save?"""
    from ....instances import load
    from ....instances.disk import check_output
    from ....instances.files import locate
    from ...dispatch.front import FRONT_SUFFIXES, front_to_dict, write_front
    from ..planning import warn_of_fonts, watched_pareto
    from ..views import front_remarks, show_front, show_json

    for path in outputs or []:
        check_output(path, FRONT_SUFFIXES, inputs=[locate(instance)])
    with reserved_stdout():
        problem = load(instance, on_note=say)
        front, interrupted = watched_pareto(problem, time_limit)
        with ctrl_c_deferred():
            paths = outputs if outputs and front.points else []
            for path in paths:
                write_front(problem, front, path)
                say(f"Wrote {path}")
            warn_of_fonts([problem.name], paths)
            if as_json:
                show_json(front_to_dict(problem, front))
            else:
                show_front(front)
            for remark in front_remarks(front):
                say(remark)
        leave(INTERRUPTED if interrupted else 0 if front.points else NO_PLAN)
