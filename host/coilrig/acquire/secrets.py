"""Rigs' keys, passwords and brokers' CA certificates, in the user's configuration folder.

Each is one file that only its owner can read. None of them goes anywhere else but to a
device's secrets.json.
"""

import base64
import hashlib
import os
import re
import secrets
import ssl
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from platformdirs import user_config_path

from coilrig.errors import CoilrigError
from coilrig.files import replacing
from coilrig.rig.model import RIG_ID, Rig
from coilrig.rig.network import Broker

Ask = Callable[[str], str | None]  # given what is wanted; None if there is nobody to ask

CONFIG_DIR = "COILRIG_CONFIG_DIR"
BROKER_PASSWORD = "COILRIG_MQTT_PASSWORD"
WIFI_PASSWORD = "COILRIG_WIFI_PASSWORD"

_KEY = re.compile("[0-9a-f]{64}")
_PEM = re.compile("-----BEGIN CERTIFICATE-----.+?-----END CERTIFICATE-----", re.DOTALL)
_MAX_PASSWORD_BYTES = 1024
_MAX_DEVICE_CA_BYTES = 4096


def config_folder() -> Path:
    return Path(os.environ.get(CONFIG_DIR) or user_config_path("coilrig", False))


def rig_key(rig_id: str) -> bytes | None:
    path = _key_path(rig_id)
    text = _read(path)
    if text is not None and not _KEY.fullmatch(text.strip()):
        raise CoilrigError(
            f"{path} is damaged. Import the key again with `coilrig key {rig_id} --import FILE`, "
            "or make another with `coilrig flash --new-key`"
        )
    return None if text is None else bytes.fromhex(text)


def store_rig_key(rig_id: str, key: bytes) -> None:
    _write(_key_path(rig_id), key.hex() + "\n")


def export_key(key: bytes, path: Path) -> None:
    try:
        path.touch(0o600, exist_ok=False)
    except FileExistsError:
        raise CoilrigError(f"{path} exists, and was left alone; name a new file") from None
    path.write_bytes(key.hex().encode() + b"\n")


def read_key(path: Path) -> bytes:
    """A key that `export_key` wrote, however an editor saved it again."""
    with path.open("rb") as file:
        data = file.read(4096)
    text = data.replace(b"\0", b"").strip(b"\xef\xbb\xbf\xff\xfe \t\r\n").decode("latin-1").lower()
    if not _KEY.fullmatch(text):
        raise CoilrigError(
            f"{path} is not a rig's key: `coilrig key --export` writes 64 hex digits"
        )
    return bytes.fromhex(text)


def with_login(broker: Broker) -> Broker:
    """Fill in what the URL left out, from the environment and then from `coilrig login`."""
    user = broker.user or _read(_path("user", broker))
    password = broker.password
    if user and password is None:
        password = os.environ.get(BROKER_PASSWORD) or _read(_path("password", broker, user))
    return replace(broker, user=user, password=password)


def store_login(broker: Broker, *, as_default: bool = False) -> None:
    """Keep a user's password. The default user is taken wherever a SOURCE names none."""
    if broker.user and broker.password is not None:
        _write(_path("password", broker, broker.user), _checked(broker.password))
    if broker.user and as_default:
        _write(_path("user", broker), broker.user)


def forget_login(broker: Broker) -> None:
    user = with_login(broker).user
    for path in (_path("password", broker, user), _path("user", broker), _path("ca", broker)):
        path.unlink(missing_ok=True)


def broker_ca(broker: Broker) -> str | None:
    """The certificates, in PEM, that alone are trusted to vouch for this broker."""
    return _read(_path("ca", broker))


def store_broker_ca(broker: Broker, pem: str) -> None:
    _write(_path("ca", broker), pem)


def read_certificates(path: Path) -> str:
    """The certificates of a PEM or DER file, in PEM. A private key beside them is left out."""
    with path.open("rb") as file:
        data = file.read(1 << 20)
    found = _PEM.findall(data.replace(b"\0", b"").decode("latin-1"))
    pem = "\n".join(found) or ssl.DER_cert_to_PEM_cert(data)
    try:
        ssl.create_default_context(cadata=pem)
    except (ssl.SSLError, TypeError, ValueError):
        raise CoilrigError(
            f"{path} is not a certificate. Give that of the authority that signed the broker's "
            "own (`cafile` in mosquitto.conf), as PEM or DER"
        ) from None
    return pem


