"""Runs on the emulated Pico, which has no network: the socket is a stand-in that plays a broker."""

import gc
import io
import json
import sys

from coilrig_fw import wiring
from coilrig_fw.app import App
from coilrig_fw.ports.base import Port

PUBLISHED = {}


class Socket(io.IOBase):
    def __init__(self):
        self.answers = b""

    def ioctl(self, request, flags):
        return flags

    def setblocking(self, *_):
        pass

    connect = setsockopt = close = setblocking

    def read(self, count):
        answers, self.answers = self.answers, b""
        return answers or None

    def write(self, data):
        at = 2 + (data[1] >> 7)
        end = at + (data[1] & 127) + (data[2] << 7) * (data[1] >> 7)
        body = data[at:end]
        if data[0] == 0x10:
            self.answers += b"\x20\x02\x00\x00"
        elif data[0] == 0x82:
            self.answers += b"\x90\x03" + body[:2] + b"\x01"
        else:
            at = 2 + body[1]
            self.answers += b"\x40\x02" + body[at : at + 2]
            PUBLISHED[body[2:at].decode().split("/")[-1]] = body[at + 2 :].decode()
        return end


class Network:
    AF_INET = 2
    socket = Socket

    @staticmethod
    def getaddrinfo(*_):
        return [[None]]


def free():
    gc.collect()
    return gc.mem_free()


def run():
    sys.modules["socket"] = sys.modules["network"] = sys.modules["ssl"] = Network
    with open("config.json") as file:
        config = json.load(file)
    __import__("coilrig_fw.drivers.agilent34970a")
    port = Port()
    drivers = wiring.build_drivers(config["sources"], port)
    for name, value in config["entered"].items():
        drivers[0].enter(name, value)
    app = App(config, port, drivers, [], bytes(32))
    app.step()
    before = free()
    for name in ("mqtt.link", "mqtt.dns", "mqtt.tls", "wifi"):
        __import__("coilrig_fw.links." + name)
    link = sys.modules["coilrig_fw.links.mqtt.link"].MqttLink(app, port, config["mqtt"], {})
    app.links.append(link)
    while len(PUBLISHED) < 3 and link.problem in ("", "connecting"):
        app.step()
    return dict(PUBLISHED, before=before, after=free(), problem=link.problem)
