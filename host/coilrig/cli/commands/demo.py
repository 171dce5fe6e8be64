from pathlib import Path
from typing import Annotated

import typer

from coilrig.cli import plant_options as plant
from coilrig.cli.options import JsonOption, RigOption
from coilrig.cli.web_options import WebHostOption, WebPortOption

_WATCHABLE_RATE = 16.0  # six seconds for each of the presets' points


def command(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where the run, the result and the report go.")
    ] = Path("coilrig-demo"),
    rig: RigOption = "helical-condenser",
    mqtt: Annotated[
        bool, typer.Option("--mqtt", help="Go through an MQTT broker, started on this computer.")
    ] = False,
    web: Annotated[
        bool, typer.Option("--web", help="Show the live page, at a pace that can be followed.")
    ] = False,
    web_host: WebHostOption = None,
    web_port: WebPortOption = None,
    rate: Annotated[
        float | None,
        typer.Option(
            metavar="HZ", help="Samples a second of wall time.  [default: 400; 16 with --web]"
        ),
    ] = None,
    as_json: JsonOption = False,
    seed: plant.Seed = 0,
    distributed: plant.Distributed = None,
    pressure_drop: plant.PressureDrop = None,
    heat_loss: plant.HeatLoss = None,
    fouling: plant.Fouling = None,
    film: plant.Film = None,
    friction: plant.Friction = None,
    sensor_bias: plant.Biased = None,
) -> None:
    """Run the whole loop on an emulated rig: record, analyze, push, and check.

    \b
    Example:
      coilrig demo --rig steam-condenser
      coilrig demo
      coilrig demo --web
      coilrig demo --rig double-pipe --out liquid-demo
    """
    from contextlib import ExitStack, nullcontext

    from coilrig.cli.output import print_json, progress, say
    from coilrig.cli.watching import showing_demo, web_of
    from coilrig.demo import RATE, prepare_folder, run_demo
    from coilrig.emulator.device import EmulatedDevice
    from coilrig.emulator.networked import on_own_broker
    from coilrig.rig.loader import load_rig
    from coilrig.views.demo_summary import demo_summary

    loaded = load_rig(rig)
    options = plant.plant_options(
        loaded,
        distributed=distributed,
        pressure_drop=pressure_drop,
        heat_loss=heat_loss,
        fouling=fouling,
        film=film,
        friction=friction,
        biased=sensor_bias,
        seed=seed,
    )
    prepare_folder(out)
    page = web_of(web, web_host, web_port)
    if rate is None:
        rate = _WATCHABLE_RATE if page else RATE
    emulated = (
        on_own_broker(loaded, rate, **options)
        if mqtt
        else EmulatedDevice(loaded, rate=rate, tcp=0, **options)
    )
    with ExitStack() as stack, emulated as device, progress() as report:
        say(
            f"Emulating {loaded.id}: {len(device.plant.points)} operating points behind a 34970A, "
            f"with the firmware on {device.firmware.runtime}, at {device.source}.",
            stderr=True,
        )
        say(plant.describe_plant(options["effects"], options["biased"]), stderr=True)
        outcome = run_demo(
            device,
            device.source,
            out,
            report,
            lambda recorder: showing_demo(recorder, page, stack) if page else nullcontext(),
        ).document()
    say(demo_summary(outcome), stderr=as_json)
    if as_json:
        print_json(outcome)
