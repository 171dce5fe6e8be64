"""`coilrig set`, from the command line to the device's next sample."""

import time

import pytest

from coilrig.acquire.client import Client
from coilrig.acquire.sources import open_source
from coilrig.shipped import EXAMPLES

pytestmark = pytest.mark.usefixtures("real_micropython")


def test_a_hand_read_value_reaches_the_samples(cli, spawn):
    source = spawn("emulate", "--rig", EXAMPLES / "direct-sensors.toml").stdout.readline().strip()
    cli("set", source, "distillate", "1,25")
    with Client(open_source(source)) as client:
        after = client.fetch_status().next_seq
        while (sample := client.await_sample()).seq <= after:
            time.sleep(0.05)
    assert sample.raw["distillate"] == 1.25


@pytest.mark.parametrize(
    ("value", "words"),
    [("1,500", "decimals or thousands"), ("nan", "not a number"), ("-5 g/s", "without its unit")],
)
def test_a_doubtful_value_is_refused_before_the_port_is_opened(cli, value, words):
    assert words in cli("set", "no-such-port", "distillate", value, ok=False).stderr
