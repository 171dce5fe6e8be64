"""What `coilrig flash` gives a networked rig, and what it makes of the network."""

import pytest

from coilrig.bundle.building import Coefficients, build_bundle
from coilrig.device.flash.confirm import confirm
from coilrig.device.flash.flashing import for_board
from coilrig.device.push import push, roll_back
from coilrig.emulator.broker import EmbeddedBroker
from coilrig.emulator.networked import NetworkedDevice
from coilrig.errors import CoilrigError
from coilrig_core.bundle import Bundle
from hil_tests.mqtt.parts import by_cable, connected, until, whole_recording


def link_its_firmware(device):
    folder = device.firmware.folder
    paths = [path for path in folder.rglob("*") if path.is_file()]
    tree = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    for path in paths:
        path.unlink()
    for name, data in for_board(tree, 6).items():
        (folder / name).write_bytes(data)


def test_linked_firmware_records_spools_and_takes_a_push(rig, tmp_path):
    with EmbeddedBroker() as broker:
        device = NetworkedDevice(rig, broker.address, rate=50, tcp=0)
        link_its_firmware(device)
        with device:
            until(lambda: by_cable(device).spooled)
            with whole_recording(device.source, rig, tmp_path / "run.db") as recording:
                first = recording.recorder.latest
            with connected(device.source) as client:
                assert push(client, Coefficients(1.7, 0.69, 1.5)).correlation.a == 1.7
                assert roll_back(client).bundle == f"{first.bundle:08x}"
                assert client.fetch_status().problems == {}
            assert device.firmware.output() == ""
    assert first.online["u_w_m2k"] == pytest.approx(810, rel=0.05)


@pytest.mark.extended
def test_a_flash_succeeds_only_once_the_board_is_on_its_network(rig):
    data = build_bundle(rig)
    with (
        EmbeddedBroker() as broker,
        NetworkedDevice(rig, broker.address, tcp=0, files={"bundle.bin": data}) as device,
    ):
        assert confirm(device.cable, None, rig.id, Bundle(data).id, 90)[1].problems == {}
        broker.kill()
        until(lambda: by_cable(device).problems)
        with pytest.raises(CoilrigError, match=r"flashed.*not on the network: .*broker"):
            confirm(device.cable, None, rig.id, Bundle(data).id, 8)
        broker.start()
