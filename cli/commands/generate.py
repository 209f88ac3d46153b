"""``draybench generate``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..console import say
from ..options import output_option


def command(
    output: Annotated[Path, output_option("A .json, .csv or .xlsx file to write.")],
    family: Annotated[str, Option(metavar="NAME", help="One from `draybench list`.")] = "day",
    terminals: Annotated[
        int | None, Option(metavar="N", help="By default, a number typical of the family.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same instance.")] = 1,
) -> None:
    """Make a synthetic instance that has a plan."""
    from ...dispatch.cargo import containers_text
    from ...instances import generate, save
    from ...instances.disk import check_output
    from ...instances.files import SUFFIXES

    check_output(output, SUFFIXES)
    problem = generate(family, terminals=terminals, seed=seed)
    save(problem, output)
    say(f"Wrote {output}: {problem.name}, with {containers_text(problem)}")
