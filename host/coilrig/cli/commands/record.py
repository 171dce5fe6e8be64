from pathlib import Path
from typing import Annotated

import typer

from coilrig.cli.options import RigOption, SourceArgument
from coilrig.cli.web_options import WebHostOption, WebPortOption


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
    campaign: Annotated[
        bool,
        typer.Option(
            "--campaign",
            help="Be guided through the rig file's plan. `analyze` then uses the points taken.",
        ),
    ] = False,
    web: Annotated[bool, typer.Option("--web", help="Serve a live page.")] = False,
    web_host: WebHostOption = None,
    web_port: WebPortOption = None,
) -> None:
    """Record a device's samples into a run file, until Ctrl-C.

    \b
    Example:
      coilrig record /dev/ttyACM0 --rig rig.toml --out monday.db
      coilrig record COM3 --rig rig.toml --out monday.db --campaign --web
      coilrig record mqtt://lab-broker/+ --rig rigs --out monday

    With + in place of a rig's id, every rig on the broker is recorded: --out is then a folder,
    and --rig one rig file for all or a folder of them.
    """
    from coilrig.acquire.recorder import Recorder
    from coilrig.acquire.sources import open_source
    from coilrig.cli.fleet import is_fleet, record_fleet
    from coilrig.cli.interrupts import on_interrupt
    from coilrig.cli.output import say
    from coilrig.cli.watching import watching, web_of
    from coilrig.errors import CoilrigError
    from coilrig.rig.loader import load_rig

    page = web_of(web, web_host, web_port)
    if is_fleet(source):
        if page or campaign:
            raise CoilrigError("--web and --campaign follow one rig; put its id in place of the +")
        record_fleet(source, rig, out, duration)
        return
    loaded = load_rig(rig)
    recorder = Recorder(open_source(source, loaded), loaded, out)
    try:
        with on_interrupt(recorder.stop), watching(recorder, web=page, campaign=campaign):
            recorder.run(duration)
    finally:
        recorder.discard_if_blank()
    recorder.require_readings()
    say(f"Recorded {recorder.recorded:,} samples into {out}. Next: coilrig analyze {out}")
