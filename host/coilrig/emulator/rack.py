"""The emulated instruments of one rig, wired to the plant."""

from collections.abc import Callable
from typing import Any

from coilrig.emulator.instruments.agilent34970a import Emulated34970A
from coilrig.emulator.instruments.modbus import EmulatedModbusBus
from coilrig.emulator.plant import Plant
from coilrig.emulator.signals import Sensors
from coilrig.errors import CoilrigError
from coilrig.rig.model import Rig
from coilrig.rig.source_kinds import Agilent34970ASource
from coilrig.rig.sources import source_settings

_OWN_DRIVERS = ("modbus", "manual")
_DAQ_UART = 99  # clear of any that a rig file names


class Rack:
    """A PC has no SPI, I2C or pins, so channels on chips move to the emulated 34970A.

    `sources` is config.json's entry for this wiring, and `uarts` the far end of each UART.
    """

    def __init__(self, rig: Rig, plant: Plant, sensors: Sensors) -> None:
        self._rig, self._plant, self._sensors = rig, plant, sensors
        wired = [each for each in source_settings(rig.sources, rig.channels) if each["channels"]]
        scanned = [each for each in wired if each["driver"] not in _OWN_DRIVERS]
        self.moved = [each["name"] for each in scanned if each["driver"] != "34970a"]
        if not scanned:
            raise CoilrigError("the emulator needs a rig with sensors; give its channels a source")
        daq = _one_daq(scanned) if self.moved or len(scanned) > 1 else scanned[0]
        self.sources = [daq, *(each for each in wired if each not in scanned)]
        self.channels: dict[str, int] = {c["quantity"]: c["channel"] for c in daq["channels"]}
        self.daq = Emulated34970A(self._measure)
        self.buses = {s["name"]: EmulatedModbusBus() for s in wired if s["driver"] == "modbus"}
        self.uarts: dict[int, Callable[[bytes], bytes]] = {daq["uart"]: self.daq.feed}
        self.uarts |= {
            s["uart"]: self.buses[s["name"]].feed for s in wired if s["name"] in self.buses
        }
        self.on_scan: Callable[[dict[str, float]], None] = lambda _: None  # the raw signals
        self._by_hand = [
            c["quantity"] for s in wired if s["driver"] == "manual" for c in s["channels"]
        ]
        self.dials: dict[str, float] = {}  # what the hand-read gauges show
        self._show(sensors.read(plant.target(0)))

    def _measure(self) -> dict[int, float]:
        raw = self._sensors.read(self._plant.step())
        self._show(raw)
        self.on_scan(raw)
        return {
            number: raw[name] / (1000 if self._rig.channels[name].signal == "current" else 1)
            for name, number in self.channels.items()
        }

    def _show(self, raw: dict[str, float]) -> None:
        self.dials = {name: raw[name] for name in self._by_hand}
        for name, channel in self._rig.channels.items():
            if channel.modbus and channel.source in self.buses:
                self.buses[channel.source].show(channel.modbus, raw[name])


def _one_daq(sources: list[dict[str, Any]]) -> dict[str, Any]:
    currents = iter((121, 122, 221, 222, 321, 322))
    others = iter(range(101, 121))
    channels = []
    for channel in (channel for source in sources for channel in source["channels"]):
        number = next(currents if channel["signal"] == "current" else others, None)
        if number is None:
            raise CoilrigError("the emulator has six current inputs; this rig needs more")
        channels.append(channel | {"channel": number})
    settings = Agilent34970ASource(driver="34970a", uart=_DAQ_UART).settings()
    return {"name": "emulated", **settings, "channels": channels}
