from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from coilrig.acquire.transports.broker import Connection
from coilrig.emulator.broker import EmbeddedBroker
from hil_tests.mqtt.parts import bystander


def test_clients_that_join_at_once_are_all_admitted():
    def retained_for(number):
        with closing(Connection(broker.address, [f"rig/{number}"], patience_s=60)) as connection:
            return [message.payload for message in connection.read(60)]

    with EmbeddedBroker() as broker, bystander(broker.address, "rig/+") as other:
        for number in range(40):
            other.say(f"rig/{number}", b"%d" % number, retain=True)
        with ThreadPoolExecutor(8) as pool:
            assert list(pool.map(retained_for, range(40))) == [[b"%d" % n] for n in range(40)]
