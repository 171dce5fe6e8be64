"""The [[matched]] sections: sensors that were calibrated against each other."""

from collections.abc import Mapping, Sequence
from typing import Annotated

from pydantic import BeforeValidator, PlainValidator

from coilrig.errors import CoilrigError, suggest
from coilrig.rig.channels import Channel
from coilrig.rig.fields import KeyProblem, Section, positive_amount
from coilrig.rig.quantities import canonical, quantity
from coilrig.rig.units import Amount, parse_unit


class Matched(Section):
    """`limit` is the limit of error of the difference between any two of them."""

    channels: tuple[Annotated[str, BeforeValidator(canonical)], ...]
    limit: Annotated[Amount, PlainValidator(lambda text: positive_amount(text))]


def check_matched(groups: Sequence[Matched], channels: Mapping[str, Channel]) -> None:
    names = [name for group in groups for name in group.channels]
    for name in names:
        if name not in channels:
            raise KeyProblem(
                "matched.channels", f"there is no channel {name!r}; {suggest(name, channels)}"
            )
        if names.count(name) > 1:
            raise KeyProblem(
                "matched.channels", f"{name} is named twice; list all that agree in one group"
            )
    for group in groups:
        kinds = {quantity(name).dimensions for name in group.channels}
        if len(group.channels) < 2 or len(kinds) > 1:
            raise KeyProblem(
                "matched.channels",
                'needs two or more of one kind, as in ["t_annulus_in", "t_annulus_out"]',
            )
        dimensions = kinds.pop()
        try:
            parse_unit(group.limit.unit.name, *dimensions, *["fraction"] * (len(dimensions) > 1))
        except CoilrigError as error:
            raise KeyProblem("matched.limit", str(error)) from error
