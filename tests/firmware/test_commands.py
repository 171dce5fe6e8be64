import base64
import os
import random
import shutil
import struct
import zlib
from itertools import count

import pytest

from coilrig.bundle.building import Coefficients, build_bundle
from coilrig.bundle.laws import OverallCoefficients
from coilrig.rig.loader import load_rig, parse_rig
from coilrig_core import flags, frames
from coilrig_core.auth import Signer
from coilrig_core.bundle import Bundle
from coilrig_core.sample import Sample
from tests.firmware.bare_device import RIG, BareDevice, bundle_with


class PowerCut(BaseException):
    pass


@pytest.fixture
def boot(tmp_path, monkeypatch):
    return lambda folder=tmp_path, **options: BareDevice(folder, monkeypatch, **options)


def upload(device, data):
    assert device.command(b"begin %d" % len(data)) == {}
    for at in range(0, len(data), 126):
        assert device.command(b"put %d " % at + base64.b64encode(data[at : at + 126])) == {}


def push(device, data):
    upload(device, data)
    return device.command(b"commit")


def a_in_force(device):
    return device.app.status()["about"]["correlation"]["a"]


def test_a_push_survives_a_restart_and_can_be_undone_after_it(boot):
    device = boot()
    assert push(device, bundle_with(2.0)) == push(device, bundle_with(2.0)) == {}
    device = boot()
    assert a_in_force(device) == 2.0
    assert device.command(b"rollback") == {}
    assert a_in_force(boot()) == 1.684


@pytest.mark.parametrize(("change", "new"), [(b"commit", 3.0), (b"rollback", 1.684)])
def test_a_power_cut_at_any_step_leaves_the_old_bundle_or_the_new(boot, tmp_path, change, new):
    (tmp_path / "start").mkdir()
    push(boot(tmp_path / "start"), bundle_with(2.0))
    seen = []
    for cut_at in count():
        folder = shutil.copytree(tmp_path / "start", tmp_path / str(cut_at))
        device, steps = boot(folder), count()
        upload(device, bundle_with(3.0))

        def guarded(operation, steps=steps, cut_at=cut_at):
            def step(*paths):
                if next(steps) >= cut_at:
                    raise PowerCut
                operation(*paths)

            return step

        with pytest.MonkeyPatch.context() as patch:
            for name in ("rename", "remove"):
                patch.setattr(os, name, guarded(getattr(os, name)))
            try:
                finished = device.command(change) == {}
            except PowerCut:
                finished = False
        device.app.bundles.begin(1)  # closes the upload, as losing power would
        after = boot(folder)
        assert after.app.status()["problems"] == {}
        seen.append(a_in_force(after))
        if finished:
            break
    assert seen == [2.0] + [new] * (len(seen) - 1)
    assert len(seen) > 2


def test_changes_need_the_key_on_a_network_and_questions_do_not(boot):
    device = boot(trusted=False)
    for stranger in (Signer(RIG.id, None), Signer(RIG.id, b"guess")):
        assert device.answer(device.frame(b"begin 10", stranger)) == {"error": "bad-signature"}
        assert device.answer(device.frame(b"status", stranger))["rig"] == RIG.id


def test_a_repeated_command_acts_once_and_a_replayed_one_never(boot):
    device = boot(trusted=False)
    push(device, bundle_with(2.0))
    rollback = device.frame(b"rollback")
    assert device.answer(rollback) == device.answer(rollback) == {}
    device.command(b"clock 1800000000")
    assert device.answer(rollback) == {"error": "stale-command"}
    device = boot(trusted=False)
    assert device.answer(rollback) == {"error": "stale-command"}
    assert a_in_force(device) == 1.684


@pytest.mark.parametrize(
    "text",
    [
        b"begin 24577",
        b"begin -1",
        b"put 0 AAAA",
        b"commit",
        b"rollback",
        b"get -5",
        b"get",
        b"clock 5",
        b"set p_tube 3",
        b"set flow_annulus nan",
        b"set \xff 1",
        b"status now",
    ],
)
def test_a_command_that_cannot_be_done_fails_and_changes_nothing(boot, text):
    device = boot()
    assert device.command(text)["error"] == "failed"
    assert a_in_force(device) == 1.684


