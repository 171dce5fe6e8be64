"""A condenser's sensors, one of each kind, wired to the emulated Pico."""

from typing import Any

import tomlkit

from coilrig.emulator.instruments.ads1115 import EmulatedAds1115
from coilrig.emulator.instruments.agilent34970a import Emulated34970A
from coilrig.emulator.instruments.max31856 import EmulatedMax31856
from coilrig.emulator.instruments.modbus import EmulatedModbusBus
from coilrig.rig.channels import ModbusValue
from coilrig.shipped import EXAMPLES
from tools.pico import buses
from tools.pico.board import Pico

ALARM_PIN = 15
ALARM_ABOVE_C = 45

# What the sensors are exposed to, in each one's own signal: degC, mA, V, Hz or the meter's kg/h.
SIGNALS = {
    "t_tube_in": 41.3,
    "t_tube_out": 36.5,
    "t_annulus_in": 24.25,
    "t_annulus_out": 29.75,
    "p_tube": 8.352,
    "p_ambient": 1.27,
    "p_annulus": 1.5,
    "flow_annulus": 37.5,
    "flow_tube": 2.875,
}


def rig_text() -> str:
    """The example with direct sensors, with one thermocouple moved to a 34970A."""
    rig: Any = tomlkit.parse((EXAMPLES / "direct-sensors.toml").read_text("utf-8"))
    rig["sources"]["daq"] = {"driver": "34970a", "uart": 1, "tx": 4, "rx": 5}
    del rig["channels"]["t_tube_in"]["pin"]
    rig["channels"]["t_tube_in"].update(source="daq", channel=101)
    limit = {"high": f"{ALARM_ABOVE_C} degC", "hysteresis": "1 K"}
    rig["alarms"] = {"limits": {"t_annulus_out": limit}}
    return tomlkit.dumps(rig)


class Bench:
    """The instruments of `rig_text`. Make it before the Pico starts."""

    def __init__(self, pico: Pico) -> None:
        def clock() -> float:
            return pico.seconds

        self.daq = Emulated34970A(lambda: {101: SIGNALS["t_tube_in"]})
        buses.UartWire(pico, 1, self.daq, 57600)

        selects = {"t_tube_out": 13, "t_annulus_in": 12, "t_annulus_out": 11}
        self.thermocouples = {
            name: EmulatedMax31856(SIGNALS[name], clock=clock) for name in selects
        }
        buses.wire_spi(pico, 0, {selects[name]: chip for name, chip in self.thermocouples.items()})

        shunt_v = SIGNALS["p_tube"] / 1000 * 150
        self.converter = EmulatedAds1115((shunt_v, SIGNALS["p_ambient"], 0, 0), clock=clock)
        buses.wire_i2c(pico, 0, self.converter)

        self.meters = EmulatedModbusBus()
        self.meters.show(ModbusValue(meter=1, address=0, order="CDAB"), SIGNALS["flow_tube"])
        buses.UartWire(pico, 0, self.meters, 9600, direction_pin=2)

        buses.set_volts(pico, 26, SIGNALS["p_annulus"] * 0.6)
        buses.wire_pulses(pico, 14, SIGNALS["flow_annulus"])
