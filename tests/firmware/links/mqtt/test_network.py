"""Wi-Fi against a fake `network` module, names against a server on loopback, and TLS dates.

None of this has met a radio.
"""

import importlib
import re
import select
import socket
import sys
import time
from types import SimpleNamespace

import pytest

from coilrig_core.auth import Signer
from coilrig_fw import ticks
from coilrig_fw.links.mqtt import dns
from coilrig_fw.links.mqtt.link import MqttLink, client_id
from coilrig_fw.links.mqtt.tcp import Refused
from coilrig_fw.links.mqtt.tls import Tls

DAY, FLASHED = 86400, 1_790_000_000
WRONG_PASSWORD, NO_NETWORK = -3, -2


class Radio:
    PM_NONE = 16

    def __init__(self):
        self.joins, self.settings, self.state = [], {}, 0
        self.joined = self.trying = False

    def active(self, *on):
        self.settings["active"] = on[0] if on else self.settings.get("active")
        return self.settings["active"]

    def config(self, **settings):
        self.settings |= settings

    def connect(self, name, password):
        if self.trying:
            raise OSError("Wifi Internal Error")  # as an ESP32 does
        self.trying = True
        self.joins.append((name, password))

    def disconnect(self):
        self.joined = self.trying = False

    def isconnected(self):
        return self.joined

    def status(self):
        return self.state

    def ifconfig(self):
        return "127.0.0.1", "255.0.0.0", "127.0.0.1", "127.0.0.1"


@pytest.fixture
def radio(monkeypatch):
    radio = Radio()
    network = SimpleNamespace(
        WLAN=lambda _: radio,
        STA_IF=0,
        STAT_WRONG_PASSWORD=WRONG_PASSWORD,
        STAT_NO_AP_FOUND=NO_NETWORK,
        country=lambda code: radio.config(country=code),
    )
    monkeypatch.setitem(sys.modules, "network", network)
    monkeypatch.setattr(importlib.import_module("coilrig_fw.links.wifi"), "network", network)
    yield radio
    del sys.modules["coilrig_fw.links.wifi"]


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server


@pytest.fixture
def name_server(monkeypatch):
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        server.settimeout(30)
        monkeypatch.setattr(dns, "PORT", server.getsockname()[1])
        yield server


class Board:
    def __init__(self, port, host="127.0.0.1", key=b"key"):
        app = SimpleNamespace(rig_id="r", signer=Signer("r", key), announce=lambda: None)
        settings = {"host": host, "port": port, "tls": False, "user": None}
        settings |= {"wifi": "Lab", "country": "MX"}
        self.link = MqttLink(app, None, settings, {"wifi_password": "pw"})
        self.now = ticks.MASK - 5000

    def run(self, seconds):
        for _ in range(round(seconds * 10)):
            self.now = ticks.add(self.now, 100)
            self.link.poll(self.now)

    def run_until(self, condition):
        """The board's clock stands still, while the PC's sockets take what time they need."""
        for _ in range(3000):
            self.link.poll(self.now)
            if condition():
                return
            time.sleep(0.01)
        pytest.fail("waited in vain")

    def meet(self, listener):
        self.run_until(lambda: readable(listener))
        broker = listener.accept()[0]
        for answer in (b"\x20\x02\x00\x00", b"\x90\x03\x00\x01\x01"):
            self.run_until(lambda: readable(broker))
            broker.recv(999)
            broker.sendall(answer)
        self.run_until(lambda: not self.link.problem)
        return broker


def readable(end):
    return select.select([end], [], [], 0)[0]


def test_client_ids_differ_and_are_ones_that_every_broker_must_accept():
    rigs = ("a", "a-b", "a_b", "ab", "helical-condenser-1", "helical-condenser-2", "Z" * 40)
    found = {client_id(rig) for rig in rigs}
    assert len(found) == len(rigs)
    assert all(re.fullmatch(rb"[0-9a-zA-Z]{1,23}", each) for each in found)  # MQTT-3.1.3-5


def test_it_joins_dials_and_does_both_again(radio, listener):
    board = Board(listener.getsockname()[1])
    board.run(5)
    assert radio.settings == {"country": "MX", "active": True, "pm": Radio.PM_NONE}
    assert (radio.joins, board.link.problem) == ([("Lab", "pw")], "joining Wi-Fi")
    assert not readable(listener)
    radio.joined = True
    with board.meet(listener) as broker:
        radio.joined = False
        board.run(3)
        assert broker.recv(9) == b""
    assert (len(radio.joins), board.link.problem) == (2, "lost Wi-Fi")
    assert not board.link.send(b"$CR1,S,")
    radio.joined = True
    board.meet(listener).close()


