"""The options of the live page."""

from typing import Annotated

import typer

WebHostOption = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="Serve the page on this address of this computer, or 0.0.0.0 for all, so that a "
        "phone can reach it. Implies --web.  [default: 127.0.0.1]",
    ),
]
WebPortOption = Annotated[
    int | None,
    typer.Option(
        metavar="PORT",
        min=0,
        max=65535,
        help="Serve the page on this port. Implies --web.  [default: 8737, or any free one]",
    ),
]
