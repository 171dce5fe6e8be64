from pathlib import Path
from typing import Annotated

import typer

from coilrig.cli.options import RigOption, SourceArgument


def command(
    source: SourceArgument,
    rig: RigOption,
    out: Annotated[
        Path, typer.Option(metavar="RUN.db", help="The run file; an existing one is continued.")
    ],
    duration: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", min=0, help="Stop after this much wall time."),
    ] = None,
) -> None:
    """Record a device's samples into a run file, until Ctrl-C.

    \b
    Example:
      coilrig record /dev/ttyACM0 --rig rig.toml --out monday.db
      coilrig record mqtt://lab-broker/+ --rig rigs --out monday

    With + in place of a rig's id, every rig on the broker is recorded: --out is then a folder,
    and --rig one rig file for all or a folder of them.
    """
    from coilrig.acquire.recorder import Recorder
    from coilrig.acquire.sources import open_source
    from coilrig.cli.fleet import is_fleet, record_fleet
    from coilrig.cli.interrupts import on_interrupt
    from coilrig.cli.output import say, warn
    from coilrig.rig.loader import load_rig

    if is_fleet(source):
        record_fleet(source, rig, out, duration)
        return
    loaded = load_rig(rig)
    recorder = Recorder(open_source(source, loaded), loaded, out)
    recorder.on_note = warn
    with on_interrupt(recorder.stop):
        recorder.run(duration)
    say(f"Recorded {recorder.recorded:,} samples into {out}. Next: coilrig analyze {out}")
