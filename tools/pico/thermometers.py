"""A condenser read by the common thermometer chips and a reed contact, on the emulated Pico."""

from coilrig.emulator.instruments.ds18b20 import EmulatedDs18b20, OneWireBus
from coilrig.emulator.instruments.linear_chips import EmulatedMax31855
from coilrig.emulator.instruments.max31865 import EmulatedMax31865
from coilrig.shipped import EXAMPLES
from tools.pico import buses
from tools.pico.board import Pico

SIGNALS = {
    "t_tube_in": 100.0,
    "t_tube_out": 50.0,
    "t_annulus_in": 20.0625,
    "t_annulus_out": -10.125,
    "flow_annulus": 12.5,
}
RIG = (
    (EXAMPLES / "direct-sensors.toml").read_text("utf-8").partition("[sources.")[0]
    + """
[sources.rtds]
driver = "max31865"

[sources.thermocouples]
driver = "max31855"
spi = 1
sck = 10
mosi = 11
miso = 12

[sources.probes]
driver = "ds18b20"

[sources.reed]
driver = "pulse"
debounce = "2 ms"

[sources.onchip]
driver = "adc"

[channels.t_tube_in]
source = "thermocouples"
pin = 13
signal = "thermocouple"
thermocouple = "T"
unit = "degC"

[channels.t_tube_out]
source = "rtds"
pin = 17
signal = "rtd"
wires = 4
reference_ohm = 430
unit = "degC"

[channels.t_annulus_in]
source = "probes"
pin = 6
rom = "28-ff641e8216c3-28"
unit = "degC"

[channels.t_annulus_out]
source = "probes"
pin = 6
unit = "degC"

[channels.p_tube]
source = "onchip"
pin = 26
signal = "voltage"
divider = 0.6
supply = { pin = 27, divider = 0.6 }
unit = "kPa"
span = { signal = [0.5, 4.5], value = [0, 25] }

[channels.flow_annulus]
source = "reed"
pin = 14
signal = "frequency"
unit = "L/min"
span = { signal = [0, 25], value = [0, 10] }
"""
)


def wire(pico: Pico) -> None:
    """Before the Pico starts. The transducer gives half of a supply of 4.75 V."""

    def clock() -> float:
        return pico.seconds

    buses.wire_spi(pico, 0, {17: EmulatedMax31865(SIGNALS["t_tube_out"], clock)})
    buses.wire_spi(pico, 1, {13: EmulatedMax31855(SIGNALS["t_tube_in"], clock, probe="T")})
    named = EmulatedDs18b20(SIGNALS["t_annulus_in"], clock, serial=0xC316821E64FF)
    other = EmulatedDs18b20(SIGNALS["t_annulus_out"], clock)
    buses.wire_onewire(pico, 6, OneWireBus([named, other]))
    buses.set_volts(pico, 26, 0.6 * 4.75 / 2)
    buses.set_volts(pico, 27, 0.6 * 4.75)
    buses.wire_pulses(pico, 14, SIGNALS["flow_annulus"], (0.0003, 0.0005, 0.0012, 0.0015))
