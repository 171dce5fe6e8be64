from typing import TYPE_CHECKING, Annotated, Any

import typer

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
    seed: Annotated[int, typer.Option(help="Seed of the sensors' noise.")] = 0,
) -> None:
    """Serve an emulated rig that works through its campaign on a fast clock.

    The first line printed is the SOURCE to record from. It runs until Ctrl-C.

    \b
    Example:
      coilrig emulate --rig helical-condenser --tcp 0 --rate 100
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
    notes: list[str] = []  # said later, since the SOURCE must be the first line
    with (
        on_interrupt(stop.set),
        EmulatedDevice(loaded, rate=rate, tcp=tcp, seed=seed)
        if mqtt is None
        else _networked(loaded, mqtt, notes, rate=rate, seed=seed) as device,
    ):
        say(device.source)
        plant = device.plant
        say(
            f"Emulating {device.rig.id} on {device.firmware.runtime}: {len(plant.points)} points "
            f"in {len(plant.points) * plant.steps_a_point / rate:.0f} s, then it stays at the "
            "last. Ctrl-C stops it.",
            stderr=True,
        )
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
