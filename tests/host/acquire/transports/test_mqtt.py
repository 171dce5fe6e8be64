"""What the host says and holds when a broker or a rig is not as it should be."""

import socket
import threading
import time
import tracemalloc
from contextlib import closing, contextmanager, suppress

import pytest
from paho.mqtt import publish

from coilrig.acquire.client import Client, NoAnswer, Refused
from coilrig.acquire.secrets import store_rig_key
from coilrig.acquire.transports.base import LinkDown
from coilrig.acquire.transports.broker import Connection
from coilrig.acquire.transports.mqtt import open_mqtt
from coilrig.emulator.broker import EmbeddedBroker
from coilrig.errors import CoilrigError
from coilrig.rig.network import Broker
from coilrig_core import frames
from coilrig_core.auth import Signer
from coilrig_fw.links.mqtt import packets

CONNACK, SUBACK = b"\x20\x02\x00\x00", b"\x90\x03\x00\x01\x01"


@pytest.fixture(scope="module")
def broker():
    with EmbeddedBroker() as running:
        yield running.address


def say(broker, topic, payload, retain=False):
    publish.single(topic, payload, 1, retain, broker.host, broker.port)


@contextmanager
def scripted(*answers):
    """A server that gives one answer to each packet, and then says nothing."""

    def serve():
        with closing(listener.accept()[0]) as peer, suppress(OSError):
            for answer in answers:
                peer.recv(999)
                peer.sendall(answer)
            while peer.recv(65536):
                pass

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield Broker("127.0.0.1", listener.getsockname()[1])


def read_until(source, done):
    found, deadline = [], time.monotonic() + 60
    while not done(found):
        assert time.monotonic() < deadline
        found += source.read(0.1)
    return found


@pytest.mark.parametrize(
    ("path", "advice"),
    [
        ("", "end the URL"),
        ("/a/b", "end the URL"),
        ("/%2B", "end the URL"),
        ("/+", "only `coilrig"),
    ],
)
def test_a_source_names_one_rig(path, advice):
    with pytest.raises(CoilrigError, match=advice):
        open_mqtt(f"mqtt://127.0.0.1{path}")


def test_nobody_listening():
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        where = f"127.0.0.1:{taken.getsockname()[1]}"
        transport = open_mqtt(f"mqtt://ana:hunter2@{where}/a")
        assert transport.name == f"mqtt://{where}/a"
        with pytest.raises(LinkDown, match=f"^mqtt://{where} refused the connection"):
            transport.open()


@pytest.mark.parametrize(
    ("answers", "advice"),
    [
        ([b"\x20\x02\x00\x05"], "wants a user and password"),
        ([b"\x20\x02\x00\x03"], "Server unavailable"),
        ([CONNACK, b"\x90\x03\x00\x01\x80"], "access list"),
        ([b"\x15\x03\x03\x00\x02\x02\x32"], "mqtt:// or mqtts://"),
    ],
)
def test_refusals(answers, advice):
    with scripted(*answers) as broker, pytest.raises(LinkDown, match=advice):
        Connection(broker, ["a"], 60)


def test_a_broker_that_never_answers():
    with scripted() as broker, pytest.raises(LinkDown, match="does not answer"):
        Connection(broker, ["a"], 0.3)


@pytest.mark.parametrize(
    ("rig", "status", "advice"),
    [
        ("unknown", None, "knows no rig called unknown"),
        ("dead", b'{"online": false}', "reports it offline"),
        ("stale", b'{"online": true, "boot": 5}', "last saw it online"),
        ("odd", b"[" * 2000, "knows no rig"),
    ],
)
def test_a_retained_status_only_explains_the_silence(broker, rig, status, advice):
    if status:
        say(broker, f"coilrig/{rig}/status", status, retain=True)
    say(broker, f"coilrig/{rig}/frames", bytes(33) + frames.encode(b"H", 5, 0, b"{}"), retain=True)
    with Client(open_mqtt(f"{broker}/{rig}"), patience_s=0.5) as client:
        assert read_until(client.transport, lambda _: client.transport.rejected) == []
        with pytest.raises(NoAnswer, match=advice):
            client.fetch_status()
        assert client.status is None


def test_a_device_with_another_key(broker, monkeypatch):
    store_rig_key("rekeyed", bytes(32))
    device = Signer("rekeyed", b"new key")
    with Client(open_mqtt(f"{broker}/rekeyed"), patience_s=2) as client:

        def answer(line):
            reply = device.encode(frames.REPLY, 1, frames.decode(line)[2], b"{}")
            say(broker, "coilrig/rekeyed/frames", device.seal(reply))

        monkeypatch.setattr(client.transport, "write", answer)
        with pytest.raises(Refused, match="coilrig key"):
            client.fetch_status()


def test_a_huge_message_is_counted_and_never_held():
    stream = SUBACK + packets.publish(1, b"a", bytes(40_000_000), False)
    stream += packets.publish(2, b"a", b"next", False)
    tracemalloc.start()
    try:
        with scripted(CONNACK, stream) as broker, closing(Connection(broker, ["a"])) as connection:
            (message,) = read_until(connection, bool)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (message.payload, connection.too_long) == (b"next", 1)
    assert peak < 3_000_000


def test_queues_are_bounded_both_ways():
    flood = SUBACK + b"\x30\x04\x00\x01ax" * 5000
    with scripted(CONNACK, flood) as broker, closing(Connection(broker, ["a"])) as connection:
        for _ in range(5000):
            connection.publish("a", b"never acknowledged")
        assert len(connection._client._out_messages) == 100
        assert 0 < len(connection.read(30)) < 1000


def test_a_malformed_packet_only_breaks_the_link():
    with (
        scripted(CONNACK, SUBACK + b"\x30\x04\x00\x01\xffx") as broker,  # its topic is not UTF-8
        closing(Connection(broker, ["a"])) as connection,
        pytest.raises(LinkDown),
    ):
        connection.read(30)
