"""What a device has a value for, under which key, and over what range."""

from functools import cached_property

import numpy as np

from coilrig.errors import CoilrigError
from coilrig.physics.films.laws import Span
from coilrig.rig.flows import is_flow
from coilrig.rig.identity import wired_signals
from coilrig.rig.model import Rig
from coilrig.rig.units import Unit
from coilrig_core.inputs import VOLUME

# Where neither `span` nor `valid` says what a sensor can read. A fluid too hard to tabulate
# over the widest range of temperature gets a narrower one.
TEMPERATURES_C = ((-60.0, 600.0), (-40.0, 300.0), (-20.0, 150.0))
_PRESSURES_KPA = (0.6, 2500.0)
_AMBIENT_KPA = (50.0, 110.0)


def key_of(name: str, unit: Unit) -> str:
    """Under which the device holds a quantity, in the default unit of this unit's dimension."""
    if not is_flow(name) or unit.dimension == "mass flow":
        return name
    return name + VOLUME if unit.dimension == "volume flow" else f"{name}:{unit.name}"


class Readings:
    """Raises CoilrigError where a reading or a limit would have no meaning."""

    def __init__(self, rig: Rig) -> None:
        self.rig, self.wired = rig, wired_signals(rig)
        self.units = {name: rig.channels[name].unit for name in self.wired}
        self.units |= {name: amount.unit for name, amount in rig.constants.items()}
        self.gauges = [n for n, unit in self.units.items() if unit.gauge and not is_flow(n)]
        needed = dict.fromkeys(rig.alarms.limits, "an alarm limit")
        for name in self.gauges:
            needed["p_ambient"] = f"the gauge pressure {name}"
        for name, reason in needed.items():
            if name not in self.units:
                raise CoilrigError(
                    f"the device needs {name} for {reason}, and nothing reads it. In the rig "
                    f"file, give [channels.{name}] a source, or state {name} under [constants]"
                )

    @cached_property
    def needed(self) -> tuple[str, ...]:
        return self.rig.model.needs(self.units)

    @property
    def unread(self) -> list[str]:
        return [name for name in self.needed if name not in self.units]

    def planned(self, name: str) -> str | None:
        """The name, if the balance is to look for it. One that is unread is then always missing."""
        return name if name in self.units or name in self.needed else None

    def limit_units(self, name: str) -> list[Unit]:
        """Those that its steadiness and its alarms are judged in."""
        steady, alarm = self.rig.steady.limits.get(name), self.rig.alarms.limits.get(name)
        amounts = [steady.drift] if steady and name in self.wired else []
        amounts += [edge for edge in (alarm.low, alarm.high) if edge] if alarm else []
        return [amount.unit for amount in amounts]

    def temperatures(self, *names: str, otherwise: Span = TEMPERATURES_C[0]) -> Span:
        """All that these thermometers can read, in degC."""
        spans = [self._own_span(name) if name in self.wired else None for name in names]
        stated = [self.rig.constants[name].default for name in names if name in self.rig.constants]
        ends = [*stated, *(end for span in spans for end in span or otherwise)]
        return min(ends) - 0.01, max(ends) + 0.01

    def pressures(self, name: str) -> Span | None:
        """In kPa absolute; the two ends are the same for a constant."""
        if name not in self.units:
            return None
        if (span := self._own_span(name)) is None:
            return _AMBIENT_KPA if name == "p_ambient" else _PRESSURES_KPA
        below, above = (name in self.gauges and self.pressures("p_ambient")) or (0.0, 0.0)
        low, high = span[0] + below, span[1] + above
        return (low if low == high else max(low, min(_PRESSURES_KPA[0], high / 100))), high

    def _own_span(self, name: str) -> Span | None:
        if constant := self.rig.constants.get(name):
            return constant.default, constant.default
        channel = self.rig.channels[name]
        if channel.valid_range is None:
            return None
        values = channel.unit.to_default(channel.calibrate(np.linspace(*channel.valid_range, 9)))
        return float(values.min()), float(values.max())
