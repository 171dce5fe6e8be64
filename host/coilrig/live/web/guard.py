"""Which requests the live page's server heeds."""

import hmac
import ipaddress
import secrets
import socket
from email.message import Message
from urllib.parse import urlsplit

TOKEN_HEADER = "X-Coilrig-Token"

SAFETY_HEADERS = {
    # Plotly writes its own style rules into the page; nothing else is inline.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # with none at all, a browser may send "Origin: null"
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Each check returns why a request is refused, or None."""

    def __init__(self, host: str, *, loopback: bool) -> None:
        self.token = secrets.token_hex(8)  # short enough to type into a phone
        own = socket.gethostname().lower()
        self._names = {"localhost", host.lower(), *(() if loopback else (own, f"{own}.local"))}

    def may_read(self, headers: Message) -> str | None:
        """DNS rebinding needs a name that someone else controls, so only our own names pass."""
        hosts = headers.get_all("Host") or []
        try:
            name = urlsplit(f"//{hosts[0]}").hostname if len(hosts) == 1 else None
            if name not in self._names:
                ipaddress.ip_address(name or "")
        except ValueError:
            return "not served under this name; use the printed address, or an IP address"
        if headers.get("Origin") not in (None, f"http://{hosts[0]}"):
            return "another page may not use this one"
        return None

    def may_change(self, headers: Message) -> str | None:
        if refusal := self.may_read(headers):
            return refusal
        if headers.get("Sec-Fetch-Site") not in (None, "same-origin"):
            return "another page may not use this one"
        given = str(headers.get(TOKEN_HEADER, "")).encode(errors="replace")
        if not hmac.compare_digest(given, self.token.encode()):
            return "to make changes, open the whole address that this recording printed"
        return None
