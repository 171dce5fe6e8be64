from typing import Annotated

import typer

from coilrig.cli.options import SourceArgument

SETTINGS = {"ignore_unknown_options": True}  # so that a value may be negative


def command(
    source: SourceArgument,
    quantity: Annotated[str, typer.Argument(help="A channel whose source is `manual`.")],
    value: Annotated[str, typer.Argument(help="The reading, in the channel's own unit.")],
) -> None:
    """Give the device a value that is read by hand, such as a rotameter's.

    \b
    Example:
      coilrig set mqtt://lab-broker/condenser flow_annulus 5.5
    """
    from coilrig.acquire.client import Client
    from coilrig.acquire.sources import open_source, require_controller
    from coilrig.cli.output import say
    from coilrig.rig import quantities
    from coilrig.rig.units import parse_number

    quantities.quantity(quantity)
    require_controller(source)
    number = parse_number(value)
    with Client(open_source(source)) as client:
        client.command(f"set {quantity} {number!r}")
    say(f"{quantity} is now {number:g}, in the unit of its channel in the rig file.")
