import socket
import struct

import pytest

from tests.firmware.drivers.pymodbus_meter import pymodbus_meter

# 123.456 as ABCD, CDAB, BADC and DCBA
HOLDING = (0x42F6, 0xE979, 0xE979, 0x42F6, 0xF642, 0x79E9, 0x79E9, 0xF642)
INPUTS = (0xFFFE, 0x1DC0, 0xFF85)  # -123456 in two registers, -123 in one
FLOAT = struct.unpack("f", struct.pack("f", 123.456))[0]
PLACES = {
    "p_tube": ('address = 0, order = "ABCD"', FLOAT),
    "p_annulus": ('address = 2, order = "CDAB"', FLOAT),
    "p_ambient": ('address = 4, order = "BADC"', FLOAT),
    "t_tube_in": ('address = 6, order = "DCBA"', FLOAT),
    "t_tube_out": ('address = 0, table = "input", type = "int32"', -123456),
    "t_annulus_in": ('address = 2, table = "input", type = "int16"', -123),
    "t_annulus_out": ('address = 2, table = "input", type = "uint16", order = "BADC"', 0x85FF),
    "flow_tube": ('address = 1, table = "input", type = "uint32", order = "CDAB"', 0xFF851DC0),
    "flow_annulus": ("address = 500", "refused"),
}
UNITS = {"p": "kPa", "t": "degC", "f": "kg/h"}


class Line:
    """Waits for each answer, as the bench's clock is simulated and the server's is not."""

    def __init__(self, connection):
        self._connection = connection

    def feed(self, data):
        self._connection.sendall(data)
        return self._connection.recv(256) if data else b""


def test_reads_every_type_and_float_order_from_pymodbus(bench):
    bench.wire(
        '[sources]\nbus = { driver = "modbus" }\n[channels]\n'
        + "".join(
            f'{name} = {{ source = "bus", unit = "{UNITS[name[0]]}", '
            f"modbus = {{ meter = 17, {place} }} }}\n"
            for name, (place, _) in PLACES.items()
        )
    )
    with (
        pymodbus_meter(17, HOLDING, INPUTS) as port,
        socket.create_connection(("127.0.0.1", port), timeout=60) as connection,
    ):
        bench.uarts[0] = Line(connection)
        assert bench.read() == pytest.approx({name: value for name, (_, value) in PLACES.items()})
    assert "exception 2" in bench.problems["bus"]
