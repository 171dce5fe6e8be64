import re

import pytest

from coilrig.errors import CoilrigError
from coilrig.rig.loader import PRESETS, parse_rig, preset_text
from coilrig.rig.network import Broker, parse_mqtt_url


@pytest.mark.parametrize(
    ("url", "broker", "rest"),
    [
        ("mqtt://lab", Broker("lab", 1883), ""),
        ("MQTTS://Lab.Example/Rig-1/", Broker("lab.example", 8883, True), "Rig-1"),
        ("mqtt://[::1]:99/+", Broker("::1", 99), "+"),
        ("mqtt://a%40b:p%2Fw@d@lab/r", Broker("lab", 1883, False, "a@b", "p/w@d"), "r"),
    ],
)
def test_urls(url, broker, rest):
    assert parse_mqtt_url(url) == (broker, rest)
    assert "p/w" not in f"{broker} {broker!r} {broker.source('r')}"
    assert parse_mqtt_url(broker.source("r"))[0].user == broker.user


@pytest.mark.parametrize(
    "url",
    [
        "http://ana:hunter2@lab",
        "ana:hunter2@lab",
        "mqtt://ana:hunter2@lab:port",
        "mqtt://ana:hunter2@lab:70000",
        "mqtt://ana:hunter2@",
        "mqtt://ana:12/hunter2@lab/r",
        "mqtt://ana:12#hunter2@lab/r",
        "mqtt://lab/r?password=hunter2",
        "mqtt://ana:hunter2@[lab",
        "mqtt://ana:hunter2@a..b",
    ],
)
def test_a_bad_url_is_not_repeated(url):
    with pytest.raises(CoilrigError, match="not a broker's URL") as error:
        parse_mqtt_url(url)
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        ('broker = "mqtt://ana:hunter2@lab"', "mqtt.broker: .* no password"),
        ('broker = "mqtt://lab"\npassword = "hunter2"', "mqtt.password: .* no password"),
        ('broker = "mqtt://lab"\nwifi_psk = "hunter2"', "mqtt.wifi_psk: .* no password"),
        ('broker = "mqtt://lab"\nuser = "ana"', "USER@HOST"),
        ('broker = "mqtt://lab/rig"', "end the URL"),
        ('broker = "mqtt://lab"\nwifi = ""', "1 to 32 bytes"),
        ('broker = "mqtt://lab"\ncountry = "Mexico"', "two letters"),
    ],
)
def test_mistakes_in_the_section(lines, advice):
    with pytest.raises(CoilrigError, match=advice) as error:
        parse_rig(f"{preset_text('double-pipe')}\n[mqtt]\n{lines}")
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_presets_example_works_once_uncommented(preset):
    text = re.sub(r"(?m)^# (\[mqtt\]|(broker|wifi|country) =)", r"\1", preset_text(preset))
    assert parse_rig(text).mqtt.address == Broker("lab-broker", 1883, user="USER")
