from typing import TYPE_CHECKING, Annotated, Any

import typer

from coilrig.cli import plant_options as plant
from coilrig.cli.options import RigOption

if TYPE_CHECKING:
    from coilrig.emulator.device import EmulatedDevice
    from coilrig.rig.model import Rig


def command(
    rig: RigOption,
    tcp: Annotated[
        int | None,
        typer.Option(metavar="PORT", help="Serve on this loopback port; 0 picks a free one."),
    ] = None,
    mqtt: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="Join the broker at mqtt[s]://host:port. A closing /ID replaces the rig's id.",
        ),
    ] = None,
    rate: Annotated[
        float, typer.Option(metavar="HZ", help="Samples a second of wall time.")
    ] = 20.0,
    seed: plant.Seed = 0,
    distributed: plant.Distributed = None,
    pressure_drop: plant.PressureDrop = None,
    heat_loss: plant.HeatLoss = None,
    fouling: plant.Fouling = None,
    film: plant.Film = None,
    friction: plant.Friction = None,
    sensor_bias: plant.Biased = None,
) -> None:
    """Serve an emulated rig that works through its campaign on a fast clock.

    The first line printed is the SOURCE to record from. It runs until Ctrl-C.

    \b
    Example:
      coilrig emulate --rig helical-condenser --tcp 0 --rate 100
      coilrig emulate --rig double-pipe --fouling "1.5e-4 m2 K/W"
      coilrig emulate --rig helical-condenser --mqtt mqtt://127.0.0.1:1883/bench-2
    """
    import threading

    from coilrig.cli.interrupts import on_interrupt
    from coilrig.cli.output import say, warn
    from coilrig.emulator.device import EmulatedDevice
    from coilrig.errors import CoilrigError
    from coilrig.rig.loader import load_rig

    if mqtt is not None and tcp is not None:
        raise CoilrigError("give --tcp or --mqtt, not both")
    loaded, stop = load_rig(rig), threading.Event()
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
    notes: list[str] = []  # said later, since the SOURCE must be the first line
    with (
        on_interrupt(stop.set),
        EmulatedDevice(loaded, rate=rate, tcp=tcp, **options)
        if mqtt is None
        else _networked(loaded, mqtt, notes, rate=rate, **options) as device,
    ):
        say(device.source)
        points, steps = len(device.plant.points), device.plant.steps_a_point
        say(
            f"Emulating {device.rig.id} on {device.firmware.runtime}: {points} points "
            f"in {points * steps / rate:.0f} s, then it stays at the "
            "last. Ctrl-C stops it.",
            stderr=True,
        )
        say(plant.describe_plant(options["effects"], options["biased"]), stderr=True)
        if device.rack.moved:
            moved = ", ".join(device.rack.moved)
            say(f"The channels of {moved} are read through an emulated 34970A.", stderr=True)
        for note in notes:
            warn(note)
        while not stop.wait(0.2):
            device.check()


def _networked(rig: "Rig", url: str, notes: list[str], **options: Any) -> "EmulatedDevice":
    from coilrig.acquire.secrets import check_rig_id, store_login
    from coilrig.acquire.transports.base import LinkDown
    from coilrig.acquire.transports.broker import BrokerRefused
    from coilrig.emulator.networked import NetworkedDevice, check_id_is_free
    from coilrig.rig.network import parse_mqtt_url

    broker, named = parse_mqtt_url(url)
    rig_id = check_rig_id(named or rig.id)
    try:
        check_id_is_free(broker, rig_id)
    except BrokerRefused:
        raise
    except LinkDown as error:
        notes.append(f"{error}. The device keeps trying, and keeps its samples")
    store_login(broker)  # the SOURCE leaves the password out, and must work as printed
    return NetworkedDevice(rig, broker, rig_id=rig_id, tcp=0, **options)
