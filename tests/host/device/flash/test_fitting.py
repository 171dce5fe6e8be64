import ast
import json
import runpy
import shutil
from pathlib import Path

import pytest

import coilrig_core
import coilrig_fw
from coilrig.device.flash.fitting import linked, pruned
from coilrig.device.flash.flashing import MANIFEST
from coilrig.device.flash.tree import device_tree
from coilrig.rig.loader import load_rig
from coilrig.shipped import EXAMPLES


@pytest.fixture(scope="module")
def tree():
    return device_tree(load_rig(EXAMPLES / "direct-sensors.toml"))


def test_a_board_gets_its_own_drivers_and_every_service(tree):
    kept = {name.removesuffix(".py").rpartition("/")[2] for name in pruned(tree)}
    assert {"max31856", "rtu", "pio", "condenser", "liquid", "bundle", "config.json"} <= kept
    assert not {"agilent34970a", "desktop", "session", "wifi", "outside"} & kept


@pytest.mark.parametrize("preset", ["steam-heater", "double-pipe"])
def test_a_rig_that_may_need_the_general_services_gets_them(preset):
    tree = device_tree(load_rig(preset))
    for files in (pruned(tree), linked(tree)):
        services = {Path(name).stem for name in files if "/online/general/" in name}
        assert {"outside", "single_phase", "condenser", "evaporator"} <= services
        assert "coilrig_core/online/condenser.py" in files


def test_the_firmware_can_be_linked_with_every_driver_that_it_has(tree):
    paths = [name for name in tree if "/drivers/" in name and b"\ndef build(" in tree[name]]
    config = json.loads(tree["config.json"]) | {"mqtt": {"wifi": "Lab"}}
    config["sources"] += [{"driver": Path(path).stem, "channels": [{}]} for path in paths]
    files = linked(tree | {"config.json": json.dumps(config).encode()})
    assert len(paths) > 5
    for path in paths:
        assert "build" in [getattr(each, "name", "") for each in ast.parse(files[path]).body]


@pytest.mark.parametrize("installed", [False, True])
def test_the_manifest_finds_both_packages(installed, tmp_path, monkeypatch):
    """MicroPython's build gives it these two functions, and runs it in its own folder."""
    folder = MANIFEST.parent
    if installed:
        folder = tmp_path / "coilrig/_shipped/firmware"
        folder.mkdir(parents=True)
        for each in (coilrig_core, coilrig_fw):
            shutil.copytree(each.__path__[0], tmp_path / each.__name__)
    monkeypatch.chdir(folder)
    found = {}

    def package(name, base_path):
        found[name] = Path(base_path, name, "__init__.py").is_file()

    runpy.run_path(str(MANIFEST), {"include": lambda _: None, "package": package})
    assert found == {"coilrig_fw": True, "coilrig_core": True}
