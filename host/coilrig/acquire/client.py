"""The host's side of the conversation with one device."""

import json
import random
import time
from collections.abc import Callable
from typing import Any, Self

from coilrig.acquire.status import DeviceStatus, parse_status
from coilrig.acquire.transports.base import LinkDown, Transport
from coilrig.errors import CoilrigError
from coilrig_core import frames, sample
from coilrig_core.sample import Sample

PATIENCE_S = 10.0
_FIRST_RETRY_S, _LAST_RETRY_S = 0.25, 1.5
_REFUSALS = {
    "bad-signature": "the device does not accept this computer's key. Copy the key from the "
    "computer that last flashed it (`coilrig key --help`), or connect by USB",
    "stale-command": "the device restarted, or another program is commanding it; try again",
    "unknown-command": "the device's firmware is too old for this; run `coilrig flash`",
}


class NoAnswer(LinkDown):
    pass


class Refused(CoilrigError):
    """The device answered, and did not do it."""


class Client:
    """Only `acknowledge` lets the device forget a sample, so asking questions loses none.

    As a context manager it opens and closes the transport.
    """

    def __init__(self, transport: Transport, *, patience_s: float = PATIENCE_S) -> None:
        self.transport = transport
        self.patience_s = patience_s
        self.on_sample: Callable[[Sample], None] = lambda _: None
        self.status: DeviceStatus | None = None  # the latest that the device sent
        self.last_heard = 0.0  # by time.monotonic()
        self._malformed = 0
        self._awaited: int | None = None
        self._reply: bytes | None = None
        self._unsigned_reply = False
        self._command_seq: dict[int, int] = {}  # by boot

    def __enter__(self) -> Self:
        self.transport.open()
        return self

    def __exit__(self, *_: object) -> None:
        self.transport.close()

    @property
    def rejected(self) -> int:
        """Incoming lines that were too long, damaged or not frames."""
        return self._malformed + self.transport.rejected

    def poll(self, timeout: float) -> None:
        for line in self.transport.read(timeout):
            frame = frames.decode(line)
            if frame is not None and self._take(*frame):
                self.last_heard = time.monotonic()
            else:
                self._malformed += 1

    def acknowledge(self, boot: int, first: int, count: int) -> None:
        """Say that these samples are safe. A count of 0 only says that a recorder is here."""
        self.transport.write(self.transport.signer.encode(frames.ACK, boot, first, b"%d" % count))

    def fetch_status(self) -> DeviceStatus:
        status = parse_status(json.dumps(self.ask("status")).encode())
        if status is None:
            raise CoilrigError(
                f"{self.transport.name} runs a firmware that this version cannot follow; "
                "upgrade coilrig, or run `coilrig flash`"
            )
        self.status = status
        return status

    def latest_sample(self) -> Sample | None:
        """None until the device has finished its first scan."""
        data = self.ask("sample").get("data")
        try:
            return sample.from_body(data.encode()) if isinstance(data, str) and data else None
        except ValueError:
            return None

    def await_sample(self, patience_s: float = PATIENCE_S) -> Sample | None:
        """The latest sample, with patience for a device that has only just started."""
        deadline = time.monotonic() + patience_s
        while (found := self.latest_sample()) is None and time.monotonic() < deadline:
            self.poll(_FIRST_RETRY_S)
        return found

    def ask(self, text: str) -> dict[str, Any]:
        """A command that changes nothing."""
        return self._exchange(0, random.randrange(1 << 31, 1 << 32), text)

    def command(self, text: str) -> dict[str, Any]:
        """A command that changes the device. It is carried out once, however often it is sent."""
        status = self.status or self.fetch_status()
        self.transport.require_key()
        last = max(status.command_seq, self._command_seq.get(status.boot, 0))
        # An uneven step keeps two programs from taking each other's replies for their own.
        self._command_seq = {status.boot: (seq := last + random.randint(1, 200))}
        return self._exchange(status.boot, seq, text)

    def _exchange(self, boot: int, seq: int, text: str) -> dict[str, Any]:
        frame = self.transport.signer.encode(frames.COMMAND, boot, seq, text.encode())
        self._awaited, self._reply, self._unsigned_reply = seq, None, False
        deadline, pause = time.monotonic() + self.patience_s, _FIRST_RETRY_S
        while self._reply is None:
            if time.monotonic() >= deadline:
                if self._unsigned_reply:
                    raise Refused(_REFUSALS["bad-signature"])
                raise NoAnswer(
                    f"no device answers on {self.transport.name}. {self.transport.silence_advice()}"
                )
            self.transport.write(frame)
            retry = time.monotonic() + pause
            while self._reply is None and (left := retry - time.monotonic()) > 0:
                self.poll(left)
            pause = min(2 * pause, _LAST_RETRY_S)
        reply: dict[str, Any] = json.loads(self._reply)
        if "error" in reply:
            reason = f"the device refused: {reply.get('detail', reply['error'])}"
            raise Refused(_REFUSALS.get(str(reply["error"]), reason))
        return reply

    def _take(self, kind: bytes, boot: int, seq: int, body: bytes) -> bool:
        if kind == frames.SAMPLE:
            try:
                taken = sample.from_body(body)
            except ValueError:
                return False
            self.on_sample(taken)
        elif kind == frames.STATUS:
            status = parse_status(body)
            held = self.status
            # On a broker an old status can come again, and must not undo a newer one.
            if status and not (
                held and held.boot == status.boot and held.uptime_ms > status.uptime_ms
            ):
                self.status = status
            return status is not None
        elif kind == frames.REPLY:
            return seq != self._awaited or self._take_reply(boot, seq, body)
        else:
            return False  # such as our own command, echoed by a REPL
        return True

    def _take_reply(self, boot: int, seq: int, body: bytes) -> bool:
        signer = self.transport.signer
        text, signed = signer.open(frames.REPLY, boot, seq, body)
        try:
            reply = json.loads(text)
        except (ValueError, RecursionError):
            return False
        if not isinstance(reply, dict):
            return False
        if signer.has_key and not signed:
            # It may be a forgery, so it cannot end the wait; but it explains a silence.
            self._unsigned_reply = True
            return False
        self._reply = text
        return True
