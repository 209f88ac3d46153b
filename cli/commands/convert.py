"""``draybench convert``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ... import bench
from ...model import InputError
from ..console import say
from ..options import Columns, Encoding, Instance, reading


def command(
    instance: Instance,
    file: Annotated[
        Path, Argument(help="The file to write: .json, .csv, .xlsx, .slots, .mps or .lp.")
    ],
    columns: Columns = None,
    encoding: Encoding = None,
    model: Annotated[
        str | None,
        Option(metavar="paper|flow", help="The program in .mps or .lp.", show_default="paper"),
    ] = None,
) -> None:
    """Write an instance in another form, or as an integer program for another solver."""
    from ...bench.model_files import MODEL_SUFFIXES
    from ...instances import save, write_slots
    from ...instances.disk import check_output
    from ...instances.files import SUFFIXES, locate
    from ..files import load_with_notes

    check_output(file, [*SUFFIXES, ".slots", *MODEL_SUFFIXES], inputs=[locate(instance)])
    is_model = file.suffix.lower() in MODEL_SUFFIXES
    if model is not None and not is_model:
        raise InputError(f"{file}: --model goes with a name that ends in .mps or .lp")
    problem, _ = load_with_notes(instance, reading(columns, encoding))
    if is_model:
        bench.write_model(problem, file, "paper" if model is None else model)
    elif file.suffix.lower() == ".slots":
        write_slots(problem, file)
    else:
        save(problem, file)
    say(f"Wrote {file}")
