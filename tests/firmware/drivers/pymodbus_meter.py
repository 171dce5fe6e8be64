"""A real pymodbus server that speaks RTU frames on a loopback socket."""

import asyncio
import threading
from contextlib import contextmanager

from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


@contextmanager
def pymodbus_meter(meter, holding, inputs=(0,)):
    """Serve these registers from address 0, and yield the TCP port."""
    bits = [[SimData(0, values=False, datatype=DataType.BITS)] for _ in range(2)]
    tables = [
        [SimData(0, values=list(each), datatype=DataType.REGISTERS)] for each in (holding, inputs)
    ]

    async def listen():
        device = SimDevice(meter, simdata=(*bits, *tables))
        server = ModbusTcpServer(device, framer=FramerType.RTU, address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        return server

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(listen())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield server.transport.sockets[0].getsockname()[1]
    finally:
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(30)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