def test_noise_and_oversized_lines_are_counted_and_sampling_goes_on(boot):
    device, noise = boot(), random.Random(0)
    for _ in range(300):
        device.receive(noise.randbytes(noise.randrange(600)).replace(b"\n", b"") + b"x\n")
    device.take_samples(1)
    assert device.app.status()["rejected"] == 300


def test_a_bundle_spoilt_under_a_good_crc_never_stops_the_device(boot):
    """Whether it is taken or refused, the next sample must come."""
    good, noise, device = bundle_with(2.0), random.Random(0), boot()
    text_end = 8 + struct.unpack_from("<I", good, 4)[0]
    outcomes = set()
    for _ in range(150):
        data = bytearray(good[:-4])
        data[noise.randrange(4, text_end)] = noise.choice(b'0123456789-e"[]{},:ax')
        store = device.app.bundles
        store.begin(len(good))
        store.put(0, bytes(data) + struct.pack("<I", zlib.crc32(data)))
        outcomes.add(device.command(b"commit").get("error"))
        device.take_samples(1)
    assert outcomes == {None, "failed"}


def test_with_no_usable_bundle_raw_readings_still_flow(boot, tmp_path):
    boot()
    (tmp_path / "bundles" / "00000001").write_bytes(b"junk")
    device = boot()
    device.take_samples(1)
    (sample,) = device.drain()
    assert sample.flags == flags.NO_BUNDLE
    assert sample.raw["t_tube_out"] == 27.5
    assert set(sample.online.values()) == {None}
    assert "no usable bundle" in device.app.status()["problems"]["bundle"]


def test_the_alarm_pin_follows_the_alarm(boot):
    device = boot()
    push(device, bundle_with(0.5))
    device.take_samples(25)
    assert not device.alarm
    device.take_samples(10)  # past the five minutes' delay
    assert device.alarm


LONG = 1e-5 / 3


@pytest.mark.parametrize(
    ("preset", "law"),
    [
        (None, None),
        ("helical-condenser", Coefficients(*[LONG] * 4, (1e4 / 3, 1e5 / 3), "joint", None, LONG)),
        ("unknown-bench", OverallCoefficients(*[-LONG] * 4, {"flow_tube": (LONG, LONG)})),
        (
            "steam-heater",
            Coefficients(LONG, 1 / 3, 1 / 3, 1.0, (1e4 / 3, 1e5 / 3), "joint", (1 / 3,) * 3, LONG),
        ),
    ],
)
def test_the_fullest_status_fits_a_frame(boot, tmp_path, preset, law):
    (tmp_path / "crash.txt").write_text('"' * 500)
    device = boot(rig="r" * 40)
    device.board = "b" * 100
    push(
        device, build_bundle(RIG, Coefficients(*[1 / 3] * 4, (1e4 / 3, 1e5 / 3), "energy-balance"))
    )
    if preset:
        about = Bundle(build_bundle(load_rig(preset), law)).meta["about"]
        lacks = {"lacks": "t_annulus_out"} if preset != "helical-condenser" else {}
        device.app.bundles.monitor.about = about | lacks
    device.app._signals = {  # the longest kind of signal that each can have
        name: "thermocouple" if name[0] == "t" else "frequency" for name in flags.quantities.NAMES
    }
    driver = device.app.sampler.drivers[0]
    device.app.sampler.drivers = [
        type(driver)({"name": str(n) * 40, "channels": []}) for n in range(9)
    ]
    for each in device.app.sampler.drivers:
        each.problem = '$"' * 200
    assert len(device.command(b"status")["problems"]) == 4
    device.app.announce()
    device.turn()
    assert device.sent(frames.STATUS)


def test_a_push_may_change_how_many_values_a_sample_has(boot):
    text = RIG.text.replace("[method]", '[method]\nduty = "annulus"')
    device, found = boot(), []
    for data in (bundle_with(1.0), build_bundle(parse_rig(text)), bundle_with(2.0)):
        push(device, data)
        device.take_samples(1)
        sample = Sample(device.app.latest)
        assert sample.online["u_w_m2k"] == pytest.approx(1262.9, rel=2e-3)  # the check point
        assert sample.raw["t_tube_out"] == 27.5
        found.append(sample.online["ua_w_k"] is not None)
    assert found == [False, True, False]
