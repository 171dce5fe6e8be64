"""The device's MQTT packets, against the 3.1.1 specification's figures and against amqtt."""

import asyncio
import subprocess
from pathlib import Path

import pytest
from amqtt.adapters import BufferReader
from amqtt.mqtt.connect import ConnectPacket
from amqtt.mqtt.publish import PublishPacket
from hypothesis import given
from hypothesis import strategies as st

from coilrig.device.flash.tree import firmware_sources
from coilrig.emulator.firmware import interpreter
from coilrig_fw.links.mqtt import packets


def read_by_amqtt(kind, data):
    return asyncio.run(kind.from_stream(BufferReader(data)))


@pytest.mark.parametrize(
    ("length", "encoded"),
    [(127, "7f"), (128, "8001"), (16383, "ff7f"), (16384, "808001"), (2097152, "80808001")],
)
def test_lengths_of_table_2_4(length, encoded):
    packet = packets.publish(1, b"t", bytes(length - 5), False)
    assert packet[1:-length] == bytes.fromhex(encoded)
    ((first, body, whole),) = packets.Parser().feed(packet)
    assert (first, len(body), whole) == (0x32, min(length, 512), length <= 512)


def test_connect():
    data = packets.connect(b"id", 30, (b"a/status", b"gone"), b"ana", "señal".encode())
    found = read_by_amqtt(ConnectPacket, data)
    assert (found.proto_name, found.proto_level, found.keep_alive) == ("MQTT", 4, 30)
    assert (found.client_id, found.username, found.password) == ("id", "ana", "señal")
    assert (found.will_topic, found.will_message, found.will_qos) == ("a/status", b"gone", 1)
    assert found.will_retain_flag
    assert found.clean_session_flag


def test_a_password_is_not_sent_without_a_user():
    assert b"secret" not in packets.connect(b"id", 30, (b"t", b""), None, b"secret")


MESSAGES = st.tuples(st.integers(1, 65535), st.binary(max_size=700), st.booleans())


@given(st.lists(MESSAGES, max_size=5), st.integers(1, 900))
def test_messages_survive_any_cutting(messages, size):
    stream = b"".join(
        PublishPacket.build("a/b", payload, number, False, 1, retain).to_bytes()
        for number, payload, retain in messages
    )
    assert stream == b"".join(packets.publish(n, b"a/b", *rest) for n, *rest in messages)
    parser = packets.Parser()
    found = [p for at in range(0, len(stream), size) for p in parser.feed(stream[at : at + size])]
    assert [(*packets.open_publish(first, body), whole) for first, body, whole in found] == [
        (b"a/b", number, payload[:505], len(payload) <= 505) for number, payload, _ in messages
    ]


def test_a_length_of_five_bytes_is_refused():
    with pytest.raises(ValueError, match="malformed length"):
        packets.Parser().feed(b"\x30\xff\xff\xff\xff\x01")


def test_seeded_fuzzing_on_micropython_in_a_small_heap(real_micropython, tmp_path):
    script = Path(__file__).with_name("fuzz.py").read_bytes()
    for name, source in {**firmware_sources(), "main.py": script}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(source)
    command = [*interpreter()[1], "main.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    refused, lines, addresses, growth = map(int, done.stdout.split())
    assert min(refused, lines, addresses) > 100  # the damage was neither always nor never fatal
    assert growth < 4096
