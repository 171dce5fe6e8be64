"""The options that choose the emulator's plant, for `emulate` and `demo`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from coilrig.errors import CoilrigError

if TYPE_CHECKING:
    from coilrig.emulator.distributed.effects import Effects
    from coilrig.rig.model import Rig

Distributed = Annotated[
    bool | None,
    typer.Option(
        "--distributed/--lumped",
        help="The plant: local films along the tube, or one correlation.  [default: distributed "
        "if the rig's method is marching, or with any of the next five options]",
        show_default=False,
    ),
]
PressureDrop = Annotated[
    bool | None,
    typer.Option(
        "--pressure-drop/--no-pressure-drop",
        help="Friction and momentum in the tube.  [default: on in the distributed plant]",
        show_default=False,
    ),
]
HeatLoss = Annotated[
    str | None,
    typer.Option(
        metavar="AMOUNT", help='To the room, as "0.6 W/(m K)".  [default: the rig file\'s]'
    ),
]
Fouling = Annotated[
    str | None,
    typer.Option(
        metavar="AMOUNT", help='On the outer area, as "1e-4 m2 K/W".  [default: the rig file\'s]'
    ),
]
Film = Annotated[
    str | None, typer.Option(metavar="LAW", help="The tube's local film law, such as shah.")
]
Friction = Annotated[
    str | None, typer.Option(metavar="LAW", help="The two-phase friction law, such as friedel.")
]
Biased = Annotated[
    bool | None,
    typer.Option(
        "--sensor-bias/--no-sensor-bias",
        help="Put each sensor off, within its limit of error.  [default: on if the rig reconciles]",
        show_default=False,
    ),
]
Seed = Annotated[int, typer.Option(help="Seed of the sensors' noise and biases.")]


def plant_options(
    rig: "Rig",
    *,
    distributed: bool | None,
    pressure_drop: bool | None,
    heat_loss: str | None,
    fouling: str | None,
    film: str | None,
    friction: str | None,
    biased: bool | None,
    seed: int,
) -> dict[str, Any]:
    """Keyword arguments for an EmulatedDevice."""
    from coilrig.emulator.distributed.effects import likely_effects

    given: dict[str, Any] = {
        "pressure_drop": pressure_drop,
        "heat_loss": _amount("--heat-loss", heat_loss, "conductivity"),
        "fouling": _amount("--fouling", fouling, "thermal resistance"),
        "film": film,
        "friction": friction,
    }
    given = {name: value for name, value in given.items() if value is not None}
    if distributed is False and (wanted := [name for name in given if given[name]]):
        option = wanted[0].replace("_", "-")
        raise CoilrigError(f"--{option} needs the distributed plant; leave out --lumped")
    if distributed is None:
        distributed = bool(given) or rig.method.name == "marching"
    return {
        "effects": replace(likely_effects(rig), **given) if distributed else None,
        "biased": rig.method.reconcile if biased is None else biased,
        "seed": seed,
    }


def describe_plant(effects: "Effects | None", biased: bool) -> str:
    sensors = " Each sensor is off, within its limit of error." * biased
    if effects is None:
        return "The plant is lumped, as the consistent method is." + sensors
    parts = [f"the local film {effects.film}" if effects.film else "local films"]
    parts += ["pressure drop"] * effects.pressure_drop
    parts += [f"a loss of {effects.heat_loss:g} W/(m K)"] * bool(effects.heat_loss)
    parts += [f"fouling of {effects.fouling:g} m2 K/W"] * bool(effects.fouling)
    return f"The plant is distributed: {', '.join(parts)}.{sensors}"


def _amount(option: str, text: str | None, dimension: str) -> float | None:
    from coilrig.rig.units import parse_amount

    try:
        return None if text is None else parse_amount(text, dimension).default
    except CoilrigError as error:
        raise CoilrigError(f"{option}: {error}") from error
