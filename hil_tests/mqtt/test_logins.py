"""TLS and passwords on both ends, against Mosquitto."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
import trustme

from coilrig.acquire import secrets
from coilrig.acquire.transports.base import LinkDown
from coilrig.acquire.transports.mqtt import open_mqtt
from coilrig.emulator.networked import NetworkedDevice
from hil_tests.mqtt.parts import assert_whole, by_cable, connected, until, whole_recording

pytestmark = pytest.mark.extended

PASSWORD = "señal p@ss/1"
IN_URL = "se%C3%B1al%20p%40ss%2F1"


@pytest.fixture
def authority(tmp_path):
    made = trustme.CA()
    made.cert_pem.write_to_path(tmp_path / "ca.pem")
    return made


@pytest.fixture
def secured(new_mosquitto, tmp_path):
    def make(certificate):
        path = tmp_path / "server.pem"
        certificate.private_key_and_cert_chain_pem.write_to_path(path)
        return new_mosquitto(f"certfile {path}", f"keyfile {path}", users={"ana": PASSWORD})

    return make


def login(broker, authority, password=PASSWORD):
    address = replace(broker.address, host="localhost", tls=True, user="ana", password=password)
    secrets.store_login(address)
    secrets.store_broker_ca(address, authority.cert_pem.bytes().decode())
    return address


def device_problem(device):
    return until(lambda: (text := by_cable(device).problems["mqtt"]) != "connecting" and text)


@pytest.mark.parametrize("runtime", ["micropython", "cpython"])
def test_tls_and_password_through_a_killed_broker(
    secured, authority, rig, tmp_path, monkeypatch, runtime
):
    monkeypatch.setenv("COILRIG_RUNTIME", runtime)
    with (
        secured(authority.issue_cert("localhost")) as broker,
        NetworkedDevice(rig, login(broker, authority), rate=40, tcp=0) as device,
        whole_recording(device.source, rig, tmp_path / "run.db") as recording,
    ):
        assert recording.recorder.status.runtime.startswith(runtime)
        broker.kill()
        until(lambda: by_cable(device).spooled)
        broker.start()


@pytest.mark.parametrize(
    ("fault", "on_host", "on_device"),
    [
        ("other authority", "unable to get local issuer", "not correctly signed"),
        ("other name", "mismatch", "does not match"),
        ("expired", "has expired", "has expired"),
        ("not yet valid", "not yet valid", "trying another date"),  # a PC's clock cannot be lent
        ("password", "its password is wrong", "refuses the user or password"),
    ],
)
def test_both_ends_refuse_and_say_why(secured, authority, rig, fault, on_host, on_device):
    now = datetime.now(UTC)
    first = now + timedelta({"expired": -9, "not yet valid": 2}.get(fault, -1))
    certificate = (trustme.CA() if fault == "other authority" else authority).issue_cert(
        "elsewhere.example" if fault == "other name" else "localhost",
        not_before=first,
        not_after=first + timedelta(7),
    )
    with secured(certificate) as broker:
        address = login(broker, authority, "not it" if fault == "password" else PASSWORD)
        with pytest.raises(LinkDown, match=on_host) as refusal:
            open_mqtt(address.source(rig.id)).open()
        assert "coilrig login" in str(refusal.value)
        with NetworkedDevice(rig, address, tcp=0) as device:
            assert on_device in device_problem(device)
        assert " as coilrighelicalc" not in broker.log.read_text()


def test_the_documented_access_list_is_enough(new_mosquitto, rig, tmp_path):
    lines = []
    for user, down, up in (("rig", "read", "write"), ("ana", "write", "read")):
        lines += [f"user {user}", f"topic {down} coilrig/+/commands"]
        lines += [f"topic {up} coilrig/+/{leaf}" for leaf in ("frames", "status", "values")]
    (tmp_path / "acl").write_text("\n".join(lines) + "\n")
    settings = f"acl_file {tmp_path / 'acl'}", "message_size_limit 4096"
    with new_mosquitto(*settings, users={"rig": "a", "ana": "b"}) as broker:
        source = f"mqtt://ana:b@127.0.0.1:{broker.address.port}/{rig.id}"
        with (
            NetworkedDevice(rig, replace(broker.address, user="rig", password="a"), tcp=0),
            whole_recording(source, rig, tmp_path / "run.db"),
        ):
            pass


def test_the_wrong_scheme_is_named(secured, authority, new_mosquitto):
    certificate = authority.issue_cert("localhost")
    with secured(certificate) as broker, pytest.raises(LinkDown, match="mqtt:// or mqtts://"):
        open_mqtt(f"{broker.address}/a").open()
    with new_mosquitto() as broker, pytest.raises(LinkDown, match="write mqtt://"):
        open_mqtt(f"mqtts://127.0.0.1:{broker.address.port}/a").open()


def test_login_then_record_and_no_secret_gets_out(
    secured, authority, cli, spawn, tmp_path, monkeypatch
):
    rig = "helical-condenser"
    with secured(authority.issue_cert("localhost")) as broker:
        where = f"localhost:{broker.address.port}"
        url = f"mqtts://{where}"
        runs = [cli("login", url, ok=False), cli("login", url, "--ca", "ca.pem", ok=False)]
        assert "certificate" in runs[0].stderr
        assert "wants a user and password" in runs[1].stderr
        with monkeypatch.context() as patch:
            patch.setenv("COILRIG_MQTT_PASSWORD", PASSWORD)
            runs.append(cli("login", url, "--user", "ana", "--ca", "ca.pem"))
        runs.append(cli("login", f"mqtts://ana:slip@{where}", ok=False))  # it must not be kept

        source = spawn("emulate", "--rig", rig, "--mqtt", url).stdout.readline().strip()
        assert source == f"{url}/{rig}"
        with connected(source):
            pass
        spelled_out = f"mqtts://ana:{IN_URL}@{where}/{rig}"
        runs.append(cli("record", spelled_out, "--rig", rig, "--out", "run.db", "--duration", 1))
        runs.append(cli("status", spelled_out, "--json"))
        runs.append(cli("doctor", spelled_out, "--json"))
        cli("login", url, "--forget")
        runs.append(cli("status", spelled_out, ok=False))
    assert assert_whole(tmp_path / "run.db") >= 10
    everything = "".join(run.stdout + run.stderr for run in runs).encode()
    everything += (tmp_path / "run.db").read_bytes() + broker.log.read_bytes()
    key = secrets.rig_key(rig)
    for secret in (PASSWORD.encode(), IN_URL.encode(), b"slip", key, key.hex().encode()):
        assert secret not in everything
