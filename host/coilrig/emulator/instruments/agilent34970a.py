"""An emulated 34970A, 34972A or DAQ970A at its port, with the faults that people meet."""

from collections.abc import Callable, Collection, Mapping

from coilrig.emulator.instruments import scpi
from coilrig.emulator.instruments.inputs import Inputs
from coilrig.emulator.instruments.mainframe import Mainframe
from coilrig.emulator.instruments.resistors import Rtd

XON, XOFF = b"\x11", b"\x13"
_DEVICE_CLEAR = b"\x03"
_INPUT_BUFFER = 256


class Emulated34970A:
    """Bytes in, bytes out.

    `measure` is called once a scan and gives each channel's signal in degC, V, A, Hz or ohm; a
    channel that it leaves out has nothing connected. `probes` gives a channel's real sensor, where
    that may differ from what the instrument is told, and `baths` the temperature of a reference
    junction outside it. `cards` gives the slots whose card is no 34901A, as {3: 903}.
    Only a 34970A has RS-232, and with `gpib` it does not use it.
    """

    def __init__(
        self,
        measure: Callable[[], Mapping[int, float]],
        *,
        slots: Collection[int] = (1, 2, 3),
        probes: Mapping[int, str | Rtd] | None = None,
        baths: Mapping[int, float] | None = None,
        cards: Mapping[int, int] | None = None,
        model: str = "34970A",
        gpib: bool = False,
    ) -> None:
        self._rs232 = model == "34970A" and not gpib
        inputs = Inputs(probes or {}, baths or {})
        self.mainframe = Mainframe(measure, slots, cards or {}, inputs, model, rs232=self._rs232)
        self._held = False  # by an XOFF, which only an XON undoes
        self._input = b""
        self._output = b""
        self._silent = False
        self._restart_due = False
        self._piece: int | None = None

    def feed(self, data: bytes) -> bytes:
        """Take bytes from the controller and return those that go back."""
        if self._silent:
            return b""
        self._take(self._after_controls(data) if self._rs232 else data)
        if self._held:
            return b""
        size = self._piece or len(self._output)
        sent, self._output = self._output[:size], self._output[size:]
        return sent[:1] + XOFF + sent[1:] + XON if sent and self._piece else sent

    def open_thermocouple(self, channel: int) -> None:
        """Cut the wire on a channel, of whatever kind."""
        self.mainframe.inputs.cut.add(channel)

    def mend_thermocouple(self, channel: int) -> None:
        self.mainframe.inputs.cut.discard(channel)

    def go_silent(self) -> None:
        """Hear and say nothing until `resume`, as with the cable out or GPIB selected."""
        self._silent = True
        self._input = self._output = b""

    def resume(self) -> None:
        self._silent = False

    def restart(self) -> None:
        """Come back from a power cut: local mode, default formats, and no error to tell of it."""
        self.mainframe.reset_formats()
        self.mainframe.remote = False
        self.mainframe.errors.clear()
        self._held = False
        self._input = b""

    def restart_mid_reply(self) -> None:
        """Restart halfway through the next scan's reply."""
        self._restart_due = True

    def split_replies(self, piece: int | None = 7) -> None:
        """Return `piece` bytes a call with XOFF and XON among them; feed b"" for the rest."""
        self._piece = piece

    def _after_controls(self, data: bytes) -> bytes:
        if XON in data or XOFF in data:
            self._held = data.rfind(XOFF) > data.rfind(XON)
        before, cleared, after = data.translate(None, XON + XOFF).rpartition(_DEVICE_CLEAR)
        if cleared:
            self._take(before.replace(_DEVICE_CLEAR, b""))
            self._input = self._output = b""
            self.mainframe.scanning = False
        return after

    def _take(self, data: bytes) -> None:
        *lines, self._input = (self._input + data).split(b"\n")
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
            self._output = reply + (b"\r\n" if self._rs232 else b"\n")
