"""Joining a Wi-Fi network, and joining it again, without waiting for it."""

import network

from coilrig_fw import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

JOIN_MS = 20000
_FIRST_PAUSE_MS, _LAST_PAUSE_MS = 1000, 30000


def switch_on(country: "str | None") -> "Any":
    """It blocks while the radio's firmware loads. An ESP32 takes no notice of the country."""
    if country:
        network.country(country)
    radio: "Any" = network.WLAN(network.STA_IF)
    if not radio.active():
        radio.active(True)
    try:
        radio.config(pm=radio.PM_NONE)  # a dozing radio is late and drops out
    except (AttributeError, ValueError, OSError):
        pass
    return radio


class Wifi:
    """Make it before sampling starts."""

    def __init__(self, name: str, password: str, country: "str | None") -> None:
        self._name, self._password = name, password
        self._radio = switch_on(country)
        self._joining = self._joined = False
        self._due: "int | None" = None
        self._pause_ms = _FIRST_PAUSE_MS
        self.problem = "joining Wi-Fi"

    def poll(self, now: int) -> bool:
        """True while the board has an address on the network."""
        if self._due is not None and not self._joining and ticks.diff(now, self._due) < 0:
            return False
        if self._radio.isconnected():
            self._joining, self._joined, self._due = False, True, None
            self._pause_ms = _FIRST_PAUSE_MS
            return True
        if self._joined:
            self.leave(now, "lost Wi-Fi")
        elif not self._joining:
            self._join(now)
        elif self._due is not None and ticks.diff(now, self._due) >= 0:
            self.leave(now, self._failure())
        return False

    def name_server(self) -> str:
        server: str = self._radio.ifconfig()[3]
        return server

    def leave(self, now: int, problem: str) -> None:
        """Drop the network, to join it afresh after a pause."""
        self.problem = problem
        self._joining = self._joined = False
        self._due = ticks.add(now, self._pause_ms)
        self._pause_ms = min(2 * self._pause_ms, _LAST_PAUSE_MS)
        try:
            self._radio.disconnect()  # an ESP32 refuses `connect` while it is still trying
        except OSError:
            pass

    def _join(self, now: int) -> None:
        self._joining, self._due = True, ticks.add(now, JOIN_MS)
        try:
            self._radio.connect(self._name, self._password or None)
        except (OSError, RuntimeError, ValueError) as error:
            self.leave(now, "Wi-Fi: %s" % error)

    def _failure(self) -> str:
        status = self._radio.status()
        if status == getattr(network, "STAT_WRONG_PASSWORD", None):
            return "Wi-Fi refuses the password; flash with --ask-passwords"
        if status == getattr(network, "STAT_NO_AP_FOUND", None):
            return "no Wi-Fi named %s on 2.4 GHz; try channels 1 to 11" % self._name
        return "cannot join Wi-Fi (status %d); check its password" % status
