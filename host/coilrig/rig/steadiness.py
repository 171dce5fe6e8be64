"""The [steady] section: when an operating point counts as steady."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import PlainValidator

from coilrig.errors import CoilrigError
from coilrig.rig.fields import KeyProblem, Seconds, Section, by_quantity
from coilrig.rig.units import Amount, parse_amount, parse_rate


@dataclass(frozen=True)
class SteadyLimit:
    drift: Amount  # the largest least-squares slope, per minute
    scatter: Amount  # the largest standard deviation about that line


def _read_limit(table: Any, *dimensions: str) -> SteadyLimit:
    if not isinstance(table, dict) or set(table) != {"drift", "scatter"}:
        raise CoilrigError('needs two keys, as in { drift = "0.05 K/min", scatter = "0.1 K" }')
    amounts = {}
    for key, read in (("drift", parse_rate), ("scatter", parse_amount)):
        try:
            amounts[key] = read(table[key], *dimensions)
        except CoilrigError as error:
            raise KeyProblem(key, str(error)) from error
        if amounts[key].value <= 0:
            raise KeyProblem(key, "must be more than zero")
    return SteadyLimit(**amounts)


class SteadySection(Section):
    hold: Seconds = 300.0
    limits: Annotated[
        dict[str, SteadyLimit], PlainValidator(lambda table: by_quantity(table, _read_limit))
    ] = {}  # noqa: RUF012 - pydantic copies it
