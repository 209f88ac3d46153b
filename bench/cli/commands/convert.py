"""``draybench convert``."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ..console import say
from ..options import Columns, Encoding, Instance, reading


def command(
    instance: Instance,
    file: Annotated[Path, Argument(help="The file to write: .json, .csv or .xlsx.")],
    columns: Columns = None,
    encoding: Encoding = None,
) -> None:
    """Write an instance in another form."""
    from ....instances.disk import check_output
    from ....instances.files import SUFFIXES, load, locate, save

    check_output(file, SUFFIXES, inputs=[locate(instance)])
    save(load(instance, on_note=say, **reading(columns, encoding)), file)
    say(f"Wrote {file}")
