from pathlib import Path
from typing import Annotated

import typer

from coilrig.cli.options import JsonOption, RigOption


def command(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where the run, the result and the report go.")
    ] = Path("coilrig-demo"),
    rig: RigOption = "helical-condenser",
    mqtt: Annotated[
        bool, typer.Option("--mqtt", help="Go through an MQTT broker, started on this computer.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Run the whole loop on an emulated rig: record, analyze, push, and check.

    \b
    Example:
      coilrig demo
      coilrig demo --rig double-pipe --out liquid-demo
    """
    from dataclasses import asdict

    from coilrig.cli.output import print_json, progress, say
    from coilrig.demo import RATE, prepare_folder, run_demo
    from coilrig.emulator.device import EmulatedDevice
    from coilrig.emulator.networked import on_own_broker
    from coilrig.rig.loader import load_rig
    from coilrig.views.demo_summary import demo_summary

    loaded = load_rig(rig)
    prepare_folder(out)
    emulated = on_own_broker(loaded, RATE) if mqtt else EmulatedDevice(loaded, rate=RATE, tcp=0)
    with emulated as device, progress() as report:
        say(
            f"Emulating {loaded.id}: {len(device.plant.points)} operating points behind a 34970A, "
            f"with the firmware on {device.firmware.runtime}, at {device.source}.",
            stderr=True,
        )
        outcome = asdict(run_demo(device, device.source, out, report))
    say(demo_summary(outcome), stderr=as_json)
    if as_json:
        print_json(outcome)
