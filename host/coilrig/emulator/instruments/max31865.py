"""An emulated MAX31865 at its SPI pins, after the registers and fault tables of its data sheet."""

from collections.abc import Callable
from math import exp

from coilrig.emulator.instruments.resistors import Rtd

_POWER_ON = bytes.fromhex("00 00 00 FF FF 00 00 00")
_BIAS, _AUTOMATIC, _ONE_SHOT, _THREE_WIRE, _TEST, _CLEAR = 0x80, 0x40, 0x20, 0x10, 0x0C, 0x02
_FILTER_FARAD = 100e-9


class EmulatedMax31865:
    """Call `select(True)` as CS falls, `exchange` for each byte, `select(False)` as it rises.

    `wires` is how the module is really wired. Faults are attributes: `open`, `shorted`,
    `grounded` (a lead, which leaves the result looking valid), `over_voltage`, and `stuck_at`,
    the only byte that an absent chip seems to send. `biased_s` is how long current has flowed.
    """

    spi_modes = (1, 3)

    def __init__(
        self,
        celsius: float,
        clock: Callable[[], float],
        *,
        rtd: Rtd | None = None,
        wires: int = 4,
        reference_ohm: float = 430.0,
    ) -> None:
        self.celsius = celsius
        self.open = self.shorted = self.grounded = self.over_voltage = False
        self.stuck_at: int | None = None
        self.selected = False
        self.biased_s = 0.0
        self._rtd, self._wires, self._reference_ohm = rtd or Rtd(), wires, reference_ohm
        self._clock = clock
        self._address: int | None = None
        self.brown_out()

    def brown_out(self) -> None:
        self.registers = bytearray(_POWER_ON)
        self._disturbed_at = self._biased_at = 0.0
        self._result: tuple[float, int] | None = None  # when it is due, and its code

    def select(self, selected: bool) -> None:
        self.selected, self._address = selected, None
        now = self._clock()
        if self.over_voltage:  # conversions halt
            self.registers[7] |= 0x04
        elif self._result and now >= self._result[0]:
            self._finish(self._result[1])
        elif not (selected or self._result) and self.registers[0] & (_ONE_SHOT | _AUTOMATIC):
            self._result = now + (0.066 if self.registers[0] & 1 else 0.055), self._code(now)

    def exchange(self, byte: int) -> int:
        """The byte on MISO for a byte on MOSI."""
        if self.stuck_at is not None:
            return self.stuck_at
        if self._address is None:
            self._address = byte
            return 0xFF
        writing, register = self._address & 0x80, self._address & 0x7F
        self._address += 1
        if writing and register == 0:
            self._configure(byte)
        elif writing and 3 <= register <= 6:
            self.registers[register] = byte
        return 0xFF if writing or register > 7 else self.registers[register]

    def _configure(self, byte: int) -> None:
        now, before = self._clock(), self.registers[0]
        if byte & _BIAS and not before & _BIAS:
            self._disturbed_at = self._biased_at = now
        elif before & _BIAS and not byte & _BIAS:
            self.biased_s += now - self._biased_at
        if byte & _CLEAR and not byte & (_ONE_SHOT | _TEST):
            self.registers[7] = 0
            self.registers[2] &= 0xFE
        test = byte & _TEST
        if test == 0x04 or (test == 0x0C and before & _TEST == 0x08):  # automatic, or manual's end
            self.registers[7] |= 0x20 * self.open | 0x18 * self.grounded
            self._disturbed_at = now
            byte &= ~_TEST
        self.registers[0] = byte & ~_CLEAR

    def _code(self, now: float) -> int:
        if not self.registers[0] & _BIAS or self.shorted:
            return 0
        if self.open:
            return 0x7FFF
        leads = {2: 2, 3: 0 if self.registers[0] & _THREE_WIRE else 1, 4: 0}[self._wires]
        ohms = self._rtd.ohms(self.celsius) + leads * self._rtd.lead_ohm
        settled = 1 - exp((self._disturbed_at - now) / (self._reference_ohm * _FILTER_FARAD))
        return min(round(ohms * settled / self._reference_ohm * 0x8000), 0x7FFF)

    def _finish(self, code: int) -> None:
        self._result = None
        self.registers[0] &= ~_ONE_SHOT
        high, low = (int.from_bytes(self.registers[at : at + 2]) >> 1 for at in (3, 5))
        self.registers[7] |= (code >= high) << 7 | (code <= low) << 6
        self.registers[1:3] = (code << 1 | bool(self.registers[7])).to_bytes(2)
