from typing import Annotated

import typer

from coilrig.cli.options import RigOption


def command(
    rig: RigOption,
    tcp: Annotated[
        int | None,
        typer.Option(metavar="PORT", help="Serve on this loopback port; 0 picks a free one."),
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
    """
    import threading

    from coilrig.cli.interrupts import on_interrupt
    from coilrig.cli.output import say
    from coilrig.emulator.device import EmulatedDevice
    from coilrig.rig.loader import load_rig

    stop = threading.Event()
    with (
        on_interrupt(stop.set),
        EmulatedDevice(load_rig(rig), rate=rate, tcp=tcp, seed=seed) as device,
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
        while not stop.wait(0.2):
            device.check()
