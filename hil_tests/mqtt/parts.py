"""What the MQTT scenarios share: a checked recording, a bystander, and a relay that misbehaves."""

import select
import socket
import threading
import time
from contextlib import closing, contextmanager, suppress

from paho.mqtt import client as paho

from coilrig.acquire.background import in_background
from coilrig.acquire.client import Client
from coilrig.acquire.recorder import Recorder
from coilrig.acquire.runs import load_run
from coilrig.acquire.sources import open_source
from coilrig.acquire.transports.mqtt import open_mqtt
from coilrig.rig.network import Broker
from coilrig_fw.links.mqtt.packets import Parser

PATIENCE_S = 90


def until(condition, patience_s=PATIENCE_S):
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


@contextmanager
def connected(source):
    with Client(open_source(source), patience_s=PATIENCE_S) as client:
        client.fetch_status()
        yield client


def by_cable(device):
    with connected(device.cable) as client:
        return client.status


class Recording:
    def __init__(self, recorder, running):
        self.recorder, self._running = recorder, running

    def reach(self, count, patience_s=PATIENCE_S):
        until(lambda: self.recorder.recorded >= count or not self._running(0), patience_s)

    def goes_on(self):
        self.reach(self.recorder.recorded + 30)


@contextmanager
def whole_recording(source, rig, path):
    """Record during the block, then check that every sample is there once, with its own time."""
    recorder, announced = Recorder(open_mqtt(source), rig, path), []
    recorder.client.patience_s = PATIENCE_S
    recorder.on_samples = announced.extend
    with in_background(recorder) as running:
        recording = Recording(recorder, running)
        recording.goes_on()
        yield recording
        recording.goes_on()
        taken = recorder.status.next_seq
    assert recorder.status.dropped == 0
    assert assert_whole(path) == len(announced) >= taken


def assert_whole(path):
    run = load_run(path)
    count = len(run.elapsed)
    assert run.samples.head["seq"].tolist() == list(range(count))
    assert run.elapsed.tolist() == [run.rig.device.interval * seq for seq in range(count)]
    return count


@contextmanager
def bystander(broker, topic="coilrig/#"):
    """Another program on the same broker: plain paho, with no key. It keeps what it `heard`."""
    client, subscribed = paho.Client(paho.CallbackAPIVersion.VERSION2), threading.Event()
    client.heard = []
    client.on_message = lambda _, __, message: client.heard.append(message)
    client.on_subscribe = lambda *_: subscribed.set()
    client.on = lambda leaf: [each for each in client.heard if each.topic.endswith(f"/{leaf}")]
    client.say = lambda topic, payload, retain=False: client.publish(
        topic, payload, 1, retain
    ).wait_for_publish(PATIENCE_S)
    client.connect(broker.host, broker.port)
    client.subscribe(topic, 1)
    client.loop_start()
    try:
        assert subscribed.wait(PATIENCE_S)
        yield client
    finally:
        client.disconnect()
        client.loop_stop()


class Relay:
    """Stands before a broker. While `mute` it accepts connections and passes nothing on."""

    def __init__(self, broker):
        self._broker = broker
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = Broker("127.0.0.1", self._listener.getsockname()[1])
        self.mute = False
        self.clients = []  # the CONNECT packet of each connection
        self._unsubscribe = None
        self._running = True
        self._threads = [threading.Thread(target=self._accept)]

    def __enter__(self):
        self._threads[0].start()
        return self

    def __exit__(self, *_):
        self._running = False
        for thread in self._threads:
            thread.join()
        self._listener.close()

    def connections_of(self, client_id):
        return sum(client_id in hello for hello in self.clients)

    def lose_subscription(self, topic):
        """The broker forgets this subscription of every client, and none of them is told."""
        name = len(topic).to_bytes(2) + topic.encode()
        self._unsubscribe = bytes([0xA2, 2 + len(name), 0xFF, 0xFF]) + name

    def _accept(self):
        while self._running:
            if select.select([self._listener], [], [], 0.05)[0]:
                thread = threading.Thread(target=self._carry, args=self._listener.accept()[:1])
                thread.start()
                self._threads.append(thread)

    def _carry(self, near):
        far = socket.create_connection((self._broker.host, self._broker.port))
        with closing(near), closing(far), suppress(OSError):
            parsers, sent, dead = {near: Parser(), far: Parser()}, self._unsubscribe, False
            partial = {near: b"", far: b""}
            while self._running:
                if self._unsubscribe is not sent:
                    far.sendall(sent := self._unsubscribe)
                dead = dead or self.mute
                for end in select.select([near] if dead else [near, far], [], [], 0.05)[0]:
                    if not (data := end.recv(65536)):
                        return
                    for at in range(len(data)):  # whole packets only, so that ours fits between
                        partial[end] += data[at : at + 1]
                        for first, body, _ in parsers[end].feed(data[at : at + 1]):
                            packet, partial[end] = partial[end], b""
                            if first == 0x10:
                                self.clients.append(body)
                            if not dead and first != 0xB0:
                                (far if end is near else near).sendall(packet)
