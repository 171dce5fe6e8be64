"""Someone else on the broker can neither change a device nor spoil its record."""

import json
import struct

import pytest

from coilrig.acquire.runfile.store import RunFile
from coilrig.bundle.building import Coefficients
from coilrig.device.push import push, roll_back
from coilrig.emulator.networked import NetworkedDevice
from coilrig.rig.loader import preset_text
from coilrig_core import frames, sample
from coilrig_core.auth import Signer
from hil_tests.mqtt.parts import by_cable, bystander, connected, until, whole_recording

COMMANDS, FRAMES = "coilrig/helical-condenser/commands", "coilrig/helical-condenser/frames"
NO_KEY, OTHER_KEY = Signer("helical-condenser", None), Signer("helical-condenser", bytes(32))


@pytest.fixture
def device(broker, rig):
    with NetworkedDevice(rig, broker.address, rate=10, tcp=0) as device:
        yield device


def said(other, device, payloads, retain=False):
    """The device's status after it has dealt with these messages."""
    for payload in payloads:
        other.say(COMMANDS, payload, retain)
    with connected(device.source) as client:
        return client.status


def restart(device):
    boot = by_cable(device).boot
    device.firmware.power_off()
    device.firmware.power_on()
    with connected(device.source) as client:
        assert client.status.boot == boot + 1
        return client.status


def test_forged_and_replayed_pushes_are_refused(broker, device):
    with bystander(broker.address, COMMANDS) as other, connected(device.source) as owner:
        original = owner.status.bundle
        pushed = push(owner, Coefficients(1.5, 0.7, 0.4, fit="joint"))
        assert (pushed.correlation.a, pushed.correlation.b) == (1.5, 0.7)
        until(lambda: any(b" commit*" in each.payload for each in other.heard))
        # What a listener can collect: the whole signed push, without its questions.
        overheard = [each.payload for each in other.heard if b",00000000," not in each.payload]
        overheard = list(dict.fromkeys(overheard))
        assert roll_back(owner).bundle == original != pushed.bundle

        before = said(other, device, [])
        boot, seq = before.boot, before.command_seq + 1
        signed = frames.decode(overheard[0])[3]
        forged = [
            NO_KEY.encode(frames.COMMAND, boot, seq, b"rollback"),
            OTHER_KEY.encode(frames.COMMAND, boot, seq, b"rollback"),
            frames.encode(frames.COMMAND, boot, seq, signed),  # a real signature, renumbered
            frames.encode(frames.COMMAND, boot, seq, signed[:33] + b"rollback"),
        ]
        after = said(other, device, forged + overheard)
        assert after.refused - before.refused == len(forged) + len(overheard)
        assert (after.bundle, after.command_seq) == (original, before.command_seq)

        restart(device)
        after = said(other, device, overheard)
        assert (after.refused, after.bundle, after.command_seq) == (len(overheard), original, 0)


def test_a_replayed_status_does_not_undo_a_newer_one(broker, device):
    with bystander(broker.address, FRAMES) as other, connected(device.source) as owner:
        old = until(lambda: [each.payload for each in other.heard if b"$CR1,H," in each.payload])[0]
        old_uptime = json.loads(frames.decode(old)[3])["uptime_ms"]
        until(lambda: owner.fetch_status().uptime_ms > old_uptime)
        device.firmware.power_off()
        for payload in (old, b"the end"):
            other.say(FRAMES, payload)
        until(lambda: owner.poll(0.1) or owner.rejected)
        assert owner.status.uptime_ms > old_uptime


def test_a_retained_command_is_not_obeyed_even_if_signed_and_new(broker, device):
    with bystander(broker.address, COMMANDS) as other, connected(device.source) as owner:
        next_boot = owner.status.boot + 1
        command = owner.transport.signer.encode(frames.COMMAND, next_boot, 5, b"clock 1800000000")
        said(other, device, [command], retain=True)
        after = restart(device)
        assert (after.boot_time, after.command_seq) == (None, 0)
        assert after.rejected >= 1
        assert said(other, device, [command]).command_seq == 5  # so only its being retained failed


def test_forged_acknowledgements_samples_and_rubbish_spoil_nothing(broker, device, rig, tmp_path):
    with bystander(broker.address, COMMANDS) as other:
        until(lambda: by_cable(device).waiting >= 5)
        boot = said(other, device, []).boot
        acknowledgements = [
            each.encode(frames.ACK, boot, 0, b"1000") for each in (NO_KEY, OTHER_KEY)
        ]
        rubbish = [b"x" * 251, b"$CR1," * 40_000, bytes(range(200)), b"rollback"] * 6
        after = said(other, device, acknowledgements + rubbish)
        assert (after.refused, after.rejected, after.oldest) == (2, len(rubbish), (boot, 0))

        with whole_recording(device.source, rig, tmp_path / "run.db") as recording:
            recorder = recording.recorder
            real = recorder.latest
            invented = struct.pack("<II", boot, real.seq + 20) + real.record[8:]
            frame = sample.to_frame(invented)
            for payload in (frame, OTHER_KEY.seal(frame), b"", b"x" * 1_000_000):
                other.say(FRAMES, payload)
            until(lambda: recorder.client.rejected == 4)
    with RunFile(tmp_path / "run.db") as file:
        assert file.records(boot, real.seq + 20, real.seq + 20) not in ([], [invented])


@pytest.mark.extended
def test_push_and_rollback_from_a_second_computer(
    outside_broker, spawn, cli, tmp_path, monkeypatch
):
    broker, rig = outside_broker, "helical-condenser"
    (tmp_path / "new.toml").write_text(preset_text(rig).replace('"15 %"', '"20 %"'), "utf-8")
    emulator = spawn("emulate", "--rig", rig, "--mqtt", broker.address, "--rate", 5)
    source = emulator.stdout.readline().strip()
    assert source == f"{broker.address}/{rig}"
    with connected(source) as client:
        original = client.status.bundle
    assert "already answers" in cli("emulate", "--rig", rig, "--mqtt", source, ok=False).stderr
    cli("key", rig, "--export", "rig.key")

    monkeypatch.setenv("COILRIG_CONFIG_DIR", str(tmp_path / "second-computer"))
    assert json.loads(cli("status", source, "--json").stdout)["bundle"] == original
    for command in (("push", "--rollback"), ("record", "--rig", rig, "--out", "run.db")):
        assert f"coilrig key {rig} --import" in cli(*command, source, ok=False).stderr
    assert not (tmp_path / "run.db").exists()

    cli("key", rig, "--import", "rig.key")
    assert (
        json.loads(cli("push", "--rig", "new.toml", source, "--json").stdout)["bundle"] != original
    )
    assert json.loads(cli("push", "--rollback", source, "--json").stdout)["bundle"] == original
