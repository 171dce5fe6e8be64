"""The [mqtt] section and broker URLs. Passwords and keys are never part of a rig file."""

import re
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from pydantic import field_validator, model_validator

from coilrig.errors import CoilrigError
from coilrig.rig.fields import KeyProblem, Section

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_HOST = re.compile(r"(?:[a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}|[0-9a-f:]+")
_SECRET_KEY = re.compile(r"pass|psk|key|secret|token", re.IGNORECASE)
_NO_SECRETS = (
    "a rig file is copied into every run file and report, so it may hold no password or key. "
    "Remove it; `coilrig flash` asks for passwords, and keeps them in your configuration folder"
)


@dataclass(frozen=True)
class Broker:
    """As text it is a URL with no user or password, and so is safe to show."""

    host: str
    port: int
    tls: bool = False
    user: str | None = None
    password: str | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return self._url("")

    def source(self, rig_id: str) -> str:
        """The SOURCE of a rig on this broker, without the password."""
        user = f"{quote(self.user, safe='')}@" if self.user else ""
        return f"{self._url(user)}/{rig_id}"

    def _url(self, user: str) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"mqtt{'s' * self.tls}://{user}{host}:{self.port}"


def parse_mqtt_url(url: str) -> tuple[Broker, str]:
    """The broker, and what follows its slash. No error repeats the URL, for its password's sake."""
    try:
        parts = urlsplit(url.strip())
        host, port = parts.hostname or "", parts.port
        if parts.scheme not in _PORTS or not _HOST.fullmatch(host) or len(host) > 253 or port == 0:
            raise ValueError
        if "?" in url or "#" in url or "@" in parts.path:
            raise ValueError
    except ValueError:
        raise CoilrigError(
            "this is not a broker's URL. Write mqtt://HOST or, for TLS, mqtts://HOST, with :PORT "
            "and USER@ if needed. In a user or password, write / ? # as %2F %3F %23"
        ) from None
    user = unquote(parts.username) if parts.username else None
    password = None if parts.password is None else unquote(parts.password)
    broker = Broker(host, port or _PORTS[parts.scheme], parts.scheme == "mqtts", user, password)
    return broker, parts.path.strip("/")


class MqttSection(Section):
    broker: str
    wifi: str | None = None  # the network's name
    country: str | None = None  # decides which Wi-Fi channels the radio may use

    @property
    def address(self) -> Broker:
        return parse_mqtt_url(self.broker)[0]

    @model_validator(mode="before")
    @classmethod
    def _holds_no_secret(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if _SECRET_KEY.search(key):
                raise KeyProblem(key, _NO_SECRETS)
            if key in ("user", "username"):
                raise KeyProblem(key, 'the user goes in the URL: broker = "mqtt://USER@HOST"')
        return data

    @field_validator("broker")
    @classmethod
    def _names_only_a_broker(cls, url: str) -> str:
        broker, rest = parse_mqtt_url(url)
        if broker.password is not None:
            raise CoilrigError(_NO_SECRETS)
        if rest:
            raise CoilrigError("end the URL after the host and port; the rig's id names its topics")
        return url

    @field_validator("wifi")
    @classmethod
    def _is_a_network_name(cls, name: str) -> str:
        if not 1 <= len(name.encode()) <= 32:
            raise CoilrigError("a Wi-Fi network's name has 1 to 32 bytes")
        return name

    @field_validator("country")
    @classmethod
    def _is_a_country_code(cls, code: str) -> str:
        if not re.fullmatch("[A-Za-z]{2}", code):
            raise CoilrigError(f'found {code!r}; give the two letters of ISO 3166, such as "MX"')
        return code.upper()
