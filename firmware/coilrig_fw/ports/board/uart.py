"""A board's UART as a Stream, with RS-485 direction control."""

import machine

from coilrig_fw.ports.board.chip import IS_RP2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PARITIES = {"none": None, "even": 0, "odd": 1}
_RECEIVE_BYTES = 1024  # the usual 256 would not hold one scan of 20 channels


class Uart:
    def __init__(self, settings: "dict[str, Any]") -> None:
        if settings["uart"] == 0 and not IS_RP2:
            raise ValueError("UART 0 is the ESP32's console; use 1 or 2")
        self._uart = machine.UART(
            settings["uart"],
            baudrate=settings["baud"],
            bits=settings["bits"],
            parity=_PARITIES[settings["parity"]],
            stop=settings["stop_bits"],
            tx=machine.Pin(settings["tx"]),
            # An RS-485 receiver lets go of this line while sending.
            rx=machine.Pin(settings["rx"], machine.Pin.IN, machine.Pin.PULL_UP),
            rxbuf=_RECEIVE_BYTES,
            txbuf=256,
        )
        number = settings["de"]
        self._direction = None if number is None else machine.Pin(number, machine.Pin.OUT, value=0)

    def read(self, count: int) -> "bytes | None":
        # Asked for more than it has, the UART waits for as long as bytes keep coming.
        arrived = self._uart.any()
        return self._uart.read(min(count, arrived)) if arrived else None

    def write(self, data: bytes) -> "int | None":
        if self._direction is None:
            return self._uart.write(data)
        self._direction.value(1)
        try:
            written = self._uart.write(data)
            self._uart.flush()  # a reply may begin 3.5 characters later, too soon for the loop
        finally:
            self._direction.value(0)
        return written
