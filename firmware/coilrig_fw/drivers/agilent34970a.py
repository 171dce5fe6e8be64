"""The Agilent 34970A data acquisition unit, and the 34972A and DAQ970A that speak like it.

The same mainframe may be switching a heater or a pump. So nothing here resets, presets or recalls
it, which would open its relays, and only the rig file's channels are ever set.
"""

from coilrig_core import status
from coilrig_fw import ticks
from coilrig_fw.drivers import scpi
from coilrig_fw.drivers.stepped import Fault, SteppedDriver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from coilrig_fw.drivers.base import Port, Reading, Stream
    from coilrig_fw.drivers.stepped import Steps

_REPLY_MS = 3000
_PROBE_MS = 400  # for an instrument already known to be silent, so that other sources keep pace
_QUIET_MS = 50
_RETRY_REFUSED_MS = 60000
_AUDITS_A_SAMPLE = 8  # at most; otherwise one for each second that has passed
_QUEUE_LENGTH = 20
_IN_LOCAL = 550
_UNITS = {"voltage": b"V", "current": b"A", "frequency": b"H", "thermistor": b"O"}  # or C
# By the number in 34901A or DAQM901A: its inputs, and how far on a four-wire partner is.
_MULTIPLEXERS = {"900": (20, 10), "901": (20, 10), "902": (16, 8), "908": (40, 0)}
_PLAIN = "CALC:SCAL:STAT 0,CALC:LIM:LOW:STAT 0,CALC:LIM:UPP:STAT 0"
_SCAN = (
    "FORM:READ:CHAN 1,FORM:READ:UNIT 1,FORM:READ:TIME 0,FORM:READ:ALAR 0,TRIG:SOUR IMM,TRIG:COUN 1"
)


def build(settings: "dict[str, Any]", port: "Port") -> "Agilent34970A":
    return Agilent34970A(settings, port.uart(settings))


