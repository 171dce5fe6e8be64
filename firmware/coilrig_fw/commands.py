"""What a host may ask of the device. A command is words; its reply is a JSON object."""

import json
from binascii import a2b_base64, b2a_base64

from coilrig_core import frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from coilrig_core.auth import Signer
    from coilrig_fw.bundle_store import BundleStore
    from coilrig_fw.sampler import Sampler

    class Commanded(Protocol):
        boot: int
        latest: bytes
        bundles: BundleStore
        sampler: Sampler

        def status(self) -> "dict[str, Any]": ...

        def announce(self) -> None: ...

        def set_clock(self, unix_seconds: int) -> None: ...


_READ_ONLY = ("status", "sample", "get")
_CHANGING = ("begin", "put", "commit", "rollback", "set", "clock")
_GET_BYTES = 384
_NO_MEMORY: "dict[str, Any]" = {"error": "failed", "detail": "memory allocation failed"}


class Commands:
    def __init__(self, app: "Commanded", signer: "Signer") -> None:
        self._app = app
        self._signer = signer
        self._last_request = b""
        self._last_result = _NO_MEMORY
        self.last_seq = 0  # of the last command that changed anything in this boot
        self.refused = 0

    def handle(self, boot: int, seq: int, body: bytes, trusted: bool) -> bytes:
        """Carry out a command frame, and return the reply frame."""
        text, signed = self._signer.open(frames.COMMAND, boot, seq, body)
        words = text.split()
        name = words[0].decode() if words and words[0].isalpha() else ""
        if name in _READ_ONLY:
            return self._reply(seq, self._run(name, words[1:]))
        if name not in _CHANGING:
            return self._refuse(seq, "unknown-command")
        if not (trusted or signed):
            return self._refuse(seq, "bad-signature")
        request = b"%08x,%d," % (boot, seq) + text
        if request == self._last_request:  # our reply was lost; doing it twice could undo it
            return self._reply(seq, self._last_result)
        if boot != self._app.boot or seq <= self.last_seq:
            return self._refuse(seq, "stale-command")
        self.last_seq = seq
        self._last_request, self._last_result = request, _NO_MEMORY
        self._last_result = self._run(name, words[1:])
        return self._reply(seq, self._last_result)

    def _run(self, name: str, arguments: "list[bytes]") -> "dict[str, Any]":
        try:
            result: "dict[str, Any]" = getattr(self, "_" + name)(*arguments) or {}
        except (ValueError, TypeError, OSError, OverflowError, MemoryError) as error:
            return {"error": "failed", "detail": (str(error) or repr(error))[:200]}
        return result

    def _refuse(self, seq: int, reason: str) -> bytes:
        self.refused += 1
        return self._reply(seq, {"error": reason})

    def _reply(self, seq: int, result: "dict[str, Any]") -> bytes:
        body = frames.json_body(json.dumps(result))
        return self._signer.encode(frames.REPLY, self._app.boot, seq, body)

    def _status(self) -> "dict[str, Any]":
        return self._app.status()

    def _sample(self) -> "dict[str, Any]":
        return {"data": _base64(self._app.latest)}

    def _get(self, offset: bytes) -> "dict[str, Any]":
        return {"data": _base64(self._app.bundles.read(int(offset), _GET_BYTES))}

    def _begin(self, size: bytes) -> None:
        self._app.bundles.begin(int(size))

    def _put(self, offset: bytes, encoded: bytes) -> None:
        self._app.bundles.put(int(offset), a2b_base64(encoded))

    def _commit(self) -> None:
        self._app.bundles.commit()
        self._app.announce()

    def _rollback(self) -> None:
        self._app.bundles.roll_back()
        self._app.announce()

    def _set(self, quantity: bytes, number: bytes) -> None:
        name, value = quantity.decode(), float(number)
        if not -1e30 < value < 1e30:
            raise ValueError("not a usable number")
        for driver in self._app.sampler.drivers:
            enter = getattr(driver, "enter", None)
            if enter and enter(name, value):
                return
        raise ValueError("%s is not a hand-read channel" % name)

    def _clock(self, unix_seconds: bytes) -> None:
        if not 1700000000 < int(unix_seconds) <= 0xFFFFFFFF:
            raise ValueError("not a time of this era")
        self._app.set_clock(int(unix_seconds))


def _base64(data: bytes) -> str:
    return b2a_base64(data).decode().strip()
