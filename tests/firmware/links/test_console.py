import pytest

from coilrig_fw import ticks
from coilrig_fw.links import console


class Terminal:
    """Both ends of a console, and the `select` module that polls them."""

    POLLIN, POLLOUT = 1, 4

    def __init__(self):
        self.typed = bytearray()
        self.shown = bytearray()
        self.room = 1000
        self.now = ticks.MASK - 10
        self.write_ms = 0
        self.breaks = 0

    def poll(self):
        terminal = self

        class Poll:
            def register(self, _, event):
                self.event = event

            def ipoll(self, _):
                ready = terminal.typed if self.event == Terminal.POLLIN else terminal.room
                return [None] if ready else []

        return Poll()

    def readinto(self, buffer):
        buffer[0] = self.typed.pop(0)

    def write(self, data, at=0, count=None):
        part = data[at:] if count is None else data[at : at + count]
        assert len(part) <= self.room, "a real console would block here"
        self.room -= len(part)
        self.shown += part
        self.now += self.write_ms
        return len(part)

    def open(self, kind=console.Console):
        return kind(self, self, self._on_break)

    def _on_break(self):
        self.breaks += 1


@pytest.fixture
def terminal(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr(console, "select", terminal)
    monkeypatch.setattr(ticks, "_read", lambda: terminal.now)
    return terminal


def test_it_moves_only_what_will_not_block(terminal):
    stream = terminal.open()
    assert stream.read(10) is None
    terminal.typed += b"abc"
    assert (stream.read(2), stream.read(10)) == (b"ab", b"c")
    terminal.room = 4
    assert (stream.write(b"abcdef"), stream.write(b"ef")) == (4, 0)
    assert terminal.shown == b"abcd"


@pytest.mark.parametrize(
    ("first", "pause_ms", "second", "breaks"),
    [
        (b"\x03", 500, b"\x03", 1),  # a person
        (b"\r\x03", 0, b"\r\x01", 1),  # mpremote
        (b"\x03", 5000, b"\x03", 0),
        (b"a\x03b", 0, b"\r\n", 0),
    ],
)
def test_one_ctrl_c_is_noise_and_two_are_a_request(terminal, first, pause_ms, second, breaks):
    stream = terminal.open()
    for typed in (first, second):
        terminal.typed += typed
        assert b"\x03" not in stream.read(64)
        terminal.now += pause_ms
    assert terminal.breaks == breaks


def test_an_esp32_is_given_no_more_than_its_uart_can_send(terminal):
    stream = terminal.open(console.PacedConsole)
    terminal.room = 10**6
    for _ in range(1000):
        stream.write(b"x" * 500)
        terminal.now += 1
    assert 10000 < len(terminal.shown) <= 11520  # 115200 baud


def test_an_esp32_leaves_a_stalled_pc_alone_until_it_speaks(terminal):
    stream = terminal.open(console.PacedConsole)
    terminal.write_ms = 200
    stream.write(b"x")
    terminal.now += 10000
    assert stream.write(b"x") == 0
    terminal.typed += b"\n"
    stream.read(1)
    assert stream.write(b"x") == 1
