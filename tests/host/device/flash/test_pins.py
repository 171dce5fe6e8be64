import pytest

from coilrig.bundle.config import device_config
from coilrig.device.flash.pins import check_pins
from coilrig.errors import CoilrigError
from coilrig.rig.loader import parse_rig
from tests.firmware.drivers.bench import HEAD

ESP32, PICO = "Generic ESP32 module with ESP32", "Raspberry Pi Pico with RP2040"
VOLTS = """
    [sources]
    board = { driver = "adc" }
    [channels.p_tube]
    source = "board"
    signal = "voltage"
    unit = "kPa"
    span = { signal = [0.5, 4.5], value = [0, 25] }
"""
MQTT = '[mqtt]\nbroker = "mqtt://broker.invalid"\nwifi = "lab"\n'
REED = """
    [sources]
    reed = { driver = "pulse", debounce = "2 ms" }
    [channels.flow_tube]
    source = "reed"
    pin = 27
    signal = "frequency"
    unit = "L/s"
    polynomial = [0, 1]
"""
PROBE = (
    '[sources.p]\ndriver = "ds18b20"\n[channels.t_tube_in]\nsource = "p"\nunit = "degC"\npin = 34'
)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        (VOLTS + "pin = 34\ndivider = 0.6", "p_tube puts up to 2.7 V.*only up to 2.45 V.*91%"),
        (VOLTS + "pin = 34\ndivider = 0.5\nsupply = { pin = 35, divider = 0.6 }", "supply puts"),
        (VOLTS + "pin = 26\ndivider = 0.5\n" + MQTT, "cannot use while Wi-Fi is on"),
        (REED, "reed.debounce is 2 ms.*0.012 ms at most"),
        (PROBE, "t_tube_in.pin is 34.*only be an input"),
    ],
    ids=["span", "supply", "second converter", "debounce", "1-Wire"],
)
def test_what_an_esp32_would_misread_is_refused_before_flashing(sections, message):
    config = device_config(parse_rig(HEAD + sections))
    check_pins(config, PICO)
    with pytest.raises(CoilrigError, match=message):
        check_pins(config, ESP32)


def test_a_span_that_fits_an_esp32_is_let_through():
    config = device_config(parse_rig(HEAD + VOLTS + "pin = 34\ndivider = 0.5\n" + MQTT))
    assert check_pins(config, ESP32) is None
