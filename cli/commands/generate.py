"""``draybench generate``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..console import say
from ..options import output_option


def _feature(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="Features to set")


def command(
    output: Annotated[Path, output_option("A .json, .csv or .xlsx file to write.")],
    family: Annotated[str, Option(metavar="NAME", help="One from `draybench list`.")] = "day",
    terminals: Annotated[
        int | None, Option(metavar="N", help="By default, a number typical of the family.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same instance.")] = 1,
    tightness: Annotated[
        float | None, _feature("SHARE", "The share of the places that are needed, from 0.05 to 1.")
    ] = None,
    window_min: Annotated[int | None, _feature("MINUTES", "The width of every window.")] = None,
    import_share: Annotated[
        float | None, _feature("SHARE", "The share of imports, from 0 to 1. Most can pair at 0.5.")
    ] = None,
    trip_min: Annotated[int | None, _feature("MINUTES", "The length of the mean trip.")] = None,
) -> None:
    """Make a synthetic instance that has a plan."""
    from ...dispatch.cargo import containers_text
    from ...instances import generate, save
    from ...instances.disk import check_output
    from ...instances.files import SUFFIXES

    check_output(output, SUFFIXES)
    problem = generate(
        family,
        terminals=terminals,
        seed=seed,
        tightness=tightness,
        window_min=window_min,
        import_share=import_share,
        trip_min=trip_min,
    )
    save(problem, output)
    say(f"Wrote {output}: {problem.name}, with {containers_text(problem)}")
