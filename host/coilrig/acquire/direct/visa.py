"""An instrument on USB or GPIB, through pyvisa, as a firmware driver wants it: it never waits."""

from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from coilrig.acquire.transports.base import LinkDown
from coilrig.errors import CoilrigError
from coilrig_fw.drivers.agilent34970a import Agilent34970A

_WRITE_MS = 2000


class VisaLink:
    """A Stream. VISA moves whole messages and waits for each, so it has a thread of its own.

    It opens at once, and after an error it opens again by itself. It reads only after a query,
    for up to `reply_ms`: asked to talk with nothing to say, an instrument logs an error.
    """

    def __init__(self, name: str) -> None:
        try:
            import pyvisa
        except ImportError as error:
            raise CoilrigError(
                f"{name} is reached through VISA, which needs an extra: pip install 'coilrig[visa]'"
            ) from error
        try:
            self._manager = pyvisa.ResourceManager()
        except (ValueError, OSError) as error:
            raise CoilrigError(
                f"{name} needs a VISA library, and none was found. Install Keysight's IO Libraries "
                "or NI-VISA, or pip install pyvisa-py"
            ) from error
        self.name = name
        self.reply_ms = _WRITE_MS
        self._overdue = False  # a reply may still come
        self._visa = pyvisa
        self._resource: Any = self._open()
        self._worker = ThreadPoolExecutor(1)
        self._jobs: list[Future[bytes]] = []

    def write(self, data: bytes) -> int:
        for line in data.splitlines():
            self._submit(self._send, line, self.reply_ms)
        return len(data)

    def read(self, _: int) -> bytes:
        received = b""
        while self._jobs and self._jobs[0].done():
            received += self._jobs.pop(0).result()
        return received

    def clear(self) -> None:
        """Device clear. What is still to be sent or answered is forgotten."""
        for job in self._jobs:
            job.cancel()
        self._jobs = []
        self._submit(self._resource_clear)

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)
        with suppress(Exception):  # frees the panel, on the buses that can
            self._resource.control_ren(self._visa.constants.RENLineOperation.address_gtl)
        self._drop()

    def _open(self) -> Any:
        try:
            resource: Any = self._manager.open_resource(self.name, open_timeout=_WRITE_MS)
            resource.read_termination = "\n"
        except Exception as error:  # back ends raise what they like, down to a bare Exception
            raise LinkDown(
                f"cannot open {self.name} ({' '.join(str(error).split()).rstrip('.')}). Check the "
                "cable, and the address against the instrument's panel or `pyvisa-shell`'s list"
            ) from error
        return resource

    def _drop(self) -> None:
        resource, self._resource = self._resource, None
        with suppress(Exception):
            resource.close()

    def _submit(self, job: Callable[..., bytes], *arguments: Any) -> None:
        self._jobs.append(self._worker.submit(self._attempt, job, *arguments))

    def _attempt(self, job: Callable[..., bytes], *arguments: Any) -> bytes:
        try:
            self._resource = self._resource or self._open()
            self._resource.timeout = _WRITE_MS
            return job(*arguments)
        except LinkDown as error:
            raise OSError(str(error)) from error
        except Exception as error:
            if getattr(error, "error_code", None) == self._visa.constants.VI_ERROR_TMO:
                self._overdue = True
                return b""  # the driver's own deadline names the silence
            self._drop()
            raise OSError(f"lost {self.name}; check the cable ({error})") from error

    def _resource_clear(self) -> bytes:
        if self._resource.resource_class != "SOCKET":
            self._resource.clear()
        elif self._overdue:  # a socket has none, and pyvisa-py's never ends once the far end closes
            self._drop()
        self._overdue = False
        return b""

    def _send(self, line: bytes, reply_ms: int) -> bytes:
        self._resource.write_raw(line + b"\n")
        if b"?" not in line:
            return b""
        self._resource.timeout = reply_ms
        return bytes(self._resource.read_raw()).rstrip() + b"\n"


class VisaDaq(Agilent34970A):
    take_over = "ABOR\n*CLS"
    likely_causes = "check the cable, the address and the interface setting"

    def __init__(self, settings: dict[str, Any], link: VisaLink) -> None:
        super().__init__(settings, link)
        self._link = link

    def device_clear(self) -> None:
        self._link.clear()

    def exchange(self, query: str, limit_ms: int) -> Generator[None, None, Any]:
        self._link.reply_ms = limit_ms
        return super().exchange(query, limit_ms)
