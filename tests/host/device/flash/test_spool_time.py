"""The manual's spool times, on real littlefs with each board's size and the files that it gets."""

import json
from pathlib import Path

import pytest
from littlefs import LittleFS

from coilrig.device.flash.flashing import for_board
from coilrig.device.flash.tree import device_tree
from coilrig.rig.loader import load_rig
from coilrig.shipped import EXAMPLES
from coilrig_fw import files
from coilrig_fw.spool import SEGMENT_SAMPLES, Spool

MANUAL = Path(__file__).parents[4] / "docs/hardware.md"
BLOCK = 4096


@pytest.mark.parametrize(
    ("row", "kilobytes", "mqtt"),
    [("Pico, ", 1408, None), ("Pico W with", 848, {"wifi": "Lab"}), ("Pico W on", 848, None)],
)
def test_the_manual_has_each_boards_spool_time(row, kilobytes, mqtt, tmp_path, monkeypatch):
    tree = device_tree(load_rig(EXAMPLES / "direct-sensors.toml"))
    tree["config.json"] = json.dumps(json.loads(tree["config.json"]) | {"mqtt": mqtt}).encode()
    tree |= dict.fromkeys(("bundles/00000001", "bundles/00000002"), tree["bundle.bin"])
    tree = for_board(tree, 6)
    del tree["bundle.bin"]
    blocks = kilobytes * 1024 // BLOCK
    disk = LittleFS(
        block_size=BLOCK, block_count=blocks, read_size=32, prog_size=256, cache_size=1024
    )
    for name, data in tree.items():
        disk.makedirs(name.rpartition("/")[0] or "spool", exist_ok=True)
        with disk.open(name, "wb") as file:
            file.write(data)
    monkeypatch.setattr(files, "free_bytes", lambda _: (blocks - disk.used_block_count) * BLOCK)
    hours = Spool(str(tmp_path)).capacity * SEGMENT_SAMPLES * 10 / 3600
    lines = MANUAL.read_text("utf-8").splitlines()
    (line,) = (each for each in lines if each.startswith(f"| {row}") and " KB" in each)
    last_digit = 1 if "about" in line else 0.1
    assert hours == pytest.approx(float(line.split()[-3]), abs=0.7 * last_digit)
