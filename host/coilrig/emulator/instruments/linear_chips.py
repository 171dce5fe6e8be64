"""An emulated MAX31855 and MAX6675 at their SPI pins, after their data sheets."""

from collections.abc import Callable
from itertools import cycle

from coilrig.emulator.instruments.thermocouples import millivolts


class _SendingChip:
    """Call `select(True)` as CS falls, `exchange` for each byte, `select(False)` as it rises.

    It converts only while CS is high, and sends zeros until it first has. Faults are attributes:
    `open`, and `stuck_at`, the only byte that an absent chip seems to send.
    """

    spi_modes = (0,)
    _conversion_s: float
    _size: int

    def __init__(self, celsius: float, clock: Callable[[], float], *, probe: str = "K") -> None:
        self.celsius, self.probe = celsius, probe
        self.junction_c = 25.0
        self.bath_c: float | None = None  # where the wires meet copper, if not at the chip
        self.open = False
        self.stuck_at: int | None = None
        self.selected = False
        self._clock = clock
        self._unsent: list[int] = []
        self.brown_out()

    def brown_out(self) -> None:
        self._word, self._began = 0, self._clock()

    def select(self, selected: bool) -> None:
        if selected and self._clock() - self._began >= self._conversion_s:
            self._word = self._convert()
        if selected or self.selected:
            self._began = self._clock()
        self.selected = selected
        self._unsent = list((self._word | self._floating()).to_bytes(self._size))

    def exchange(self, _: int) -> int:
        if self.stuck_at is not None:
            return self.stuck_at
        return self._unsent.pop(0) if self._unsent else 0

    def _quarters(self, microvolts_per_k: float) -> int:
        junction_c = self.junction_c if self.bath_c is None else self.bath_c
        rise = 1000 * millivolts(self.probe, self.celsius, junction_c) / microvolts_per_k
        return round(4 * (self.junction_c + rise))

    def _floating(self) -> int:
        return 0

    def _convert(self) -> int:
        raise NotImplementedError


class EmulatedMax31855(_SendingChip):
    """The K or T version, as `probe` says. It has two more faults: `on_ground` and `on_supply`."""

    _conversion_s, _size = 0.1, 4
    on_ground = on_supply = False

    def _convert(self) -> int:
        faults = self.open | self.on_ground << 1 | self.on_supply << 2
        quarters = 0x1FFF if faults else self._quarters({"K": 41.276, "T": 52.18}[self.probe])
        sixteenths = round(16 * self.junction_c)
        return (quarters & 0x3FFF) << 18 | bool(faults) << 16 | (sixteenths & 0xFFF) << 4 | faults


class EmulatedMax6675(_SendingChip):
    """It reads from 0 to 1023.75 degC, and does not drive its last bit."""

    _conversion_s, _size = 0.22, 2
    _noise = cycle((0, 0, 1, 0, 1))

    def _floating(self) -> int:
        return next(self._noise)

    def _convert(self) -> int:
        quarters = 0xFFF if self.open else min(max(self._quarters(41.0), 0), 0xFFF)
        return quarters << 3 | self.open << 2
