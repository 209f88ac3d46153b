"""The ``draybench`` application: its commands, and how bad input ends one."""

import sys
from importlib import import_module
from io import TextIOWrapper
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from .. import __version__
from ..model import InputError
from .console import BAD_INPUT, guarded_streams, say

# In the order of --help. Each is the function `command` in the module of its name in commands/.
_COMMANDS = (
    *("template", "solve", "replan", "check", "simulate", "pareto", "generate", "convert"),
    *("bench", "report", "tune", "submit", "list"),
)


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
    help="Move containers to and from terminals with the fewest trucks, then the least CO₂.",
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


for name in _COMMANDS:
    app.command(name, cls=_Command)(import_module(f".commands.{name}", __package__).command)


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
