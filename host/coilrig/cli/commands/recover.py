from pathlib import Path
from typing import Annotated

import typer

from coilrig.cli.options import JsonOption


def command(
    run: Annotated[
        Path, typer.Argument(metavar="RUN.db", help="A damaged run file, or its -wal file.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="NEW.db", help="A new run file; by default RUN-recovered.db."),
    ] = None,
    rig: Annotated[
        str | None,
        typer.Option("--rig", metavar="RIG", help="The run's rig file, if the stored one is lost."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Copy what can be trusted in a damaged run file into a new one, and say what was lost.

    \b
    Example:
      coilrig recover monday.db

    The damaged file and its -wal file are only read.
    """
    from dataclasses import asdict

    from coilrig.acquire.runfile.recovery import recover
    from coilrig.cli.output import print_json, say, warn
    from coilrig.rig.loader import load_rig

    done = recover(run, out, load_rig(rig) if rig else None)
    for loss in done.losses:
        warn(loss)
    if as_json:
        print_json(asdict(done))
    whole = "" if done.losses else " Nothing shows a loss."
    say(
        f"Recovered {done.samples:,} samples into {done.out}.{whole} "
        f"Next: coilrig analyze {done.out}",
        stderr=as_json,
    )
