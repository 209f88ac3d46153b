"""``draybench template``."""

from os.path import lexists
from pathlib import Path
from typing import Annotated

from typer import Argument

from ...model import InputError
from ..console import say


def command(
    file: Annotated[Path, Argument(readable=False, help="A new .xlsx or .csv file.")],
) -> None:
    """Write a small example yard, to replace with your own orders and quotas."""
    from ...instances import write_template

    if lexists(file):
        raise InputError(f"{file}: exists already, and may hold your work; choose another name")
    write_template(file)
    say(f"Wrote {file}. Replace the example with your own work, and plan it with draybench solve.")
