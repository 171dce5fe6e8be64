"""The Agilent 34970A data acquisition unit, over RS-232."""

from coilrig_core import status
from coilrig_fw import ticks
from coilrig_fw.drivers import scpi
from coilrig_fw.drivers.stepped import Fault, SteppedDriver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import Port, Reading, Stream
    from coilrig_fw.drivers.stepped import Steps

_REPLY_MS = 3000
_PROBE_MS = 400  # for an instrument already known to be silent, so that other sources keep pace
_QUIET_MS = 50
_RETRY_REFUSED_MS = 60000
_QUEUE_LENGTH = 20
_RESTART_ERRORS = (913, 550)  # module memory fault; back in local mode
_UNITS = {"thermocouple": b"C", "voltage": b"V", "current": b"A", "frequency": b"H"}


def build(settings: "dict[str, Any]", port: "Port") -> "Agilent34970A":
    return Agilent34970A(settings, port.uart(settings))


class Agilent34970A(SteppedDriver):
    """One READ? and one look at the error queue a sample. Any fault leads to a new set-up."""

    def __init__(self, settings: "dict[str, Any]", stream: "Stream") -> None:
        super().__init__(settings)
        self.identity = ""
        self._lines = scpi.Lines(stream)
        self._nplc = settings.get("nplc", 1)
        self._byte_ms = 11000 / settings.get("baud", 57600)
        self._scanned: "list[Reading]" = []
        self._expected: "list[tuple[bytes, bytes]]" = []
        self._refusal = ""
        self._scan_ms = 0
        self._set_up_at = 0
        self._ready = False
        self._silent = False

    def fail(self, code: int, problem: str) -> None:
        super().fail(code, problem)
        self._ready = False
        self._silent = code == status.SILENT

    def sample(self) -> "Steps":
        retry = self._refusal and ticks.diff(self.now, self._set_up_at) > _RETRY_REFUSED_MS
        if retry or not self._ready:
            yield from self._set_up()
        line = yield from self._exchange("READ?", self._scan_ms)
        if line is None:
            yield from self._explain_silence()
        errors = yield from self._errors(_REPLY_MS)
        if errors:
            raise Fault(status.REFUSED, "the instrument reports " + errors)
        try:
            values = scpi.parse_scan(line, self._expected)
        except ValueError as error:
            raise Fault(status.GARBLED, "%s in the scan %s" % (error, scpi.show(line)))
        if self._refusal:
            self.problems.append(self._refusal)
        for reading, value in zip(self._scanned, values):
            _store(reading, value)

    def _explain_silence(self) -> "Steps":
        """A restarted instrument ignores READ? too, but its error queue tells."""
        yield from self._clear()
        errors = yield from self._errors(_PROBE_MS)
        if errors:
            raise Fault(status.REFUSED, "the instrument reports " + errors)
        raise Fault(status.SILENT, "no reply to READ?")

    def _set_up(self) -> "Steps":
        yield from self._clear()
        identity = yield from self._query("*IDN?", _PROBE_MS if self._silent else _REPLY_MS)
        if b"3497" not in identity and b"DAQ97" not in identity:
            raise Fault(status.GARBLED, "*IDN? gave " + scpi.show(identity))
        self.identity = scpi.show(identity)
        yield from self._require("SYST:REM\n*RST\n*CLS")
        yield from self._configure_channels()
        numbers = [str(reading.settings["channel"]) for reading in self._scanned]
        scan_list = "(@%s)" % ",".join(numbers)
        # Each CONF replaces the scan list and resets the formats, so these come last.
        yield from self._require("ROUT:SCAN " + scan_list)
        yield from self._require("FORM:READ:CHAN ON\nFORM:READ:UNIT ON")
        yield from self._require("TRIG:SOUR IMM\nTRIG:COUN 1")
        yield from self._verify("ROUT:SCAN?", scan_list)
        signals = [reading.settings["signal"] for reading in self._scanned]
        self._expected = [(n.encode(), _UNITS[signal]) for n, signal in zip(numbers, signals)]
        self._scan_ms = _REPLY_MS + sum(self._channel_ms(signal) for signal in signals)
        self._set_up_at = self.now
        self._ready = True

    def _channel_ms(self, signal: str) -> int:
        """Autozero doubles the integration time; a slow frequency takes a second to time out."""
        measuring = 2000 if signal == "frequency" else 100 + 45 * self._nplc
        return int(measuring + 26 * self._byte_ms)

    def _configure_channels(self) -> "Steps":
        """One at a time, so that a channel with no card costs only itself."""
        self._scanned = []
        self._refusal = ""
        for reading in sorted(self.readings, key=lambda each: each.settings["channel"]):
            where = "(@%d)" % reading.settings["channel"]
            commands, checks = _recipe(reading.settings, self._nplc)
            for command in commands:
                refusal = yield from self._command(command + where)
                if refusal:
                    self._refusal = refusal
                    reading.fail(status.REFUSED)
                    break
            else:
                for query, answer in checks:
                    yield from self._verify(query + where, answer)
                self._scanned.append(reading)
        if not self._scanned:
            raise Fault(status.REFUSED, self._refusal)

    def _clear(self) -> "Steps":
        """Send device clear, and let the tail of any old reply go by."""
        self._lines.reset()
        self._lines.send(b"\x03\n")
        deadline = self.after(_REPLY_MS)
        quiet = self.after(_QUIET_MS)
        while not (self.passed(quiet) or self.passed(deadline)):
            if self._lines.poll() or self._lines.partial:
                self._lines.partial = b""
                quiet = self.after(_QUIET_MS)
            yield

    def _verify(self, query: str, answer: str) -> "Steps":
        reply = yield from self._query(query, _REPLY_MS)
        if not reply.strip(b'"').endswith(answer.encode()):
            raise Fault(status.REFUSED, "%s gave %s, not %s" % (query, scpi.show(reply), answer))

    def _require(self, command: str) -> "Steps":
        refusal = yield from self._command(command)
        if refusal:
            raise Fault(status.REFUSED, refusal)

    def _command(self, command: str) -> "Steps":
        """Return what the instrument has against `command`. The reply also paces the line."""
        self._lines.send(command.encode() + b"\n")
        errors = yield from self._errors(_REPLY_MS)
        return errors and "%s gave %s" % (command.replace("\n", "; "), errors)

    def _errors(self, limit_ms: int) -> "Steps":
        """Empty the error queue, and return its oldest entry or ""."""
        first = ""
        for _ in range(_QUEUE_LENGTH + 1):
            reply = yield from self._query("SYST:ERR?", limit_ms)
            try:
                code = scpi.parse_error(reply)
            except ValueError:
                raise Fault(status.GARBLED, "SYST:ERR? gave " + scpi.show(reply))
            if code in _RESTART_ERRORS:
                raise Fault(status.RESET, "restarted or put in local mode: " + scpi.show(reply))
            if not code:
                break
            first = first or scpi.show(reply)
        return first

    def _query(self, query: str, limit_ms: int) -> "Steps":
        reply = yield from self._exchange(query, limit_ms + int(160 * self._byte_ms))
        if reply is not None:
            return reply
        if self._lines.partial:
            raise Fault(status.GARBLED, "%s gave %s" % (query, scpi.show(self._lines.partial)))
        raise Fault(status.SILENT, "no reply to " + query)

    def _exchange(self, query: str, limit_ms: int) -> "Steps":
        """The reply to `query`, or None if it does not come in time."""
        self._lines.send(query.encode() + b"\n")
        deadline = self.after(limit_ms)
        while True:
            line = self._lines.poll()
            if line is not None or self.passed(deadline):
                return line
            yield


