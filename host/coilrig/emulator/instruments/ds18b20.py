"""Emulated DS18B20s on a 1-Wire bus, time slot by time slot, after their data sheet."""

from collections.abc import Callable, Generator, Iterable

# Yields the level that it leaves the line at in a slot, and is sent the level that the line had.
_Talk = Generator[int, int, None]


def sealed(data: bytes) -> bytes:
    """With the CRC of x^8 + x^5 + x^4 + 1."""
    register = 0
    for bit in _bits(data):
        feedback = (register ^ bit) & 1
        register = register >> 1 ^ feedback * 0b10001100
    return data + bytes([register])


def _bits(data: bytes) -> list[int]:
    return [byte >> shift & 1 for byte in data for shift in range(8)]


def _hear(count: int) -> Generator[int, int, bytes]:
    number = 0
    for place in range(8 * count):
        number |= (yield 1) << place
    return number.to_bytes(count, "little")


def _say(data: bytes) -> _Talk:
    for bit in _bits(data):  # noqa: UP028 - a list cannot be sent the line's level
        yield bit


class EmulatedDs18b20:
    """It comes up holding 85 degC. Without `powered`, on two wires, it cannot convert."""

    def __init__(
        self, celsius: float, clock: Callable[[], float], *, serial: int = 1, family: int = 0x28
    ) -> None:
        self.celsius = celsius
        self.rom = sealed(bytes([family]) + serial.to_bytes(6, "little"))
        self.powered = True
        self.eeprom = bytes((75, 70, 0x1F))  # nine bits, as another program might leave it
        self._clock = clock
        self.brown_out()

    def brown_out(self) -> None:
        self.scratchpad = bytearray(b"\x50\x05" + self.eeprom + b"\xff\x0c\x10")
        self._done_at: float | None = None

    def talk(self) -> _Talk:
        """From a reset pulse on."""
        command = yield from _hear(1)
        if command == b"\xf0":
            for bit in _bits(self.rom):
                yield bit
                yield 1 - bit
                if (yield 1) != bit:
                    return
        elif command == b"\x33":
            yield from _say(self.rom)
        elif command == b"\xcc" or (command == b"\x55" and (yield from _hear(8)) == self.rom):
            yield from self._function((yield from _hear(1)))

    def _function(self, command: bytes) -> _Talk:
        self._catch_up()
        if command == b"\x4e":
            self.scratchpad[2:5] = yield from _hear(3)
        elif command == b"\xbe":
            yield from _say(sealed(bytes(self.scratchpad)))
        elif command == b"\x48":
            self.eeprom = bytes(self.scratchpad[2:5])
        elif command == b"\x44" and self.powered:
            self._done_at = done_at = self._clock() + 0.75 / 2**self._bits_dropped
            while self._clock() < done_at:
                yield 0

    @property
    def _bits_dropped(self) -> int:
        return 3 - (self.scratchpad[4] >> 5 & 3)

    def _catch_up(self) -> None:
        if self._done_at is not None and self._clock() >= self._done_at:
            steps = round(16 * self.celsius) >> self._bits_dropped << self._bits_dropped
            self.scratchpad[:2] = steps.to_bytes(2, "little", signed=True)
            self.scratchpad[6] = 0x10 - (steps & 0x0F)
            self._done_at = None


class OneWireBus:
    """Anyone on it can pull the line low. With `shorted` it always is."""

    def __init__(self, probes: Iterable[EmulatedDs18b20] = ()) -> None:
        self.probes = list(probes)
        self.shorted = False
        self._levels: dict[_Talk, int] = {}

    def reset(self) -> bool:
        """True if the line is low when the presence pulse is due."""
        self._levels = {talk: next(talk) for talk in (probe.talk() for probe in self.probes)}
        return self.shorted or bool(self.probes)

    @property
    def offered(self) -> int:
        """What the controller would read in the next slot."""
        return int(not self.shorted and all(self._levels.values()))

    def slot(self, bit: int = 1) -> int:
        """The line's level in a slot in which the controller writes `bit`. To read, it writes 1."""
        level = bit & self.offered
        for talk in list(self._levels):
            try:
                self._levels[talk] = talk.send(level)
            except StopIteration:
                del self._levels[talk]
        return level
