"""A condenser's instruments on this computer's ports, holding values that a test can change."""

import time
from contextlib import closing, contextmanager

from coilrig.emulator.cables import Cables, Socket
from coilrig.emulator.instruments.agilent34970a import Emulated34970A
from coilrig.rig.loader import preset_text

RIG = preset_text("helical-condenser").replace('interval = "10 s"', 'interval = "50 ms"')
METER = """
[sources.rs485]
driver = "modbus"
pc_port = "%s"
timeout = "%s"

[channels.flow_tube]
source = "rs485"
unit = "kg/h"
modbus = { meter = 17, address = 0, order = "CDAB" }
"""


def gauge_volts(kpa):
    """The preset's transducer: -101.35 to 103.42 kPa as 0.5 to 4.5 V."""
    return 0.5 + (kpa + 101.35) / 204.77 * 4


def condensing():
    """Steam at 7.3844 kPa, which is 40 degC, and 6 L/min of water, under 85 kPa of air."""
    temperatures = {101: 41.0, 102: 30.0, 103: 20.0, 104: 23.0}
    return temperatures | {105: gauge_volts(7.3844 - 85), 106: 1.25, 121: 0.0104}


@contextmanager
def serving(feed, connector=None):
    connector = connector or Socket()
    with closing(Cables(None, {connector: feed})) as cables:
        yield connector.url
        assert cables.failure is None


@contextmanager
def instrument(signals):
    daq = Emulated34970A(lambda: signals)
    with serving(daq.feed) as url:
        yield daq, url


def sample_where(client, condition):
    deadline = time.monotonic() + 60
    while True:
        sample = client.latest_sample()
        if sample and condition(sample):
            return sample
        assert time.monotonic() < deadline, sample and (sample.status, client.status.problems)
        client.poll(0.05)
