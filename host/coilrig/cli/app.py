"""The `coilrig` program: gathers the commands and turns a user's mistake into one message."""

import io
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from coilrig import __version__
from coilrig.cli import commands
from coilrig.errors import CoilrigError


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"coilrig {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """From a double-pipe heat exchanger on a bench to a heat-transfer correlation.

    \b
    Example:
      coilrig demo
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for module in pkgutil.iter_modules(commands.__path__):
        found = import_module(f"{commands.__name__}.{module.name}")
        app.command(module.name, context_settings=getattr(found, "SETTINGS", None))(found.command)
    return app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks some characters
    try:
        build_app()(prog_name="coilrig")
    except (CoilrigError, OSError) as error:
        from coilrig.cli.output import fail

        fail(error)
