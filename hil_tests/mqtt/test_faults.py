"""No sample is lost or doubled, whatever the broker does."""

import json
import re

import pytest

from coilrig.emulator.networked import NetworkedDevice
from coilrig_fw.links.mqtt.link import client_id
from hil_tests.mqtt.parts import Relay, by_cable, bystander, connected, until, whole_recording
from tools.bare_rigs import bare_rigs

DEVICE = client_id("helical-condenser")


def test_broker_killed(broker, rig, tmp_path):
    with (
        NetworkedDevice(rig, broker.address, rate=30, tcp=0) as device,
        whole_recording(device.source, rig, tmp_path / "run.db") as recording,
    ):
        broker.kill()
        until(lambda: by_cable(device).spooled >= 30)
        assert "broker" in by_cable(device).problems["mqtt"]
        assert not recording.recorder.connected
        broker.start()
    assert recording.recorder.status.problems == {}


@pytest.mark.extended
def test_broker_that_accepts_and_never_answers(outside_broker, rig, tmp_path):
    with (
        Relay(outside_broker.address) as relay,
        NetworkedDevice(rig, relay.address, rate=10, tcp=0) as device,
        whole_recording(device.source, rig, tmp_path / "run.db") as recording,
    ):
        relay.mute = True
        until(lambda: relay.connections_of(DEVICE) == 2)  # it gave up the silent connection
        before = by_cable(device)
        assert before.problems["mqtt"] == "the broker does not answer"
        # Sampling goes on while that one CONNECT is still waiting for its answer.
        until(lambda: by_cable(device).next_seq >= before.next_seq + 10)
        assert relay.connections_of(DEVICE) == 2
        until(lambda: "does not answer" in recording.recorder.link_problem)
        relay.mute = False


@pytest.mark.extended
@pytest.mark.parametrize("leaf", ["commands", "frames"])
def test_subscription_lost_on_a_live_connection(outside_broker, rig, tmp_path, leaf):
    with (
        Relay(outside_broker.address) as relay,
        NetworkedDevice(rig, relay.address, rate=10, tcp=0) as device,
        whole_recording(device.source, rig, tmp_path / "run.db"),
    ):
        relay.lose_subscription(f"coilrig/{rig.id}/{leaf}")
        until(lambda: by_cable(device).spooled >= 30)
        until(lambda: by_cable(device).spooled == 0)
    assert relay.connections_of(DEVICE) == 1


@pytest.mark.extended
@pytest.mark.timeout(900)
def test_packet_ids_wrap_on_one_connection(outside_broker, rig, tmp_path):
    address = outside_broker.address
    with (
        bare_rigs(rig, ["fast"], address, rate=10_000, most_waiting=29),
        whole_recording(address.source("fast"), rig, tmp_path / "run.db") as recording,
    ):
        recording.reach(70_000, patience_s=800)
    log = outside_broker.log.read_text()
    assert log.count(" as coilrigfast") == 1
    assert log.count(" as coilrigpc") == 1


def test_both_ends_use_client_ids_that_every_broker_must_accept(broker, rig):
    with (
        Relay(broker.address) as relay,
        NetworkedDevice(rig, relay.address, tcp=0) as device,
        connected(device.source),
    ):
        ids = {hello[12 : 12 + hello[11]] for hello in relay.clients}
    assert len(ids) == 2
    assert all(re.fullmatch(rb"[0-9a-zA-Z]{1,23}", each) for each in ids)  # MQTT-3.1.3-5


def test_what_other_programs_see(broker, rig):
    with (
        bystander(broker.address) as other,
        NetworkedDevice(rig, broker.address, rate=20, tcp=0) as device,
    ):
        values = json.loads(until(lambda: other.on("values"))[0].payload)
        point = device.plant.target(0)
        assert values["rig"] == rig.id
        assert values["time"] is None  # nobody has set its clock
        assert values["t_annulus_in"] == pytest.approx(point["t_annulus_in"], abs=1)
        assert values["p_tube"] == pytest.approx(3.8, abs=0.3)  # kPa, and not the sensor's volts
        assert values["flow_annulus"] == pytest.approx(4 / 60, rel=0.05)  # 4 L/min in kg/s
        assert values["t_sat_c"] == pytest.approx(28.1, abs=1)  # of water at 3.8 kPa

        device.rack.daq.open_thermocouple(device.rack.channels["t_annulus_out"])
        until(lambda: b'"t_annulus_out": null' in other.on("values")[-1].payload)
        values = json.loads(other.on("values")[-1].payload)
        assert values["u_w_m2k"] is None
        assert "missing-input" in values["flags"]
        assert {each.qos for each in other.heard} == {1}

        with bystander(broker.address) as late:
            status = until(lambda: late.on("status"))[0]
            assert status.retain
            assert json.loads(status.payload).items() >= {"online": True, "rig": rig.id}.items()
        device.firmware.power_off()
        until(lambda: json.loads(other.on("status")[-1].payload) == {"online": False})
    with bystander(broker.address) as late:
        assert json.loads(until(lambda: late.on("status"))[0].payload) == {"online": False}
        assert not late.on("values")  # no stale value is left for a dashboard to show