def device_secrets(
    rig: Rig, ask: Ask = lambda _: None, *, new_key: bool = False, ask_again: bool = False
) -> dict[str, Any] | None:
    """secrets.json for a board, or None if it has only its cable.

    A password comes from the environment, from the last time, or from `ask`, and is kept.
    """
    if rig.mqtt is None:
        return None
    broker, network = rig.mqtt.address, rig.mqtt.wifi
    if network is None:
        raise CoilrigError('mqtt.wifi: missing; a board needs its network\'s name, as wifi = "Lab"')
    if ":" in broker.host or broker.host in ("localhost", "127.0.0.1"):
        raise CoilrigError(
            f"mqtt.broker: a board cannot reach {broker.host}. Give the name or IPv4 address "
            "that the broker's computer has on the lab network"
        )
    _device_ca(broker)  # fail before asking for anything

    def password(what: str, variable: str, path: Path) -> str:
        found = os.environ.get(variable)
        if found is None and not ask_again:
            found = _read(path)
        if found is None and (found := ask(what)) is None:
            raise CoilrigError(f"no {what} is known; run this in a terminal, or set {variable}")
        _write(path, _checked(found))
        return found

    wifi = password(
        f"password of the Wi-Fi network {network}", WIFI_PASSWORD, _path("wifi", network)
    )
    if broker.user:
        what, path = (
            f"password of {broker.user} on {broker}",
            _path("password", broker, broker.user),
        )
        broker = replace(broker, password=password(what, BROKER_PASSWORD, path))
    return {**link_secrets(rig.id, broker, new_key=new_key), "wifi_password": wifi}


def link_secrets(rig_id: str, broker: Broker, *, new_key: bool = False) -> dict[str, Any]:
    """What a device needs to meet its broker. The rig's key is made here, the first time."""
    found: dict[str, Any] = {}
    if broker.password is not None:
        found["mqtt_password"] = _checked(broker.password)
    if broker.tls:
        found |= {"ca": _device_ca(broker), "flashed": int(time.time())}
    key = None if new_key else rig_key(rig_id)
    if key is None:
        store_rig_key(rig_id, key := secrets.token_bytes(32))
    return {"key": key.hex(), **found}


def _device_ca(broker: Broker) -> list[str]:
    """In DER, which every board can read, and base64."""
    if not broker.tls:
        return []
    certificates = [ssl.PEM_cert_to_DER_cert(pem) for pem in _PEM.findall(broker_ca(broker) or "")]
    if not 0 < sum(map(len, certificates)) <= _MAX_DEVICE_CA_BYTES:
        raise CoilrigError(
            "a board has no list of certificate authorities, and room for only a few. Name the "
            f"one that signed this broker's certificate: coilrig login {broker} --ca FILE"
        )
    return [base64.b64encode(each).decode() for each in certificates]


def _checked(password: str) -> str:
    if len(password.encode()) > _MAX_PASSWORD_BYTES:
        raise CoilrigError(f"the password is over {_MAX_PASSWORD_BYTES} bytes; use a shorter one")
    return password


def check_rig_id(rig_id: str) -> str:
    if not RIG_ID.fullmatch(rig_id):
        raise CoilrigError(f"{rig_id!r} is not a rig's id, which has letters, digits, - and _")
    return rig_id


def _key_path(rig_id: str) -> Path:
    return config_folder() / f"rig-{check_rig_id(rig_id)}.key"


def _path(kind: str, *owners: object) -> Path:
    """The scheme is part of a broker's name, so a password kept for TLS never goes in clear."""
    digest = hashlib.sha256("\0".join(map(str, owners)).encode()).hexdigest()
    return config_folder() / f"{kind}-{digest[:24]}"


def _read(path: Path) -> str | None:
    try:
        return path.read_bytes().decode(errors="replace")
    except FileNotFoundError:
        return None


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    with replacing(path) as part:
        part.touch(0o600)
        part.write_bytes(text.encode())
