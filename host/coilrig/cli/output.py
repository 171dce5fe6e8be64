"""What commands print. Users' text is never read as markup or as terminal control codes."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from coilrig.text import printable, to_json


def console(*, stderr: bool = False) -> Console:
    """A console for people. Pass `stderr=as_json` to keep standard output for the JSON."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(message: str, *, stderr: bool = False) -> None:
    # In one piece with its line end, or two threads' messages can share a line.
    print(f"{printable(message)}\n", end="", file=sys.stderr if stderr else sys.stdout, flush=True)


def warn(message: str) -> None:
    say(f"warning: {message}", stderr=True)


def print_json(document: Any) -> None:
    print(to_json(document), flush=True)


def fail(error: Exception) -> NoReturn:
    message = str(error)
    if isinstance(error, OSError) and error.filename:
        message = f"{error.filename}: {error.strerror}. Check the path and its permissions."
    say(f"error: {message}", stderr=True)
    sys.exit(1)


@contextmanager
def progress() -> Iterator[Callable[[str, float | None], None]]:
    """Yield `report(what, fraction)`, which draws a bar on a terminal and nothing elsewhere."""
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    screen = console(stderr=True)
    with Progress(
        *columns,
        console=screen,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        disable=not sys.stderr.isatty(),
    ) as bar:
        task = bar.add_task("", total=None)

        def report(what: str, fraction: float | None) -> None:
            total = None if fraction is None else 1.0
            bar.update(task, description=printable(what), total=total, completed=fraction or 0.0)

        yield report