class Agilent34970A(SteppedDriver):
    """One READ? and one look at the error queue a sample. Any fault leads to a new set-up.

    A link other than RS-232 replaces `take_over`, `likely_causes` and `device_clear`.
    """

    take_over = "SYST:REM\nABOR\n*CLS"  # *CLS comes last, since only RS-232 takes SYST:REM
    likely_causes = "check the cable, the baud rate and the interface setting"

    def __init__(self, settings: "dict[str, Any]", stream: "Stream") -> None:
        super().__init__(settings)
        self.identity = ""
        self._lines = scpi.Lines(stream)
        self._nplc = settings.get("nplc", 1)
        self._byte_ms = 11000 / settings.get("baud", 57600)
        self._scanned: "list[Reading]" = []
        self._expected: "list[tuple[bytes, bytes]]" = []
        self._refusals: "list[str]" = []
        self._audit = self._in_turn()
        self._scan_ms = self._set_up_at = self._audited_at = 0
        self._ready = False
        self._silent = False

    def fail(self, code: int, problem: str) -> None:
        super().fail(code, problem)
        self._ready = False
        self._silent = code == status.SILENT

    def sample(self) -> "Steps":
        retry = self._refusals and ticks.diff(self.now, self._set_up_at) > _RETRY_REFUSED_MS
        if retry or not self._ready:
            yield from self._set_up()
        line = yield from self.exchange("READ?", self._scan_ms)
        if line is None:
            yield from self._explain(Fault(status.SILENT, "no reply to READ?"))
        errors = yield from self._errors(_REPLY_MS)
        if errors:
            raise Fault(status.REFUSED, "the instrument reports " + errors)
        try:
            values = scpi.parse_scan(line, self._expected)
        except ValueError as error:
            garbled = Fault(status.GARBLED, "%s in the scan %s" % (error, scpi.show(line)))
            yield from self._explain(garbled)
        # Another program, or someone at the panel, may change what no scan would show.
        for _ in range(min(ticks.diff(self.now, self._audited_at) // 1000, _AUDITS_A_SAMPLE)):
            setting, where = next(self._audit)
            yield from self._verify(setting, where, status.RESET)
            self._audited_at = self.now
        self.problems += self._refusals
        for reading, value in zip(self._scanned, values):
            _store(reading, value)

    def device_clear(self) -> None:
        """With XON, in case noise on the line has reached the instrument as XOFF."""
        self._lines.send(b"\x03\x11\n")

    def exchange(self, query: str, limit_ms: int) -> "Steps":
        """The reply to `query`, or None if it does not come in time."""
        self._lines.send(query.encode() + b"\n")
        deadline = self.after(limit_ms)
        while True:
            line = self._lines.poll()
            if line is not None or self.passed(deadline):
                return line
            yield

    def _explain(self, fault: Fault) -> "Steps":
        """Raise `fault`, unless the instrument knows better. A restart shows in its formats."""
        yield from self._clear()
        errors = yield from self._errors(_PROBE_MS)
        if self._ready and (yield from self._query("FORM:READ:CHAN?", _REPLY_MS)) == b"0":
            raise Fault(status.RESET, "the instrument restarted, or was set up by another")
        raise Fault(status.REFUSED, "the instrument reports " + errors) if errors else fault

    def _set_up(self) -> "Steps":
        self._ready = False
        yield from self._clear()
        identity = yield from self._query("*IDN?", _PROBE_MS if self._silent else _REPLY_MS)
        if b"3497" not in identity and b"DAQ97" not in identity:
            raise Fault(status.GARBLED, "*IDN? gave " + scpi.show(identity))
        self.identity = scpi.show(identity)
        yield from self._require(self.take_over)
        yield from self._configure_channels()
        numbers = [str(reading.settings["channel"]) for reading in self._scanned]
        # Each CONF replaces the scan list and resets the formats, so these come last.
        scan_list = "ROUT:SCAN (@%s)" % ",".join(numbers)
        yield from self._require(scan_list)
        yield from self._verify(scan_list, "", status.REFUSED)
        yield from self._apply(_SCAN, "")
        signals = [reading.settings["signal"] for reading in self._scanned]
        self._expected = [(n.encode(), _UNITS.get(s, b"C")) for n, s in zip(numbers, signals)]
        self._scan_ms = _REPLY_MS + sum(self._channel_ms(signal) for signal in signals)
        self._audit = self._in_turn()
        self._set_up_at = self._audited_at = self.now
        self._ready = True

    def _channel_ms(self, signal: str) -> int:
        """Autozero doubles the integration time; a slow frequency takes a second to time out."""
        measuring = 2000 if signal == "frequency" else 100 + 45 * self._nplc
        return int(measuring + 26 * self._byte_ms)

    def _configure_channels(self) -> "Steps":
        """One at a time, so that a channel with no card costs only itself."""
        self._scanned, self._refusals = [], []
        named = [reading.settings["channel"] for reading in self.readings]
        slot, card = 0, ""
        for number in sorted(named):
            if number // 100 != slot:
                slot = number // 100
                reply = yield from self._query("SYST:CTYP? %d00" % slot, _REPLY_MS)
                if reply.count(b",") != 3:
                    raise Fault(status.GARBLED, "SYST:CTYP? gave " + scpi.show(reply))
                card = scpi.show(reply.split(b",")[1].strip())
            reading, where = self.readings[named.index(number)], "(@%d)" % number
            configure, settings = _recipe(reading.settings, self._nplc)
            refusal = _unfit(card, reading.settings, named)
            refusal = refusal or (yield from self._command(configure + where))
            if refusal:
                self._refusals.append("%s: %s" % (reading.quantity, refusal))
                reading.fail(status.REFUSED)
            else:
                yield from self._apply(settings, where)
                self._scanned.append(reading)
        if not self._scanned:
            raise Fault(status.REFUSED, "; ".join(self._refusals))

    def _in_turn(self) -> "Iterator[tuple[str, str]]":
        while True:
            for reading in self._scanned:
                for setting in _recipe(reading.settings, self._nplc)[1].split(","):
                    yield setting, "(@%d)" % reading.settings["channel"]

    def _clear(self) -> "Steps":
        """Send device clear, and let the tail of any old reply go by."""
        self._lines.reset()
        self.device_clear()
        deadline = self.after(_REPLY_MS)
        quiet = self.after(_QUIET_MS)
        while not (self.passed(quiet) or self.passed(deadline)):
            if self._lines.poll() or self._lines.partial:
                self._lines.partial = b""
                quiet = self.after(_QUIET_MS)
            yield

    def _apply(self, settings: str, where: str) -> "Steps":
        """Each reply paces the line, which keeps a burst under the instrument's 128 characters."""
        for setting in settings.split(","):
            self._lines.send((setting + (where and "," + where) + "\n").encode())
            yield from self._verify(setting, where, status.REFUSED)
        errors = yield from self._errors(_REPLY_MS)
        if errors:
            raise Fault(status.REFUSED, "the instrument reports " + errors)

    def _verify(self, setting: str, where: str, code: int) -> "Steps":
        header, value = setting.split()
        query = header + "?" + (where and " " + where)
        reply = yield from self.exchange(query, _REPLY_MS)
        if reply is None:
            yield from self._explain(Fault(status.SILENT, "no reply to " + query))
        if not scpi.says(reply, value):
            raise Fault(code, "%s gave %s, not %s" % (query, scpi.show(reply), value))

    def _require(self, command: str) -> "Steps":
        refusal = yield from self._command(command)
        if refusal:
            raise Fault(status.REFUSED, refusal)

    def _command(self, command: str) -> "Steps":
        """Return what the instrument has against `command`."""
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
            if code == _IN_LOCAL:
                raise Fault(status.RESET, "restarted or put in local mode: " + scpi.show(reply))
            if not code:
                break
            first = first or scpi.show(reply)
        return first

    def _query(self, query: str, limit_ms: int) -> "Steps":
        reply = yield from self.exchange(query, limit_ms + int(160 * self._byte_ms))
        if reply is not None:
            return reply
        if self._lines.partial:
            raise Fault(status.GARBLED, "%s gave %s" % (query, scpi.show(self._lines.partial)))
        raise Fault(status.SILENT, "no reply to %s; %s" % (query, self.likely_causes))


def _unfit(card: str, channel: "dict[str, Any]", named: "list[int]") -> str:
    """Why this card cannot measure the channel, or ""."""
    slot, number = divmod(channel["channel"], 100)
    kind = card[-4:-1]
    if kind not in _MULTIPLEXERS:
        holds = "is empty" if card == "0" else "holds a %s, which is no multiplexer" % card
        return "slot %d00 %s" % (slot, holds)
    inputs, partner = _MULTIPLEXERS[kind]
    if channel["signal"] == "current":
        return "" if kind == "901" else "a %s measures no current" % card
    if number > inputs:
        return "a %s measures that only up to %d%02d" % (card, slot, inputs)
    if channel.get("wires") == 4:
        if number > partner:
            return "a %s has no four-wire channel %d" % (card, channel["channel"])
        if channel["channel"] + partner in named:
            return "its sense wires need channel %d" % (channel["channel"] + partner)
    return ""


def _recipe(channel: "dict[str, Any]", nplc: float) -> "tuple[str, str]":
    """The command that sets a channel up, and the settings to make and read back after it."""
    signal = channel["signal"]
    if signal == "frequency":
        return "CONF:FREQ ", "FREQ:RANG:LOW 3," + _PLAIN
    common = ":NPLC %g,%s" % (nplc, _PLAIN)
    if signal == "voltage":
        return "CONF:VOLT:DC AUTO,", "VOLT:DC" + common
    if signal == "current":
        return "CONF:CURR:DC 0.1,", "CURR:DC" + common
    if signal == "thermistor":  # the instrument's own curves fit only three makes
        return "CONF:RES AUTO,", "RES" + common
    if signal == "rtd":
        probe, kind = "FRTD" if channel["wires"] == 4 else "RTD", channel["curve"]
        own = ["RES %.3f" % channel["r0_ohm"]]
    else:
        probe, kind, junction = "TC", channel["thermocouple"], channel.get("junction")
        own = ["RJUN:TYPE INT"] if junction is None else ["RJUN:TYPE FIX", "RJUN %.3f" % junction]
        own.append("CHEC 1")
    own = ["TEMP:TRAN:%s:%s," % (probe, each) for each in ["TYPE %s" % kind] + own]
    return "CONF:TEMP %s,%s," % (probe, kind), "UNIT:TEMP C,%sTEMP%s" % ("".join(own), common)


def _store(reading: "Reading", value: float) -> None:
    signal = reading.settings["signal"]
    if signal == "frequency" and not value:
        reading.fail(status.UNDER_RANGE)  # it shows 0 for anything slower than 3 Hz
    elif abs(value) <= scpi.OVERLOAD:
        reading.set(value * 1000 if signal == "current" else value)
    elif signal in ("voltage", "current", "frequency"):
        reading.fail(status.OVERLOAD)
    else:
        reading.fail_open()
