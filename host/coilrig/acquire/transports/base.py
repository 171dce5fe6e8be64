"""What the host expects of a link to one device."""

from abc import ABC, abstractmethod

from coilrig.errors import CoilrigError
from coilrig_core.auth import Signer


class LinkDown(CoilrigError):
    """The link cannot be opened, or has broken. Opening it again may cure that."""


class Transport(ABC):
    """Carries frames, each one line. `open` and `close` may be repeated.

    `name` is shown and stored, so it must hold no password. One thread uses a transport.
    """

    name = ""
    signer = Signer("", None)  # has the rig's key where the device asks for signatures
    rejected = 0  # incoming messages dropped as too long

    @abstractmethod
    def open(self) -> None:
        """Raises LinkDown."""

    @abstractmethod
    def read(self, timeout: float) -> list[bytes]:
        """The lines that have come, waiting up to `timeout` for the first. Raises LinkDown."""

    @abstractmethod
    def write(self, line: bytes) -> None:
        """Send a line, or drop it if the device is not reading. Raises LinkDown."""

    @abstractmethod
    def close(self) -> None: ...

    def require_key(self) -> None:  # noqa: B027 - a cable needs none
        """Raise CoilrigError if the device would take no command or acknowledgement from here."""

    def silence_advice(self) -> str:
        """What to check when the link is open and no device answers."""
        return "Check that it runs coilrig's firmware (`coilrig flash`), or try `coilrig doctor`"
