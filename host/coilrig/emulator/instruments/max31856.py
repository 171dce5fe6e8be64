"""An emulated MAX31856 at its SPI pins, after the register map in its data sheet."""

from collections.abc import Callable

from coilrig.emulator.instruments.thermocouples import indicated

_POWER_ON = bytes.fromhex("00 03 FF 7F C0 7F FF 80 00 00 00 00 00 00 00 00")
_TYPES = "BEJKNRST"
_RANGES_C = {
    "B": (250, 1820), "E": (-200, 1000), "J": (-210, 1200), "K": (-200, 1372),
    "N": (-200, 1300), "R": (-50, 1768), "S": (-50, 1768), "T": (-200, 400),
}  # fmt: skip
_CONTINUOUS, _ONE_SHOT, _OPEN_TEST, _JUNCTION_OFF = 0x80, 0x40, 0x30, 0x08
_LAST_WRITABLE = 0x0B


class EmulatedMax31856:
    """Call `select(True)` as CS falls, `exchange` for each byte, `select(False)` as it rises.

    With a `clock` in seconds, a conversion takes the data sheet's longest time; without, none.
    Faults are attributes: `open`, `over_voltage`, and `stuck_at`, the only byte that an absent
    chip seems to send. `brown_out()` puts it back to type K.
    """

    spi_modes = (1, 3)

    def __init__(
        self, celsius: float = 25.0, *, probe: str = "T", clock: Callable[[], float] | None = None
    ) -> None:
        self.celsius = celsius
        self.junction_c = 25.0
        self.bath_c: float | None = None  # where the wires meet copper, if not at the chip
        self.probe = probe
        self.open = False
        self.over_voltage = False
        self.stuck_at: int | None = None
        self.selected = False
        self._clock = clock
        self._address: int | None = None
        self.brown_out()

    def brown_out(self) -> None:
        self.registers = bytearray(_POWER_ON)
        self._done_at: float | None = None

    def select(self, selected: bool) -> None:
        self.selected = selected
        self._address = None
        now = self._clock() if self._clock else 0.0
        if not selected and self._done_at is None and self.registers[0] & (_ONE_SHOT | _CONTINUOUS):
            self._done_at = now + (self._conversion_s() if self._clock else 0.0)
        if selected and self._done_at is not None and now >= self._done_at:
            self._convert()

    def exchange(self, byte: int) -> int:
        """The byte on MISO for a byte on MOSI."""
        if self.stuck_at is not None:
            return self.stuck_at
        if not self.selected:
            return 0xFF
        if self._address is None:
            self._address = byte
            return 0xFF
        writing, register = self._address & 0x80, self._address & 0x7F
        self._address = writing | (register + 1) & 0x7F
        if writing and register <= _LAST_WRITABLE:
            self.registers[register] = byte
        return 0xFF if writing or register > 0x0F else self.registers[register]

    def _conversion_s(self) -> float:
        extra = 2 ** min(self.registers[1] >> 4 & 7, 4) - 1
        filtering = 185 + 40 * extra if self.registers[0] & 1 else 155 + 33.3 * extra
        return float(filtering + (0, 15, 37, 125)[self.registers[0] >> 4 & 3]) / 1000

    def _convert(self) -> None:
        if self.over_voltage:  # conversions halt, and the old result stays
            self.registers[0x0F] = 0x02
            return
        self._done_at = None
        self.registers[0] &= ~_ONE_SHOT
        setting = _TYPES[self.registers[1] & 7]
        if not self.registers[0] & _JUNCTION_OFF:
            self.registers[0x0A:0x0C] = (round(self.junction_c * 64) << 2).to_bytes(2, signed=True)
        shown = indicated(
            self.junction_c if self.open else self.celsius,
            probe=self.probe,
            setting=setting,
            junction_c=self.junction_c if self.bath_c is None else self.bath_c,
            assumed_junction_c=int.from_bytes(self.registers[0x0A:0x0C], signed=True) / 256,
        )
        low, high = _RANGES_C[setting]
        clamped = min(max(shown, low), high)
        self.registers[0x0C:0x0F] = (round(clamped * 128) << 5).to_bytes(3, signed=True)
        self.registers[0x0F] = (
            (not -55 <= self.junction_c <= 125) << 7
            | (clamped != shown) << 6
            | bool(self.open and self.registers[0] & _OPEN_TEST)
        )
