"""The PC's end of the emulated Pico's USB console, served on a loopback socket."""

import socket
from typing import Any


class UsbConsole:
    """Open `url` with pyserial. As with a real port, a reset of the chip ends the connection.

    All methods run on the emulator's thread.
    """

    def __init__(self, mcu: Any) -> None:
        from rp2040py import USBCDC  # only after native.prefer()

        self.reading = True  # False is a PC that holds the port open and has stopped reading
        self._usb = mcu.usb_ctrl
        self._cdc = USBCDC(self._usb)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.setblocking(False)
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self._client: socket.socket | None = None
        self._to_board = bytearray()
        self._to_client = bytearray()
        self._enumerated = False
        self._wanted = 0  # size of the packet that the board is waiting for
        self._held: int | None = None  # endpoint whose packet the PC has not taken
        self._cdc.on_device_connected = self._on_enumerated
        self._cdc.on_serial_data = self._on_data
        self._control_read = self._usb.on_endpoint_read
        self._usb.on_endpoint_read = self._on_read
        self._complete = self._usb._indicate_buffer_ready
        self._usb._indicate_buffer_ready = self._on_complete
        self._forget_device = self._usb.on_reset
        self._usb.on_reset = self._on_reset

    def sockets(self) -> list[socket.socket]:
        """What to wait on while the board sleeps."""
        return [self._client or self._listener] if self._enumerated else []

    def pump(self) -> None:
        if not self._enumerated:
            return
        try:
            if self._client is None:
                self._client, _ = self._listener.accept()
                self._client.setblocking(False)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self._to_client:
                del self._to_client[: self._client.send(self._to_client)]
            if data := self._client.recv(4096):
                self._to_board += data
            else:
                self._hang_up()
        except BlockingIOError:
            pass
        except ConnectionError:
            self._hang_up()
        self._offer()
        if self.reading and self._held is not None:
            self._complete(self._held, False)
            self._held = None

    def close(self) -> None:
        self._hang_up()
        self._listener.close()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None
        self._to_client.clear()

    def _on_enumerated(self) -> None:
        self._enumerated = True

    def _on_reset(self) -> None:
        self._forget_device()
        self._hang_up()
        self._to_board.clear()
        self._enumerated, self._wanted, self._held = False, 0, None

    def _on_data(self, data: bytes) -> None:
        if self._client:
            self._to_client += data

    def _on_complete(self, endpoint: int, out: bool) -> None:
        if not self.reading and not out and endpoint == self._cdc._in_endpoint:
            self._held = endpoint
        else:
            self._complete(endpoint, out)

    def _on_read(self, endpoint: int, size: int) -> None:
        # rp2040py answers at once with an empty packet, which wakes the core every 10 us and
        # makes sleep as costly as work. A real PC says nothing until it has data.
        if endpoint == self._cdc._out_endpoint:
            self._wanted = size
            self._offer()
        else:
            self._control_read(endpoint, size)

    def _offer(self) -> None:
        if self._wanted and self._to_board:
            packet = self._to_board[: self._wanted]
            del self._to_board[: self._wanted]
            self._wanted = 0
            self._usb.endpoint_read_done(self._cdc._out_endpoint, packet)
