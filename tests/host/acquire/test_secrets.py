import base64
import json
import ssl
import stat
import sys

import pytest
import trustme

from coilrig.acquire import secrets
from coilrig.device.flash.tree import device_tree
from coilrig.errors import CoilrigError
from coilrig.rig.loader import parse_rig, preset_text
from coilrig.rig.network import Broker


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("COILRIG_CONFIG_DIR", str(tmp_path / "config"))
    monkeypatch.delenv("COILRIG_MQTT_PASSWORD", raising=False)
    monkeypatch.delenv("COILRIG_WIFI_PASSWORD", raising=False)
    return tmp_path / "config"


def rig_on(broker, more='wifi = "Lab"'):
    return parse_rig(f'{preset_text("double-pipe")}\n[mqtt]\nbroker = "{broker}"\n{more}')


def answer(what):
    return "radio-secret" if "Wi-Fi" in what else "broker-secret"


def test_a_rig_with_only_a_cable_needs_none(folder):
    assert secrets.device_secrets(parse_rig(preset_text("double-pipe"))) is None
    assert not folder.exists()


def test_they_are_asked_for_once_and_reach_only_secrets_json(folder):
    rig = rig_on("mqtt://ana@lab")
    made = secrets.device_secrets(rig, answer)
    key = secrets.rig_key(rig.id).hex()
    assert made == {"key": key, "mqtt_password": "broker-secret", "wifi_password": "radio-secret"}
    assert secrets.device_secrets(rig) == made
    tree = device_tree(rig, made)
    for secret in made.values():
        assert [name for name in tree if secret.encode() in tree[name]] == ["secrets.json"]
    assert json.loads(tree["config.json"])["mqtt"]["user"] == "ana"
    if sys.platform != "win32":
        assert {stat.S_IMODE(path.stat().st_mode) for path in folder.iterdir()} == {0o600}

    again = secrets.device_secrets(rig, lambda _: "", new_key=True, ask_again=True)
    assert (again["wifi_password"], len(again["key"])) == ("", 64)  # an open network
    assert key != again["key"] == secrets.rig_key(rig.id).hex()


def test_the_environment_serves_where_nobody_can_be_asked(monkeypatch):
    rig = rig_on("mqtt://lab")
    with pytest.raises(CoilrigError, match="set COILRIG_WIFI_PASSWORD"):
        secrets.device_secrets(rig)
    assert secrets.rig_key(rig.id) is None
    monkeypatch.setenv("COILRIG_WIFI_PASSWORD", "from a script")
    assert secrets.device_secrets(rig)["wifi_password"] == "from a script"


@pytest.mark.parametrize(
    ("rig", "advice"),
    [
        (("mqtt://lab", ""), "mqtt.wifi"),
        (("mqtt://localhost",), "cannot reach localhost"),
        (("mqtts://lab",), "coilrig login mqtts://lab:8883 --ca"),
    ],
)
def test_what_a_board_could_not_use_is_refused(rig, advice):
    with pytest.raises(CoilrigError, match=advice):
        secrets.device_secrets(rig_on(*rig), answer)


def test_a_password_goes_only_to_its_own_broker_user_and_scheme():
    secrets.store_login(Broker("lab", 8883, True, "ana", "secret"), as_default=True)
    assert secrets.with_login(Broker("lab", 8883, True)).password == "secret"
    for other in (Broker("lab", 8883), Broker("lab2", 8883, True), Broker("lab", 8883, True, "bo")):
        assert secrets.with_login(other).password is None
    secrets.forget_login(Broker("lab", 8883, True))
    assert not list(secrets.config_folder().iterdir())


@pytest.mark.parametrize("form", ["pem", "der", "utf-16", "with its private key"])
def test_the_authority_reaches_the_board_as_der(tmp_path, form):
    authority = trustme.CA()
    pem = authority.cert_pem.bytes()
    der = ssl.PEM_cert_to_DER_cert(pem.decode())
    forms = {"pem": pem, "der": der, "utf-16": pem.decode().replace("\n", "\r\n").encode("utf-16")}
    (tmp_path / "ca").write_bytes(forms.get(form, authority.private_key_pem.bytes() + pem))
    rig, text = rig_on("mqtts://lab"), secrets.read_certificates(tmp_path / "ca")
    assert "PRIVATE" not in text
    secrets.store_broker_ca(rig.mqtt.address, text)
    assert secrets.device_secrets(rig, answer)["ca"] == [base64.b64encode(der).decode()]


@pytest.mark.parametrize("content", [b"", b"hello", b"\xff" * 99])
def test_other_files_are_neither_certificates_nor_keys(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(CoilrigError, match="not a certificate"):
        secrets.read_certificates(tmp_path / "file")
    with pytest.raises(CoilrigError, match="not a rig's key"):
        secrets.read_key(tmp_path / "file")


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_key_survives_an_editor(tmp_path, encoding):
    (tmp_path / "key").write_bytes(("AB" * 32 + "\r\n").encode(encoding))
    assert secrets.read_key(tmp_path / "key") == b"\xab" * 32


@pytest.mark.extended
def test_the_key_command_overwrites_nothing_unasked(cli, tmp_path, folder):
    secrets.store_rig_key("a", bytes(32))
    (tmp_path / "other.key").write_text("ab" * 32)
    assert "left alone" in cli("key", "a", "--export", "other.key", ok=False).stderr
    assert "--force" in cli("key", "a", "--import", "other.key", ok=False).stderr
    assert secrets.rig_key("a") == bytes(32)
    (folder / "rig-a.key").write_text("torn")
    assert "is damaged" in cli("key", "a", ok=False).stderr
    assert "abab" not in cli("key", "a", "--import", "other.key", "--force").stdout
    assert secrets.rig_key("a") == b"\xab" * 32


def test_an_id_cannot_name_a_path():
    with pytest.raises(CoilrigError, match="not a rig's id"):
        secrets.rig_key("a/../../b")
