"""An emulated 34970A at its RS-232 port, with the faults that people meet."""

from collections.abc import Callable, Collection, Mapping

from coilrig.emulator.instruments import scpi
from coilrig.emulator.instruments.mainframe import Mainframe

XON, XOFF = b"\x11", b"\x13"
_DEVICE_CLEAR = b"\x03"
_INPUT_BUFFER = 256


class Emulated34970A:
    """Bytes in, bytes out.

    `measure` is called once a scan and gives each channel's signal in degC, V, A or Hz; a
    channel that it leaves out has nothing connected. `probes` gives the real type of a
    channel's thermocouple, where that may differ from what the instrument is told.
    """

    def __init__(
        self,
        measure: Callable[[], Mapping[int, float]],
        *,
        slots: Collection[int] = (1, 2, 3),
        probes: Mapping[int, str] | None = None,
    ) -> None:
        self.mainframe = Mainframe(measure, slots, probes or {})
        self._input = b""
        self._output = b""
        self._silent = False
        self._restart_due = False
        self._piece: int | None = None

    def feed(self, data: bytes) -> bytes:
        """Take bytes from the controller and return those that go back."""
        if self._silent:
            return b""
        if _DEVICE_CLEAR in data:
            before, _, data = data.rpartition(_DEVICE_CLEAR)
            self._take(before.replace(_DEVICE_CLEAR, b""))
            self._input = self._output = b""
        self._take(data)
        size = self._piece or len(self._output)
        sent, self._output = self._output[:size], self._output[size:]
        return sent[:1] + XOFF + sent[1:] + XON if sent and self._piece else sent

    def open_thermocouple(self, channel: int) -> None:
        """Cut the wire on a channel, of whatever kind."""
        self.mainframe.open_channels.add(channel)

    def mend_thermocouple(self, channel: int) -> None:
        self.mainframe.open_channels.discard(channel)

    def go_silent(self) -> None:
        """Hear and say nothing until `resume`, as with the cable out or GPIB selected."""
        self._silent = True
        self._input = self._output = b""

    def resume(self) -> None:
        self._silent = False

    def restart(self) -> None:
        """Come back from a power cut: local mode, default formats, error 913."""
        self.mainframe.reset_formats()
        self.mainframe.remote = False
        self.mainframe.errors[:] = [913]
        self._input = b""

    def restart_mid_reply(self) -> None:
        """Restart halfway through the next scan's reply."""
        self._restart_due = True

    def split_replies(self, piece: int | None = 7) -> None:
        """Return `piece` bytes a call with XOFF and XON among them; feed b"" for the rest."""
        self._piece = piece

    def _take(self, data: bytes) -> None:
        *lines, self._input = (self._input + data.translate(None, XON + XOFF)).split(b"\n")
        for line in lines:
            self._execute(line)
        if len(self._input) > _INPUT_BUFFER:
            self._input = b""
            self.mainframe.report(521)

    def _execute(self, line: bytes) -> None:
        scans = self.mainframe.scans
        commands = scpi.commands(line.decode("ascii", errors="replace"))
        replies = [self.mainframe.execute(*command) for command in commands]
        reply = ";".join(filter(None, replies)).encode()
        if not reply:
            return
        if self._output:  # the earlier reply has not been read
            self.mainframe.report(-410)
        elif self._restart_due and self.mainframe.scans > scans:
            self._restart_due = False
            self._output = reply[: len(reply) // 2]
            self.restart()
        else:
            self._output = reply + b"\r\n"
