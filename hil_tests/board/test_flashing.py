"""The real `coilrig flash`, on a board with a past."""

import json
import subprocess
import sys
import time

import pytest

from coilrig.bundle.building import Coefficients, build_bundle
from tools.pico import disk
from tools.pico.bench import Bench
from tools.pico.board import Pico
from tools.pico.script import flashed
from tools.pico.watch import Watch

pytestmark = [pytest.mark.board, pytest.mark.timeout(3600)]

OWN_FILES = {"main.py": b"print('blink')\n", "config.json": b"{}", "notes.txt": b"mine"}
PUSHED = Coefficients(1.7, 0.69, 1.5, fit="energy-balance")


def flash(cli, pico, rig_file):
    done = cli("flash", pico.url, "--rig", rig_file, "--wait", 1500, "--json", timeout=3000)
    return json.loads(done.stdout)


def cut_off(pico, rig_file, files):
    """Kill a flash without warning, once the board holds that many files."""
    command = [sys.executable, "-m", "coilrig", "flash", pico.url, "--rig", rig_file]
    with subprocess.Popen(command) as process:
        try:
            while len(disk.files(pico.flash())) < files:
                assert process.poll() is None
                time.sleep(0.5)
        finally:
            process.kill()


def test_an_interrupted_flash_is_cured_and_a_running_board_is_flashed_again(
    cli, image, rig, rig_file
):
    earlier = {"bundles/00000001": build_bundle(rig, PUSHED), "coilrig_fw/app.py": b"stale"}
    pico = Pico(image, OWN_FILES | earlier)
    Bench(pico)
    with pico:
        cut_off(pico, rig_file, files=14)
        assert b"flashing was interrupted" in disk.files(pico.flash())["main.py"]

        first = flash(cli, pico, rig_file)
        files = disk.files(pico.flash())
        assert first["compiled"]
        assert first["unchanged"] >= 5
        assert all(files[name] == data for name, data in flashed(rig).items() if "/" in name)
        assert "coilrig_fw/app.py" not in files  # it would be imported in place of app.mpy
        assert files["before-coilrig/main.py"] == OWN_FILES["main.py"]
        assert files["notes.txt"] == b"mine"
        assert first["status"]["about"]["correlation"]["a"] == PUSHED.a
        assert first["status"]["reset"] == "reset"
        assert first["channels"] == dict.fromkeys(rig.channels, "ok") | {"distillate": "not-set"}
        assert "distillate (not-set)" in first["warnings"][0]

        with Watch(pico) as watch:
            pico.set_ticks(pico.ticks_ms + 20000)
            unsent = watch.sample(lambda _: pico.watchdog_is_armed).seq + 1
        resets = pico.resets
        second = flash(cli, pico, rig_file)
        assert pico.resets == resets + 1  # its own, and no bite
        assert second["written"] == 2  # main.py, and bundle.bin, which a boot takes away
        assert second["status"]["boot"] == first["status"]["boot"] + 1
        assert second["status"]["spooled"] >= unsent
        assert second["status"]["oldest"] == [first["status"]["boot"], 0]


def test_settings_alone_are_refused_where_no_firmware_is_built_in(cli, image, rig_file):
    with Pico(image, OWN_FILES) as pico:
        done = cli("flash", pico.url, "--rig", rig_file, "--frozen", ok=False, timeout=3000)
        assert disk.files(pico.flash()) == OWN_FILES
    assert "has no coilrig built in" in " ".join(done.stderr.split())
