"""An MQTT broker on loopback, for the demo and for trying things out.

It is amqtt in a process of its own, which ends when its standard input closes, and so never
outlives its owner.
"""

import asyncio
import logging
import subprocess
import sys
from typing import Self

from coilrig.errors import CoilrigError
from coilrig.rig.network import Broker

_LOOPBACK = "127.0.0.1"


class EmbeddedBroker:
    """A context manager. It may be stopped and started again, on the same port."""

    def __init__(self, port: int = 0) -> None:
        self._port = port
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def address(self) -> Broker:
        return Broker(_LOOPBACK, self._port)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def start(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(self._port)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # Ctrl-C is for its owner, which first lets a recorder finish.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdout is not None
        answer = self._process.stdout.readline().decode(errors="replace").strip()
        if not answer.isdigit():
            self.kill()
            raise CoilrigError(f"the embedded broker did not start ({answer or 'no reason given'})")
        self._port = int(answer)

    def kill(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with process:
                process.kill()


async def _serve(port: int) -> None:
    from amqtt.adapters import StreamReaderAdapter, StreamWriterAdapter
    from amqtt.broker import Broker as Amqtt

    class Mended(Amqtt):  # type: ignore[misc]
        """amqtt greets a new client with the retained messages of everyone's subscriptions.

        If another client subscribes meanwhile, that loop fails and the new one is cut off.
        """

        async def _publish_retained_messages_for_subscription(
            self, subscription: tuple[str, int], session: object
        ) -> None:
            if any(each is session for each, _ in self.subscriptions.get(subscription[0], ())):
                await super()._publish_retained_messages_for_subscription(subscription, session)

    anonymous = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    broker = Mended({"listeners": {"default": {"type": "external"}}, "plugins": anonymous})
    await broker.start()

    async def admit(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        ends = StreamReaderAdapter(reader), StreamWriterAdapter(writer)
        await broker.external_connected(*ends, "default")

    # Listening here, and not in amqtt, tells us which free port was picked.
    server = await asyncio.start_server(admit, _LOOPBACK, port)
    print(server.sockets[0].getsockname()[1], flush=True)
    await asyncio.to_thread(sys.stdin.buffer.read)


if __name__ == "__main__":
    logging.disable()
    try:
        asyncio.new_event_loop().run_until_complete(_serve(int(sys.argv[1])))
    except Exception as error:
        print(repr(error), flush=True)
