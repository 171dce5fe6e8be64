import pytest

from coilrig.bundle.config import device_config
from coilrig.device.flash.needs import check_needs, radio_warnings
from coilrig.device.flash.repl import Runtime
from coilrig.errors import CoilrigError
from coilrig.rig.loader import load_rig
from coilrig.shipped import EXAMPLES

DIRECT = EXAMPLES / "direct-sensors.toml"  # with a pulse meter, and RS-485 with a direction pin


def board(platform, minor, chip="ESP32"):
    return Runtime("micropython", (1, minor, 0), platform, f"A board with {chip}", 6)


@pytest.mark.parametrize(("platform", "minor", "why"), [("rp2", 24, "pin"), ("esp32", 26, "count")])
def test_a_version_is_refused_only_with_the_driver_that_it_would_spoil(platform, minor, why):
    direct = device_config(load_rig(DIRECT))
    with pytest.raises(CoilrigError, match=rf"runs MicroPython 1.{minor - 1}.*1.{minor} or.*{why}"):
        check_needs(direct, board(platform, minor - 1))
    check_needs(direct, board(platform, minor))
    check_needs(device_config(load_rig("double-pipe")), board(platform, 23))


def test_no_version_counts_pulses_on_a_chip_without_a_counter():
    with pytest.raises(CoilrigError, match="no pulse counter"):
        check_needs(device_config(load_rig(DIRECT)), board("esp32", 27, "ESP32C3"))


def test_files_for_another_tool_come_with_the_versions_they_need(cli):
    said = " ".join(cli("flash", "--to-dir", "board", "--rig", DIRECT).stderr.split())
    assert "a Pico this rig needs MicroPython 1.24" in said
    assert "an ESP32 this rig needs MicroPython 1.26" in said


def test_only_an_esp32_is_said_to_ignore_the_country():
    config = {"mqtt": {"country": "DE"}}
    assert "channels 1 to 11" in radio_warnings(config, board("esp32", 26))[0]
    assert radio_warnings(config, board("rp2", 26)) == []
