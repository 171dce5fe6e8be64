"""The sensors' limits of error, in default units, at the conditions of each point."""

from collections.abc import Mapping

from coilrig.physics.arrays import Array, as_array
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig


def limit(rig: Rig, name: str, columns: Mapping[str, Array]) -> Array:
    """The limit of error of the sensor for `name`, or zero where the rig file states none."""
    channel = rig.channels.get(name)
    if channel is None or channel.limit is None or name not in columns:
        return as_array(0.0)
    if name in gauge_channels(rig, columns):
        # A percentage is of what the transducer reads, not of the absolute pressure.
        columns = {**columns, name: columns[name] - columns["p_ambient"]}
    if channel.limit.unit.dimension == "fraction" and (
        meter := channel.meter(channel.unit.dimension)
    ):
        return (
            abs(meter.power) * channel.limit.difference * abs(columns[name])
        )  # % is of the reading
    return in_default_unit(rig, name, channel.limit, columns, difference=True)


def gauge_channels(rig: Rig, columns: Mapping[str, Array]) -> list[str]:
    """The pressures that the barometer's reading was added to."""
    if "p_ambient" not in columns:
        return []
    return [
        name
        for name, channel in rig.channels.items()
        if channel.unit.gauge and name in columns and not channel.metered
    ]