def _recipe(channel: "dict[str, Any]", nplc: float) -> "tuple[list[str], list[tuple[str, str]]]":
    """The commands that set a channel up, and the (query, answer) pairs that prove it."""
    signal = channel["signal"]
    if signal == "voltage":
        return ["CONF:VOLT:DC AUTO,", "VOLT:DC:NPLC %g," % nplc], []
    if signal == "current":
        return ["CONF:CURR:DC 0.1,", "CURR:DC:NPLC %g," % nplc], []
    if signal == "frequency":
        return ["CONF:FREQ ", "FREQ:RANG:LOW 3,"], []
    commands = [
        "CONF:TEMP TC,%s," % channel["thermocouple"],
        "UNIT:TEMP C,",
        "TEMP:NPLC %g," % nplc,
        "TEMP:TRAN:TC:RJUN:TYPE INT,",
        "TEMP:TRAN:TC:CHEC ON,",
    ]
    checks = [
        ("TEMP:TRAN:TC:TYPE? ", channel["thermocouple"]),
        ("TEMP:TRAN:TC:RJUN:TYPE? ", "INT"),
        ("TEMP:TRAN:TC:CHEC? ", "1"),
    ]
    return commands, checks


def _store(reading: "Reading", value: float) -> None:
    signal = reading.settings["signal"]
    if signal == "frequency" and not value:
        reading.fail(status.UNDER_RANGE)  # it shows 0 for anything slower than 3 Hz
    elif abs(value) <= scpi.OVERLOAD:
        reading.set(value * 1000 if signal == "current" else value)
    elif signal == "thermocouple":
        reading.fail_open()
    else:
        reading.fail(status.OVERLOAD)
