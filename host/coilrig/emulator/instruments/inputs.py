"""What is wired to a mainframe's inputs, and what a channel set up in some way shows for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from coilrig.emulator.instruments.cards import ChannelSetUp
from coilrig.emulator.instruments.resistors import Rtd
from coilrig.emulator.instruments.thermocouples import indicated

_OVERLOAD = 9.9e37
_TERMINALS_C = 23.0
_FLOATING = (-_OVERLOAD, 31.736, 91.149, -192.733)  # an open thermocouple with the check off


@dataclass
class Inputs:
    """By channel. A probe that is not listed is just what the instrument has been told."""

    probes: Mapping[int, str | Rtd] = field(default_factory=dict)  # a thermocouple by its type
    baths: Mapping[int, float] = field(default_factory=dict)  # degC where its wires meet copper
    cut: set[int] = field(default_factory=set)

    def shown(self, number: int, set_up: ChannelSetUp, signal: float | None, scan: int) -> float:
        value = self._measured(number, set_up, None if number in self.cut else signal, scan)
        if set_up.scaled and abs(value) < _OVERLOAD:
            return set_up.gain * value + set_up.offset
        return value

    def _measured(
        self, number: int, set_up: ChannelSetUp, signal: float | None, scan: int
    ) -> float:
        if set_up.function == "FREQ":
            return signal if signal and signal >= set_up.lowest_hz else 0.0
        if set_up.function == "TEMP":
            celsius = None if signal is None else self._celsius(number, set_up, signal)
            if celsius is not None:
                return {"C": celsius, "F": celsius * 1.8 + 32, "K": celsius + 273.15}[set_up.unit]
            floats = set_up.probe == "TC" and not set_up.check
            return _FLOATING[scan % len(_FLOATING)] if floats else _OVERLOAD
        if signal is None:
            return _OVERLOAD if set_up.function == "RES" else 0.0
        if abs(signal) > 1.2 * set_up.range:
            return _OVERLOAD if signal > 0 else -_OVERLOAD
        return signal

    def _celsius(self, number: int, set_up: ChannelSetUp, true_c: float) -> float | None:
        if set_up.probe != "TC":
            rtd = self.probes.get(number, Rtd(set_up.r0_ohm))
            leads = 2 if set_up.probe == "RTD" else 0
            if isinstance(rtd, Rtd):
                return rtd.indicated(true_c, r0_ohm=set_up.r0_ohm, leads=leads)
            return None
        probe = self.probes.get(number, set_up.type)
        if isinstance(probe, Rtd):
            probe, true_c = set_up.type, _TERMINALS_C  # a resistor gives no voltage
        return indicated(
            true_c,
            probe=probe,
            setting=set_up.type,
            junction_c=self.baths.get(number, _TERMINALS_C),
            assumed_junction_c=_TERMINALS_C if set_up.junction == "INT" else set_up.junction_c,
        )
