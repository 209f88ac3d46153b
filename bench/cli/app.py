"""The commands, in the order that ``--help`` shows them."""

import sys
from io import TextIOWrapper

import typer

from ...model import InputError
from .commands import (
    bench,
    check,
    convert,
    generate,
    listing,
    pareto,
    report,
    simulate,
    solve,
    submit,
    template,
    tune,
)
from .console import BAD_INPUT, say

app = typer.Typer(
    help="Deliver containers to port terminals with the fewest trucks, then the least CO₂.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command("template")(template.command)
app.command("solve")(solve.command)
app.command("check")(check.command)
app.command("simulate")(simulate.command)
app.command("pareto")(pareto.command)
app.command("generate")(generate.command)
app.command("convert")(convert.command)
app.command("bench")(bench.command)
app.command("report")(report.command)
app.command("tune")(tune.command)
app.command("submit")(submit.command)
app.command("list")(listing.command)


def run() -> None:
    """Run a command, turning bad input into a message and an exit status."""
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every code page can spell CO₂.
    try:
        app()
    except InputError as error:
        for fault in error.faults:
            say(f"Error: {fault}")
        sys.exit(BAD_INPUT)