@pytest.mark.parametrize(
    ("state", "advice"),
    [(WRONG_PASSWORD, "refuses the password"), (NO_NETWORK, "named Lab"), (1, "status 1")],
)
def test_a_failed_join_is_explained_and_tried_less_and_less_often(radio, listener, state, advice):
    radio.state = state
    board = Board(listener.getsockname()[1])
    board.run(600)
    assert advice in board.link.problem
    assert len(radio.joins) == 15  # 20 s each, after pauses of 1, 2, 4, 8, 16 and then 30 s


def test_a_radio_that_only_believes_itself_joined_is_made_to_join_again(radio, listener):
    radio.joined = True
    board = Board(listener.getsockname()[1])  # which never answers
    board.run(200)
    assert (radio.joins, board.link.problem) == ([], "the broker does not answer")
    board.run(150)
    assert radio.joins


def test_a_board_without_a_radio_or_a_key_goes_on_and_says_so(listener):
    for key, reason in ((b"key", "network"), (None, "no key")):
        board = Board(listener.getsockname()[1], key=key)
        board.run(1)
        assert reason in board.link.problem
    assert not readable(listener)


def test_a_name_is_looked_up_through_an_alias(radio, listener, name_server):
    radio.joined = True
    board = Board(listener.getsockname()[1], "broker.lab")
    board.run(0.1)
    query, sender = name_server.recvfrom(512)
    assert query[2:] == b"\1\0\0\1\0\0\0\0\0\0\6broker\3lab\0\0\1\0\1"  # RFC 1035, 4.1
    alias = b"\xc0\x0c\0\5\0\1\0\0\0\x3c\0\5\2pc\xc0\x13"
    address = b"\2pc\xc0\x13\0\1\0\1\0\0\0\x3c\0\4\x7f\0\0\1"
    reply = b"\x81\x80\0\1\0\2\0\0\0\0" + query[12:] + alias + address
    name_server.sendto(bytes([query[0] ^ 1, 0]) + reply[:6], sender)  # somebody else's
    name_server.sendto(query[:2] + reply, sender)
    board.meet(listener).close()


def test_an_unknown_name_and_a_silent_name_server(radio, listener, name_server):
    radio.joined = True
    board = Board(listener.getsockname()[1], "broker.lab")
    board.run(0.1)
    query, sender = name_server.recvfrom(512)
    name_server.sendto(query[:2] + b"\x81\x83" + query[4:], sender)
    board.run_until(lambda: board.link.problem == "the name server does not know broker.lab")
    board.run(7)
    assert board.link.problem == "no answer to a look-up of broker.lab"


def test_a_local_name_is_asked_of_the_multicast_group(name_server, monkeypatch):
    assert dns._MULTICAST == ("224.0.0.251", 5353)  # RFC 6762
    monkeypatch.setattr(dns, "_MULTICAST", name_server.getsockname())
    monkeypatch.setattr(dns, "PORT", None)
    lookup = dns.Lookup("pi.local", "127.0.0.1", 0)
    lookup.poll(0)
    lookup.close()
    assert b"\2pi\5local\0" in name_server.recv(512)


class Clock:
    """A board's port, and a certificate that is judged by its clock in Mbed TLS's words."""

    def __init__(self, seconds, first_day, last_day):
        self.seconds, self._valid = seconds, (FLASHED + first_day * DAY, FLASHED + last_day * DAY)

    def unix_time(self):
        return self.seconds if self.seconds > 1_700_000_000 else None

    def set_unix_time(self, seconds):
        self.seconds = seconds

    def check(self):
        if self.seconds < self._valid[0]:
            raise ValueError("\nThe certificate validity starts in the future\n")
        if self.seconds > self._valid[1]:
            raise ValueError("\nThe certificate validity has expired\n")
        return 1

    def tries(self):
        tls = Tls("broker", [], FLASHED, self)
        for count in range(1, 40):
            try:
                return tls.shake_hands(self.check) and count
            except Refused:
                raise
            except ValueError:
                continue
        pytest.fail("it never gave up")


@pytest.mark.parametrize(("days", "most"), [((-1, 89), 1), ((400, 490), 6), ((1000, 1006), 16)])
def test_a_board_with_no_clock_finds_a_date_and_keeps_none(days, most):
    clock = Clock(1_609_459_300, *days)
    assert clock.tries() <= most
    assert clock.unix_time() is None


@pytest.mark.parametrize(
    ("seconds", "days"),
    [(0, (-90, -1)), (0, (9000, 9090)), (FLASHED + 100 * DAY, (0, 90)), (FLASHED, (5, 90))],
)
def test_certificates_that_are_refused_for_their_dates(seconds, days):
    clock = Clock(seconds, *days)
    with pytest.raises(Refused, match="validity"):
        clock.tries()
    assert clock.unix_time() == (seconds or None)
