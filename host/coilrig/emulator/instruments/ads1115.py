"""An emulated ADS1115 at its I2C pins, after the register map in its data sheet."""

from collections.abc import Callable, Sequence

_RANGES_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_RATES = (8, 16, 32, 64, 128, 250, 475, 860)
_PAIRS = ((0, 1), (0, 3), (1, 3), (2, 3))
_IDLE, _SINGLE_SHOT = 0x8000, 0x0100


class EmulatedAds1115:
    """For each transfer call `start()`, then `write_byte` or `read_byte` for each byte.

    `volts` holds A0 to A3. With a `clock` in seconds a conversion takes its time, 10 % slow as
    the data sheet allows; without, none. Faults: `present`, `hung`, and `brown_out()`.
    """

    def __init__(
        self,
        volts: Sequence[float] = (0.0, 0.0, 0.0, 0.0),
        *,
        address: int = 0x48,
        supply_v: float = 3.3,
        clock: Callable[[], float] | None = None,
    ) -> None:
        self.volts = list(volts)
        self.address = address
        self.supply_v = supply_v
        self.present = True
        self.hung = False
        self._clock = clock
        self._written: list[int] = []
        self._bytes_read = 0
        self.brown_out()

    def brown_out(self) -> None:
        self.registers = [0x0000, 0x8583, 0x8000, 0x7FFF]
        self._pointer = 0
        self._converting = 0  # a conversion keeps the settings that it began with
        self._done_at: float | None = None

    def start(self) -> bool:
        """A start condition with this chip's address. True if it acknowledges."""
        self._written = []
        self._bytes_read = 0
        done = self._done_at is not None and (not self._clock or self._clock() >= self._done_at)
        if done and not self.hung:
            self._convert()
        return self.present

    def write_byte(self, byte: int) -> None:
        self._written.append(byte)
        self._pointer = self._written[0] & 3
        if len(self._written) == 3 and self._pointer:
            self._store(int.from_bytes(self._written[1:]))

    def read_byte(self) -> int:
        self._bytes_read += 1
        return self.registers[self._pointer] >> 8 * (self._bytes_read % 2) & 0xFF

    def _store(self, value: int) -> None:
        if self._pointer != 1:
            self.registers[self._pointer] = value
            return
        if (value & _IDLE or not value & _SINGLE_SHOT) and self._done_at is None:
            self._begin(value)
        self.registers[1] = value | _IDLE if self._done_at is None else value & ~_IDLE

    def _begin(self, config: int) -> None:
        self._converting = config
        self._done_at = self._clock() + 1.1 / _RATES[config >> 5 & 7] if self._clock else 0.0

    def _convert(self) -> None:
        config = self._converting
        pins = [min(max(volts, -0.3), self.supply_v + 0.3) for volts in self.volts]
        inputs = config >> 12 & 7
        volts = (
            pins[inputs - 4] if inputs > 3 else pins[_PAIRS[inputs][0]] - pins[_PAIRS[inputs][1]]
        )
        code = round(volts / _RANGES_V[config >> 9 & 7] * 0x8000)
        self.registers[0] = min(max(code, -0x8000), 0x7FFF) & 0xFFFF
        if self.registers[1] & _SINGLE_SHOT:
            self.registers[1] |= _IDLE
            self._done_at = None
        else:  # in continuous mode it is never idle
            self._begin(self.registers[1])
