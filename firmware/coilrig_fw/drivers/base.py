"""What the sampling loop expects of a driver."""

from coilrig_core import status

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    class Stream(Protocol):
        """A UART, or anything else that moves bytes without waiting."""

        def read(self, __count: int) -> bytes | None:
            """Up to `__count` bytes that have arrived; None or b"" if there are none."""

        def write(self, __data: bytes) -> int | None:
            """Return how many bytes were taken."""

    class Spi(Protocol):
        def write_readinto(self, __sent: bytes, __received: bytearray) -> object: ...

    class I2c(Protocol):
        """Both methods raise OSError when no chip acknowledges."""

        def readfrom_mem(self, __address: int, __register: int, __count: int) -> bytes: ...

        def writeto_mem(self, __address: int, __register: int, __data: bytes) -> object: ...

    class OneWire(Protocol):
        def reset(self) -> bool:
            """True if anything answers."""

        def readbit(self) -> int: ...

        def readbyte(self) -> int: ...

        def writebit(self, __bit: int) -> None: ...

        def writebyte(self, __byte: int) -> None: ...

    class Output(Protocol):
        def value(self, __level: int) -> object: ...

    class Port(Protocol):
        """A board, or a stand-in for one. `settings` is the source's entry in config.json.

        A method raises if it cannot open its bus. Sources may share an SPI or I2C bus.
        """

        def uart(self, settings: "dict[str, Any]") -> Stream:
            """Keys: uart, tx, rx, baud, bits, parity ("none", "even", "odd"), stop_bits, de.

            Give it a receive buffer of 1024 bytes. `de` is None or an RS-485 direction pin,
            which the stream holds high from the start of a write until its last bit is out.
            """

        def spi(self, settings: "dict[str, Any]") -> Spi:
            """Keys: spi, sck, mosi, miso, and mode unless that is 1. High bit first, 1 MHz."""

        def i2c(self, settings: "dict[str, Any]") -> I2c:
            """Keys: i2c, scl, sda. 100 kHz."""

        def onewire(self, pin: int) -> OneWire: ...

        def output(self, pin: int, level: int) -> Output:
            """An output pin that starts at `level`."""

        def adc(self, pin: int) -> "Callable[[], float]":
            """A function that converts once and returns volts at the pin."""

        def counter(
            self, pin: int, pull: str, debounce_us: int = 10
        ) -> "Callable[[], tuple[int, int]]":
            """Count rising edges on a pin pulled "up", "down" or "none".

            A level that lasts less than `debounce_us` is ignored.
            The function returns the count and the microsecond ticks of the latest edge, which
            must belong together, both modulo 2**30.
            """


_PROBATION = 2  # good samples withheld after a sensor has been open


class Reading:
    """One channel's latest raw value: degC, V, mA, Hz, or the number a meter shows."""

    def __init__(self, settings: "dict[str, Any]") -> None:
        self.settings = settings
        self.quantity: str = settings["quantity"]
        self.value: "float | None" = None
        self.status = status.STARTING
        self._probation = 0

    def set(self, value: float) -> None:
        if self._probation:
            self._probation -= 1
            self.fail(status.SUSPECT)
            return
        self.value = value
        self.status = status.OK

    def fail(self, code: int) -> None:
        self.value = None
        self.status = code

    def fail_open(self) -> None:
        """A broken thermocouple touches now and then, so its next numbers are not trusted."""
        self.fail(status.OPEN)
        self._probation = _PROBATION


class Driver:
    """One instrument, built from its entry under `sources` in config.json.

    For each sample the loop calls `start`, then `poll` until that returns True. Neither may
    wait. A driver keeps its own deadlines, so `poll` always comes true, and by then every
    reading is set or failed. `now` is from `coilrig_fw.ticks`.
    """

    def __init__(self, settings: "dict[str, Any]") -> None:
        self.name: str = settings["name"]
        self.readings = [Reading(channel) for channel in settings["channels"]]
        self.problem = ""  # the present fault in the instrument's own words, for `coilrig doctor`

    def start(self, now: int) -> None:
        raise NotImplementedError

    def poll(self, now: int) -> bool:
        raise NotImplementedError

    def fail(self, code: int, problem: str) -> None:
        """Mark every channel of this instrument as missing."""
        self.problem = problem
        for reading in self.readings:
            reading.fail(code)
