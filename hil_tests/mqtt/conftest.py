import pytest

from coilrig.emulator.broker import EmbeddedBroker
from coilrig.rig.loader import load_rig
from tools import mosquitto


@pytest.fixture(autouse=True)
def own_keys(real_micropython, tmp_path, monkeypatch):
    monkeypatch.setenv("COILRIG_CONFIG_DIR", str(tmp_path / "config"))
    monkeypatch.delenv("COILRIG_MQTT_PASSWORD", raising=False)


@pytest.fixture(scope="session")
def rig():
    return load_rig("helical-condenser")


@pytest.fixture
def new_mosquitto(tmp_path):
    if mosquitto.PROGRAM is None:
        pytest.skip("Mosquitto is not installed")
    return lambda *settings, **options: mosquitto.Mosquitto(tmp_path, settings, **options)


@pytest.fixture(params=["embedded", pytest.param("mosquitto", marks=pytest.mark.extended)])
def broker(request):
    embedded = request.param == "embedded"
    with EmbeddedBroker() if embedded else request.getfixturevalue("new_mosquitto")() as running:
        yield running


@pytest.fixture
def outside_broker(new_mosquitto):
    with new_mosquitto() as running:
        yield running
