"""From the `sources` of config.json to drivers, on whatever provides the buses."""

from coilrig_core import status
from coilrig_fw.drivers.base import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    from coilrig_fw.drivers.base import Stream

    class Spi(Protocol):
        def write_readinto(self, __sent: bytes, __received: bytearray) -> object: ...

    class I2c(Protocol):
        """Both methods raise OSError when no chip acknowledges."""

        def readfrom_mem(self, __address: int, __register: int, __count: int) -> bytes: ...

        def writeto_mem(self, __address: int, __register: int, __data: bytes) -> object: ...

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
            """Keys: spi, sck, mosi, miso. Mode 1, most significant bit first, 1 MHz."""

        def i2c(self, settings: "dict[str, Any]") -> I2c:
            """Keys: i2c, scl, sda. 100 kHz."""

        def output(self, pin: int, level: int) -> Output:
            """An output pin that starts at `level`."""

        def adc(self, pin: int) -> "Callable[[], float]":
            """A function that converts once and returns volts at the pin."""

        def counter(self, pin: int, pull: str) -> "Callable[[], tuple[int, int]]":
            """Count rising edges on a pin pulled "up", "down" or "none".

            The function returns the count and the microsecond ticks of the latest edge, which
            must belong together, both modulo 2**30.
            """


_MODULES = {"34970a": "agilent34970a"}  # every other driver's module bears its own name


class Unopened(Driver):
    """Stands in for a source whose bus could not be opened."""

    def __init__(self, settings: "dict[str, Any]", problem: str) -> None:
        super().__init__(settings)
        self.fail(status.BUS_ERROR, problem)

    def start(self, now: int) -> None:
        pass

    def poll(self, now: int) -> bool:
        return True


def build_drivers(sources: "list[dict[str, Any]]", port: "Port") -> "list[Driver]":
    """A driver for each source that has channels. Only the drivers in use take RAM."""
    return [_build(settings, port) for settings in sources if settings["channels"]]


def _build(settings: "dict[str, Any]", port: "Port") -> Driver:
    kind = settings["driver"]
    try:
        module = __import__("coilrig_fw.drivers." + _MODULES.get(kind, kind), None, None, ["build"])
        driver: Driver = module.build(settings, port)
    except Exception as error:  # ports differ in what they raise for a wrong pin or bus
        return Unopened(settings, "cannot open: %s" % error)
    return driver
