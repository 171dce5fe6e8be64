"""Boots the firmware with a stand-in for the radio and the broker, which the emulator lacks.

It returns what was published, and the heap that the firmware holds once a recorder has
acknowledged enough samples to fill the steadiness window.
"""
# mypy: ignore-errors

import gc
import io
import sys

_SAMPLES = 8
found = {"radio": None, "heap": None, "status": None, "values": None, "frames": None}


def _used() -> int:
    gc.collect()
    return gc.mem_alloc()


class _Radio:
    def __init__(self, *_: object) -> None:
        found["radio"] = found["radio"] or _used()

    def isconnected(self, *_: object) -> bool:
        return True

    active = isconnected


class _Socket(io.IOBase):
    answers = b""
    samples = 0

    def ioctl(self, request: int, flags: int) -> int:
        return flags

    def setblocking(self, *_: object) -> None:
        pass

    connect = setsockopt = close = setblocking

    def read(self, count: int) -> "bytes | None":
        if self.samples == _SAMPLES and not self.answers and not found["heap"]:
            found["heap"] = _used()
        answers, self.answers = self.answers, b""
        return answers or None

    def write(self, data: bytes) -> int:
        at = 2 + (data[1] >> 7)
        end = at + (data[1] & 127) + (data[2] << 7) * (data[1] >> 7)
        body = data[at:end]
        if data[0] == 0x10:
            self.answers += b"\x20\x02\x00\x00"
        elif data[0] == 0x82:
            self.answers += b"\x90\x03" + body[:2] + b"\x01"
        elif data[0] != 0x40:
            at = 2 + body[1]
            self.answers += b"\x40\x02" + body[at : at + 2]
            if b"$CR1,S" in body and self.samples < _SAMPLES:
                with open("ack" + str(self.samples), "rb") as file:
                    self.answers += file.read()
                self.samples += 1
            leaf = body[2:at].decode().split("/")[-1]
            if found["heap"] or leaf == "status":
                with open(leaf, "wb") as file:
                    file.write(body[at + 2 :])
            if found["heap"] and leaf == "values":
                raise KeyboardInterrupt
        return end


class _Network:
    AF_INET = STA_IF = 2
    socket = _Socket
    WLAN = _Radio

    @staticmethod
    def getaddrinfo(*_: object) -> list:
        return [[None]]


def run() -> dict:
    sys.modules["socket"] = sys.modules["network"] = _Network
    before = _used()
    try:
        from coilrig_fw import startup

        startup.run()
    except KeyboardInterrupt:
        pass
    for leaf in ("status", "values", "frames"):
        with open(leaf) as file:
            found[leaf] = file.read()
    return dict(found, heap=found["heap"] - before, radio=found["radio"] - before)
