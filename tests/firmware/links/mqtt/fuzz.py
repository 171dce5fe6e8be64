"""Runs on MicroPython: damaged MQTT and DNS may raise ValueError, and nothing else."""

import gc
import random

from coilrig_fw.links.mqtt import packets
from coilrig_fw.links.mqtt.dns import first_address
from coilrig_fw.links.mqtt.session import Session

OPENING = b"\x20\x02\x00\x00\x90\x03\x00\x01\x01"
TRAFFIC = (
    packets.publish(7, b"in", b"a command", False)
    + b"\x40\x02\x00\x02\xd0\x00\x30\x06\x00\x02inhi"
    + packets.publish(8, b"in", b"x" * 600, True)
)
DNS = b"id\x81\x80\0\1\0\1\0\0\0\0\3lab\0\0\1\0\1\xc0\x0c\0\1\0\1\0\0\0\x3c\0\4\x0a\0\0\7"


class Wire:
    def __init__(self, data):
        self.data = data

    def read(self, count):
        count = random.randint(1, count)
        piece, self.data = self.data[:count], self.data[count:]
        return piece or None

    def write(self, data):
        return random.randint(0, len(data))


def damaged(data):
    for _ in range(random.randint(1, 3)):
        at = random.randint(0, min(len(data), 50))
        noise = bytes(random.getrandbits(8) for _ in range(random.randint(0, 2)))
        data = data[:at] + noise + data[at + random.randint(0, 2) :]
    return data


def free():
    gc.collect()
    return gc.mem_free()


random.seed(5)
refused = lines = addresses = 0
for _ in range(4000):
    wire = Wire(damaged(OPENING + TRAFFIC))
    session = Session(wire, b"hello", b"in", 0)
    try:
        while wire.data:
            session.poll(0)
            assert all(0 < len(line) <= 250 for line in session.lines)
            lines += len(session.lines)
            session.lines = []
    except ValueError:
        refused += 1
    addresses += first_address(damaged(DNS)) is not None

# The start of the longest message that MQTT allows: 20 MB through a heap of 480 KB.
wire = Wire(OPENING + b"\x32\xff\xff\xff\x7f\x00\x02in\x00\x01")
session = Session(wire, b"hello", b"in", 0)
before = free()
for _ in range(40000):
    session.poll(0)
    wire.data = wire.data or bytes(512)
print(refused, lines, addresses, before - free())
