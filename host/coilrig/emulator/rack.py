"""The emulated instruments of one rig, wired to the plant."""

from collections.abc import Callable

from coilrig.emulator.instruments.agilent34970a import Emulated34970A
from coilrig.emulator.instruments.modbus import EmulatedModbusBus
from coilrig.emulator.instruments.resistors import thermistor_ohms
from coilrig.emulator.plant import Plant
from coilrig.emulator.signals import Sensors
from coilrig.errors import CoilrigError
from coilrig.rig.channels import Channel
from coilrig.rig.model import Rig
from coilrig.rig.source_kinds import Agilent34970ASource
from coilrig.rig.sources import source_settings

_OWN_DRIVERS = ("modbus", "manual")
_DAQ_UART = 99  # clear of any that a rig file names
_RELAY_CARD, _FORTY_CHANNEL_CARD = 903, 908
_SUPPLY_SHARE = 0.97  # of its nominal voltage, as at the end of a USB cable


class Rack:
    """A PC has no SPI, I2C or pins, so channels on chips move to the emulated 34970A.

    `sources` is config.json's entry for this wiring, and `uarts` the far end of each UART.
    The 34970A comes as a lab might leave it: relays closed, and another program's set-up in it.
    """

    def __init__(self, rig: Rig, plant: Plant, sensors: Sensors) -> None:
        self._rig, self._plant, self._sensors = rig, plant, sensors
        wired = [each for each in source_settings(rig.sources, rig.channels) if each["channels"]]
        scanned = [each for each in wired if each["driver"] not in _OWN_DRIVERS]
        self.moved = [each["name"] for each in scanned if each["driver"] != "34970a"]
        if not scanned:
            raise CoilrigError("the emulator needs a rig with sensors; give its channels a source")
        names = [channel["quantity"] for each in scanned for channel in each["channels"]]
        self._scanned, daq = {name: rig.channels[name] for name in names}, scanned[0]
        if self.moved or len(scanned) > 1:
            self._scanned = _on_one_daq(self._scanned)
            source = Agilent34970ASource(driver="34970a", uart=_DAQ_UART)
            (daq,) = source_settings({"emulated": source}, self._scanned)
        self.sources = [daq, *(each for each in wired if each not in scanned)]
        self.channels: dict[str, int] = {c["quantity"]: c["channel"] for c in daq["channels"]}
        self._named = {each["channel"] for each in daq["channels"] + daq.get("supplies", [])}
        self.daq = self._used_daq()
        self._others = self.daq.mainframe.state_apart_from(self._named)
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

    def disturbed(self) -> list[int]:
        """The 34970A's relays and channels that are not the rig's, and are not as they were."""
        before, now = self._others, self.daq.mainframe.state_apart_from(self._named)
        return sorted(n for n in before.keys() | now.keys() if before.get(n) != now.get(n))

    def _used_daq(self) -> Emulated34970A:
        currents = {each.channel for each in self._scanned.values() if each.signal == "current"}
        cards = {n // 100: _FORTY_CHANNEL_CARD for n in self._named - currents if n % 100 > 20}
        free_slots = {1, 2, 3} - {number // 100 for number in self._named}
        cards |= dict.fromkeys(free_slots, _RELAY_CARD)
        baths = {
            self.channels[name]: each.junction
            for name, each in self._scanned.items()
            if each.junction is not None
        }
        daq = Emulated34970A(self._measure, cards=cards, baths=baths)
        spare = min(self._named) // 100 * 100 + 19
        left = [f"ROUT:CLOS (@{slot}01,{slot}02)" for slot in free_slots]
        left += [f"CALC:SCAL:GAIN 1.02,(@{n});STAT ON,(@{n})" for n in {*self._named, spare}]
        daq.feed("\n".join([*left, ""]).encode())
        return daq

    def _measure(self) -> dict[int, float]:
        raw = self._sensors.read(self._plant.step())
        self._show(raw)
        self.on_scan(raw)
        signals = {}
        for name, channel in self._scanned.items():
            signal = raw[name] / (1000 if channel.signal == "current" else 1)
            if channel.thermistor:
                signal = thermistor_ohms(signal, channel.thermistor)
            elif channel.supply and channel.supply.channel:
                signal *= _SUPPLY_SHARE
                signals[channel.supply.channel] = _SUPPLY_SHARE * channel.supply.nominal_v
            signals[self.channels[name]] = signal
        return signals

    def _show(self, raw: dict[str, float]) -> None:
        self.dials = {name: raw[name] for name in self._by_hand}
        for name, channel in self._rig.channels.items():
            if channel.modbus and channel.source in self.buses:
                self.buses[channel.source].show(channel.modbus, raw[name])


def _on_one_daq(channels: dict[str, Channel]) -> dict[str, Channel]:
    currents = iter((121, 122, 221, 222, 321, 322))
    others = iter(range(101, 121))
    moved = {}
    for name, channel in channels.items():
        number = next(currents if channel.signal == "current" else others, None)
        if number is None:
            raise CoilrigError("the emulator has six current inputs; this rig needs more")
        place = {"source": "emulated", "channel": number, "supply": None, "wires": None}
        if channel.signal == "value":  # a digital thermometer, for which a thermocouple stands in
            place["thermocouple"] = "T"
        moved[name] = channel.model_copy(update=place)
    return moved
