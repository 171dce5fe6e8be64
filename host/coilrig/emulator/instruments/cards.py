"""The plug-in cards of the 34970A family, and what an instrument keeps for each channel."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Card:
    channels: int
    inputs: int = 0  # the first so many measure all but current; on a multiplexer, the rest current
    sense_offset: int = 0  # a four-wire measurement pairs channel n with n plus this

    def measures(self, number: int, function: str | None) -> bool:
        if function == "CURR":
            return 0 < self.inputs < number
        return number <= self.inputs if function else bool(self.inputs)


# By the number in 34901A or DAQM901A.
CARDS = {
    900: Card(20, 20, 10),
    901: Card(22, 20, 10),
    902: Card(16, 16, 8),
    903: Card(20),  # relays
    907: Card(5),  # digital ports, a totalizer, and voltage outputs on 04 and 05
    908: Card(40, 40),
}


@dataclass
class ChannelSetUp:
    function: str = "VOLT"
    range: float = 300.0
    nplc: float = 1.0
    probe: str = "TC"
    type: str = "J"
    unit: str = "C"
    junction: str = "FIX"  # the manuals disagree; this is the default that punishes forgetting
    junction_c: float = 0.0
    check: bool = False
    r0_ohm: float = 100.0
    alpha: int = 85
    lowest_hz: float = 20.0
    scaled: bool = False
    gain: float = 1.0
    offset: float = 0.0
    low_alarm: bool = False
    high_alarm: bool = False
