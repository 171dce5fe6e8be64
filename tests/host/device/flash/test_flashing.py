"""All of `coilrig flash` that needs no board. hil_tests/board has the rest."""

import json
import socket
import sys

import pytest
from serial.tools.list_ports_common import ListPortInfo

from coilrig.bundle.config import device_config
from coilrig.device.flash import ports as flash_ports
from coilrig.device.flash import repl as flash_repl
from coilrig.device.flash.files import compiled, write_folder
from coilrig.device.flash.flashing import check_runtime, flash
from coilrig.device.flash.pins import check_pins
from coilrig.device.flash.repl import Runtime
from coilrig.device.flash.tree import device_tree
from coilrig.errors import CoilrigError
from coilrig.rig.loader import load_rig
from coilrig.shipped import EXAMPLES

TREE = {"main.py": b"import pkg.a\n", "pkg/a.py": b"x = 1\n", "config.json": b"{}"}
ESP32 = "Generic ESP32 module with ESP32"


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name[0] != ".")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_to_dir_writes_the_devices_tree(cli, tmp_path):
    done = cli("flash", "--to-dir", "my board", "--rig", "double-pipe", "--json")
    written = files_in(tmp_path / "my board")
    assert json.loads(done.stdout)["files"] == sorted(written)
    assert device_tree(load_rig("double-pipe")).items() <= written.items()


def test_a_folder_is_updated_and_the_users_own_files_stay(tmp_path):
    write_folder(TREE, tmp_path)
    (tmp_path / "boot.py").write_text("mine")
    write_folder({"main.py": b"new"}, tmp_path)
    assert files_in(tmp_path) == {"main.py": b"new", "boot.py": b"mine"}


@pytest.mark.parametrize("name", ["main.py", "pkg"])
def test_a_users_file_in_the_way_stops_everything(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(CoilrigError, match="did not write"):
        write_folder(TREE, tmp_path)
    assert files_in(tmp_path) == {name: b"mine"}


def test_an_edited_file_is_not_overwritten(tmp_path):
    write_folder(TREE, tmp_path)
    (tmp_path / "config.json").write_text("edited")
    with pytest.raises(CoilrigError, match=r"config\.json"):
        write_folder(TREE, tmp_path)
    assert (tmp_path / "config.json").read_text() == "edited"


def test_modules_are_compiled_but_main_is_not():
    result = compiled(TREE, 6)
    assert result.keys() == {"main.py", "pkg/a.mpy", "config.json"}
    assert result["pkg/a.mpy"][:2] == b"M\x06"


def test_sources_are_used_for_another_bytecode_or_without_a_compiler(monkeypatch):
    assert compiled(TREE, 7) is None
    monkeypatch.setitem(sys.modules, "mpy_cross", None)
    assert compiled(TREE, 6) is None


@pytest.mark.parametrize(
    ("runtime", "advice"),
    [
        (Runtime("micropython", (1, 19, 1), "rp2", "Pico", 6), "1.19.1.*1.23 or later"),
        (Runtime("circuitpython", (9, 2, 0), "RP2040", "Pico", 6), "runs circuitpython"),
        (Runtime("micropython", (1, 25, 0), "esp8266", "ESP8266", 6), "is: ESP8266"),
    ],
)
def test_a_board_that_will_not_do_is_told_why(runtime, advice):
    with pytest.raises(CoilrigError, match=advice):
        check_runtime(runtime)


@pytest.fixture
def plug(monkeypatch):
    def plug_in(**vendors):
        ports = [ListPortInfo(name, skip_link_detection=True) for name in vendors]
        for port in ports:
            port.vid, port.serial_number = vendors[port.device], f"S{vendors[port.device]}"
        monkeypatch.setattr(flash_ports, "comports", lambda: ports)

    return plug_in


def test_a_pico_is_preferred_to_serial_adapters(plug):
    plug(COM1=None, COM3=0x1A86, COM4=0x0403, COM7=0x2E8A)
    assert flash_ports.find_board() == "COM7"


def test_two_boards_are_not_guessed_between(plug):
    plug(COM3=0x2E8A, COM7=0x303A)
    with pytest.raises(CoilrigError, match=r"COM3.*COM7"):
        flash_ports.find_board()


def test_no_board_says_how_to_install_micropython(plug):
    plug(COM4=0x0403)
    with pytest.raises(CoilrigError, match=r"(?s)COM4.*BOOTSEL.*esptool"):
        flash_ports.find_board()


def test_a_board_is_followed_to_its_new_port(plug):
    plug(ttyACM0=0x2E8A)
    number = flash_ports.serial_number("ttyACM0")
    plug(ttyACM1=0x2E8A)
    assert flash_ports.after_reset("ttyACM0", number) == "ttyACM1"


def test_a_port_without_micropython_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(flash_repl, "_PROMPT_S", 0.05)
    monkeypatch.setattr(flash_repl, "_ATTEMPTS", 1)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        url = f"socket://127.0.0.1:{mute.getsockname()[1]}"
        with pytest.raises(CoilrigError, match=r"(?s)does not answer.*BOOTSEL"):
            flash(url, load_rig("double-pipe"), None, lambda *_: None)


@pytest.mark.skipif(sys.platform == "win32", reason="a path is not a port on Windows")
def test_a_missing_port_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(flash_ports, "_RETURN_S", 0)
    with pytest.raises(CoilrigError, match=r"(?s)there is no port .*ttyACM9.*BOOTSEL"):
        flash_ports.check_opens(str(tmp_path / "ttyACM9"))


def test_pico_wiring_is_refused_on_an_esp32():
    config = device_config(load_rig(EXAMPLES / "direct-sensors.toml"))
    check_pins(config, "Raspberry Pi Pico W with RP2040")
    check_pins(config, "Generic ESP32S3 module with ESP32S3")
    with pytest.raises(CoilrigError, match=r"t_annulus_out.pin is 11.*flash memory"):
        check_pins(config, ESP32)


@pytest.mark.parametrize(
    ("board", "pin", "reason"),
    [(ESP32, 34, "only be an input"), ("Raspberry Pi Pico W with RP2040", 25, "radio")],
)
def test_an_alarm_pin_must_be_free_to_drive(board, pin, reason):
    with pytest.raises(CoilrigError, match=reason):
        check_pins({"alarm_pin": pin, "sources": []}, board)
