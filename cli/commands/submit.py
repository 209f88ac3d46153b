"""``draybench submit``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..console import NO_PLAN, out, say
from ..options import Columns, Encoding, reading


def command(
    instance: Annotated[str, Argument(help="The name of a built-in instance.")],
    plan: Annotated[Path, Argument(help="A plan file, with or without a certificate.")],
    by: Annotated[str, Option(metavar="NAME", help="The method or the people to credit.")],
    trust_bounds: Annotated[
        bool,
        Option(
            "--trust-bounds",
            help="Also keep bounds beyond the certificate: only for draybench's exact solvers.",
        ),
    ] = False,
    columns: Columns = None,
    encoding: Encoding = None,
) -> None:
    """Enter a better plan or certificate in the best-known table of a checkout."""
    from ...instances import RejectedError, load, load_solution, submit
    from ...instances.best_known_table import TABLE
    from ...instances.files import refuse_unused_columns

    how = reading(columns, encoding)
    refuse_unused_columns([plan], **how)
    solution = load_solution(plan, load(instance), on_note=say, **how)
    try:
        known = submit(instance, solution, by, trust_bounds=trust_bounds)
    except RejectedError as error:
        say(str(error))
        raise Exit(NO_PLAN) from None
    bound = f"at least {known.trucks_bound} are needed"
    out.print(f"{instance}: {known.trucks} trucks and {known.co2_kg:,.2f} kg; {bound}.")
    say(f"Wrote {TABLE} and the plan behind it. Commit both, and open a pull request.")
