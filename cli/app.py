"""The commands, in the order that ``--help`` shows them."""

import sys
from io import TextIOWrapper
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from .. import __version__
from ..model import InputError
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
from .console import BAD_INPUT, guarded_streams, say


class _PlainFlags:
    """Keeps Typer from showing ``<bool>`` after a flag, which takes no value."""

    def get_params(self, ctx: Any) -> list[Any]:
        parameters = super().get_params(ctx)  # pyright: ignore[reportAttributeAccessIssue]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
        return parameters


class _Command(_PlainFlags, TyperCommand):
    pass


class _Group(_PlainFlags, TyperGroup):
    pass


app = typer.Typer(
    cls=_Group,
    help="Deliver containers to port terminals with the fewest trucks, then the least CO₂.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"draybench {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


for name, module in {
    "template": template,
    "solve": solve,
    "check": check,
    "simulate": simulate,
    "pareto": pareto,
    "generate": generate,
    "convert": convert,
    "bench": bench,
    "report": report,
    "tune": tune,
    "submit": submit,
    "list": listing,
}.items():
    app.command(name, cls=_Command)(module.command)


def run() -> None:
    """Run a command, turning bad input into a message and an exit status."""
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every code page can spell CO₂.
    with guarded_streams():
        try:
            app()
        except InputError as error:
            for fault in error.faults:
                say(f"Error: {fault}")
            sys.exit(BAD_INPUT)
