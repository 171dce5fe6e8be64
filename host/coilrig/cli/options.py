"""Arguments and options that several commands share."""

from typing import Annotated

import typer

RIG_HELP = "A rig file, or a preset that `coilrig init --help` lists."

RigOption = Annotated[str, typer.Option("--rig", metavar="RIG", help=RIG_HELP)]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print one JSON document; all else goes to standard error.")
]
SourceArgument = Annotated[
    str,
    typer.Argument(
        metavar="SOURCE",
        help="A port (COM3, /dev/ttyACM0), a pyserial URL, mqtt[s]://host:port/RIG_ID, "
        "34970a:PORT, 34972a:HOST, daq970a:HOST or a VISA address.",
    ),
]
DirectRigOption = Annotated[
    str | None,
    typer.Option(
        "--rig", metavar="RIG", help="The rig file; an instrument with no board needs it."
    ),
]
