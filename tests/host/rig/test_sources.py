import pytest

from coilrig.errors import CoilrigError
from coilrig.rig.loader import parse_rig, preset_text
from coilrig.shipped import EXAMPLES
from tools.pico import thermometers

DIRECT = (EXAMPLES / "direct-sensors.toml").read_text(encoding="utf-8")
DAQ = preset_text("helical-condenser")
CHIPS = thermometers.RIG
TYPE_T = 'signal = "thermocouple"\nthermocouple = "T"'
NTC = 'signal = "thermistor"\n'


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (DIRECT, '"max31856"', '"max3186"', "thermocouples.driver: .*did you mean max318"),
        (CHIPS, '"max31855"', '"max6675"', "t_tube_in.thermocouple: .*reads type K"),
        (CHIPS, '"max31855"', '"max31865"', "cannot read a thermocouple; choose from rtd"),
        (DIRECT, '"pulse"', '"pulse"\ndebounce = "1 s"', "debounce: may be from"),
        (DIRECT, "= 0.6", "= 0.6\nsupply = { pin = 27 }", "supply.divider: 5 V would put"),
        (CHIPS, "reference_ohm = 430", "", "reference_ohm: missing"),
        (CHIPS, "reference_ohm = 430", "reference_ohm = 4300", "r0_ohm = 1000"),
        (CHIPS, "spi = 1\nsck = 10\nmosi = 11\nmiso = 12", "", "SPI 0, in a mode that"),
        (CHIPS, "28-ff641e8216c3-", "28-ff641e8216c4-", "rom: .*not a DS18B20's code"),
        (CHIPS, 'rom = "28', '# "', "the one probe without a `rom` that pin 6"),
        (CHIPS, "pin = 6", "pin = 17", "pin 17 is already taken"),
        (DIRECT, 'source = "turbine"', 'source = "turbin"', "flow_annulus.source: .*turbine"),
        (DIRECT, "pin = 13", "pin = 17", "t_tube_out.pin: pin 17 is already taken by .*t_tube_in"),
        (DIRECT, "pin = 14", "pin = 18", "flow_annulus.pin: .*sources.thermocouples.sck"),
        (DIRECT, "pin = 13", "channel = 13", "t_tube_out.channel: means nothing.*takes pin"),
        (DIRECT, "shunt_ohm = 150", "shunt_ohm = 250", "shunt_ohm: .*5 V.*under 165 ohm"),
        (DIRECT, "shunt_ohm = 150", "", "p_tube.shunt_ohm: missing"),
        (DIRECT, "divider = 0.6", "", "p_annulus.divider: .*under 0.689"),
        (DIRECT, "address = 0x48", "address = 48", "address: write 0x48"),
        (DIRECT, "channel = 1\n", "channel = 1\nminus = 2\n", "minus: the chip can subtract"),
        (DIRECT, "channel = 1\n", "channel = 0\n", "channel 0 of converter is already taken"),
        (DIRECT, '"frequency"', '"voltage"', "pulse driver cannot read a voltage"),
        (DIRECT, '"CDAB"', '"little"', "flow_tube.modbus.order: .*'CDAB'"),
        (DIRECT, '"30 min"', '"100 h"', "expires: may be up to 72 h"),
        (DAQ, "channel = 121", "channel = 107", "only 121 and 122 measure current"),
        (DAQ, "channel = 105", "channel = 141", "141 is not a channel"),
        (DAQ, TYPE_T, TYPE_T + '\njunction = "0"', "junction: .*number and its unit"),
        (DAQ, TYPE_T, TYPE_T + '\njunction = "0 K"', "junction: .*ice bath"),
        (DAQ, TYPE_T, TYPE_T + "\nwires = 4", 'wires: goes with signal = "rtd"'),
        (DAQ, TYPE_T, 'signal = "rtd"\nwires = 3', "wires: .*measures with 2 or 4"),
        (DAQ, TYPE_T, 'signal = "rtd"\nalpha = 0.004', "alpha: choose 0.00385"),
        (DAQ, "101\n" + TYPE_T, '111\nsignal = "rtd"\nwires = 4', "four wires start on 101"),
        (DAQ, TYPE_T, NTC, "thermistor: missing.*beta_k"),
        (DAQ, TYPE_T, NTC + 'thermistor = "10k"', "thermistor: '10k' is no curve"),
        (DAQ, TYPE_T, NTC + "thermistor = [1.1, 2.4, 0.9]", "thermistor: .*powers of ten"),
        (DAQ, TYPE_T, NTC + "thermistor = { r25_ohm = 10000 }", "thermistor.beta_k: missing"),
        (DAQ, TYPE_T, NTC + "thermistor = { r25 = 10000 }", "thermistor.r25: unknown.*r25_ohm"),
        (DAQ, "= 105", "= 105\nsupply = { channel = 101 }", "supply.channel: .*already taken"),
        (DAQ, "= 105", "= 105\nsupply = { pin = 3 }", "supply.pin: means nothing"),
        (DAQ, "= 105", "= 105\nsupply = {}", "supply.channel: missing"),
        (DAQ, "channel = 101", "channel = 1", "1 is not a channel"),
        (DAQ, "baud = 57600", "baud = 56700", "daq.baud: .*57600"),
    ],
    ids=lambda value: "rig" if len(value) > 99 else None,
)
def test_a_wiring_mistake_names_its_key_and_its_cure(text, old, new, message):
    assert old in text
    with pytest.raises(CoilrigError, match=message):
        parse_rig(text.replace(old, new, 1))


def test_two_chips_share_a_bus_only_on_the_same_pins_and_at_different_addresses():
    second = DIRECT + '\n[sources.second]\ndriver = "ads1115"\n'
    assert parse_rig(second + "address = 0x49").sources["second"].address == 0x49
    with pytest.raises(CoilrigError, match="address 0x48 on I2C 0 is already taken"):
        parse_rig(second)
    with pytest.raises(CoilrigError, match="I2C 0, on other pins"):
        parse_rig(second + "address = 0x49\nsda = 8\nscl = 9")


def test_a_loop_is_valid_between_the_namur_failure_levels():
    assert parse_rig(DIRECT).channels["p_tube"].valid_range == pytest.approx((3.6, 21.0))


def test_a_correction_applies_after_the_span():
    text = DIRECT.replace("shunt_ohm = 150", "correction = [0.1, 1.0, 0.01]\nshunt_ohm = 150")
    channel = parse_rig(text).channels["p_tube"]
    assert channel.calibrate(12.0) == pytest.approx(0.1 + 12.5 + 0.01 * 12.5**2)
