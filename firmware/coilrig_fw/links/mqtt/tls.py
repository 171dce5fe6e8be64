"""TLS that checks the broker's certificate and name, also on a board that has no clock.

Such a board believes that it is 2021 or 2000, when no certificate is valid. For each step of
the handshake it is lent a date: first the day it was flashed, and later ones if the certificate
is newer. So it refuses a certificate that had expired by that day, but cannot tell of one since.
"""

import ssl
from binascii import a2b_base64

from coilrig_fw.links.mqtt.tcp import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    class Clock(Protocol):
        def unix_time(self) -> "int | None": ...

        def set_unix_time(self, seconds: int) -> None: ...


_UNSET_CLOCK = 1609459200  # 2021, which the port does not take for a real time
_FIRST_STEP_S = 30 * 86400
_LAST_STEP_S = 20 * 365 * 86400
_FINEST_STEP_S = 3600


class Tls:
    def __init__(self, host: str, authorities: "list[str]", flashed: int, port: "Clock") -> None:
        self._host = host
        self._port = port
        self._context: "Any" = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        self._context.verify_mode = ssl.CERT_REQUIRED
        for certificate in authorities:
            self._context.load_verify_locations(cadata=a2b_base64(certificate))
        self._flashed = flashed
        # In seconds after flashing: the date to lend, and the bounds that refusals have set.
        self._guess = self._too_early = 0
        self._too_late: "int | None" = None

    def wrap(self, connected: "Any") -> "Any":
        return self._context.wrap_socket(
            connected, server_hostname=self._host, do_handshake_on_connect=False
        )

    def shake_hands(self, step: "Callable[[], int | None]") -> "int | None":
        lent = self._port.unix_time() is None
        if lent:
            self._port.set_unix_time(self._flashed + self._guess)
        try:
            return step()
        except ValueError as error:
            text = " ".join(str(error).split())
            if lent and self._guess_again(text):
                raise ValueError("TLS: the board has no clock, and is trying another date")
            raise Refused("TLS: " + text)
        finally:
            if lent:
                self._port.set_unix_time(_UNSET_CLOCK)  # a guess must never date a sample

    def _guess_again(self, complaint: str) -> bool:
        if "future" in complaint:
            self._too_early = self._guess
        elif "expired" in complaint:
            self._too_late = self._guess
        else:
            return False
        if self._too_late is None:
            self._guess = 2 * self._guess or _FIRST_STEP_S
        else:
            self._guess = (self._too_early + self._too_late) // 2
        if self._guess - self._too_early > _FINEST_STEP_S and self._guess < _LAST_STEP_S:
            return True
        self._guess, self._too_early, self._too_late = 0, 0, None
        return False
