"""What a 34970A with 34901A cards does with each command, after its Command Reference."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from coilrig.emulator.instruments import scpi
from coilrig.emulator.instruments.scpi import ScpiError
from coilrig.emulator.instruments.thermocouples import indicated

_OVERLOAD = 9.9e37
_TERMINALS_C = 23.0
_FLOATING = (-_OVERLOAD, 31.736, 91.149, -192.733)  # an open input with the check off
_QUEUE_LENGTH = 10
_TOP_RANGES = {"VOLT": 300.0, "CURR": 1.0, "FREQ": 300.0}
_UNITS = {"VOLT": "VDC", "CURR": "ADC", "FREQ": "HZ"}


@dataclass
class _Channel:
    function: str = "VOLT"
    range: float = 300.0
    nplc: float = 1.0
    type: str = "J"
    unit: str = "C"
    junction: str = "FIX"  # the manuals disagree; this is the default that punishes forgetting
    check: bool = False
    lowest_hz: float = 20.0


def _thermocouple_type(word: str) -> str:
    return scpi.choice(word, *"BEJKNRST")


_NPLC = partial(scpi.number, low=0.02, high=200)
# Header: (the function that the channel must have, its setting, how to read the parameter).
_SETTINGS: dict[str, tuple[str, str, Callable[[str], Any]]] = {
    "UNIT:TEMPerature": ("TEMP", "unit", lambda word: scpi.choice(word, *"CFK")),
    "[SENSe:]TEMPerature:NPLC": ("TEMP", "nplc", _NPLC),
    "[SENSe:]VOLTage[:DC]:NPLC": ("VOLT", "nplc", _NPLC),
    "[SENSe:]CURRent[:DC]:NPLC": ("CURR", "nplc", _NPLC),
    "[SENSe:]TEMPerature:TRANsducer:TCouple:TYPE": ("TEMP", "type", _thermocouple_type),
    "[SENSe:]TEMPerature:TRANsducer:TCouple:CHECk": ("TEMP", "check", scpi.switch),
    "[SENSe:]TEMPerature:TRANsducer:TCouple:RJUNction:TYPE": (
        "TEMP",
        "junction",
        lambda word: scpi.choice(word, "INTernal", "EXTernal", "FIXed"),
    ),
    "[SENSe:]FREQuency:RANGe:LOWer": ("FREQ", "lowest_hz", partial(scpi.number, low=3, high=200)),
}


class Mainframe:
    def __init__(
        self,
        measure: Callable[[], Mapping[int, float]],
        slots: Collection[int],
        probes: Mapping[int, str],
    ) -> None:
        self.open_channels: set[int] = set()
        self.errors: list[int] = []
        self.remote = False
        self.scans = 0
        self._measure = measure
        self._slots = slots
        self._probes = probes
        self._handlers = [(scpi.header_pattern(key), run) for key, run in self._table().items()]
        self._find = lru_cache(maxsize=256)(self._handler)
        self.reset()

    def reset(self) -> None:
        self._channels: dict[int, _Channel] = {}
        self._scan_list: list[int] = []
        self.reset_formats()

    def reset_formats(self) -> None:
        self._fields = dict.fromkeys(("UNIT", "TIME", "CHANnel", "ALARm"), False)
        self._trigger = "IMM"
        self._count = 1
        self._memory: list[str] = []

    def report(self, code: int) -> None:
        if len(self.errors) < _QUEUE_LENGTH:
            self.errors.append(code)
        else:
            self.errors[-1] = -350

    def execute(self, header: str, parameters: list[str]) -> str | None:
        """The reply to one command. A bad one gets none, and leaves an error in the queue."""
        try:
            return self._find(header, len(parameters))(*parameters)
        except ScpiError as error:
            self.report(error.code)
            return None

    def _handler(self, header: str, count: int) -> Callable[..., str | None]:
        for pattern, run in self._handlers:
            if pattern.fullmatch(header):
                try:
                    inspect.signature(run).bind(*[""] * count)
                except TypeError as error:
                    raise ScpiError(-108 if "too many" in str(error) else -109) from None
                return run
        raise ScpiError(-113)

    def _table(self) -> dict[str, Callable[..., str | None]]:
        table: dict[str, Callable[..., str | None]] = {
            "READ?": lambda: ",".join(self._scan()),
            "SYSTem:ERRor?": self._next_error,
            "*IDN?": lambda: "HEWLETT-PACKARD,34970A,0,13-2-2",
            "*RST": self.reset,
            "*CLS": lambda: self.errors.clear(),
            "*OPC?": lambda: "+1",
            "ABORt": lambda: None,
            "SYSTem:REMote": lambda: setattr(self, "remote", True),
            "SYSTem:RWLock": lambda: setattr(self, "remote", True),
            "SYSTem:LOCal": lambda: setattr(self, "remote", False),
            "SYSTem:CTYPe?": self._card,
            "CONFigure:TEMPerature": self._configure_temperature,
            "CONFigure:VOLTage[:DC]": partial(self._configure_ranged, "VOLT"),
            "CONFigure:CURRent[:DC]": partial(self._configure_ranged, "CURR"),
            "CONFigure:FREQuency": partial(self._configure_ranged, "FREQ"),
            "ROUTe:SCAN": lambda where: setattr(self, "_scan_list", self._numbers(where)),
            "ROUTe:SCAN?": lambda: scpi.block(f"(@{','.join(map(str, self._scan_list))})"),
            "TRIGger:SOURce": self._set_trigger,
            "TRIGger:COUNt": lambda word: setattr(self, "_count", int(scpi.number(word, 1, 5e4))),
            "INITiate": lambda: setattr(self, "_memory", self._scan()),
            "FETCh?": self._fetch,
        }
        for field in ("UNIT", "TIME", "CHANnel", "ALARm"):
            table[f"FORMat:READing:{field}"] = partial(self._set_field, field)
            table[f"FORMat:READing:{field}?"] = partial(self._get_field, field)
        for header, (function, name, read) in _SETTINGS.items():
            table[header] = partial(self._set, function, name, read)
            table[f"{header}?"] = partial(self._get, function, name)
        return table

    def _next_error(self) -> str:
        code = self.errors.pop(0) if self.errors else 0
        return f'{code:+d},"{scpi.MESSAGES[code]}"'

    def _card(self, slot: str) -> str:
        fitted = scpi.number(slot, 100, 300) // 100 in self._slots
        return "HEWLETT-PACKARD," + ("34901A,0,2.3" if fitted else "0,0,0")

    def _fetch(self) -> str:
        if not self._memory:
            raise ScpiError(-230)
        return ",".join(self._memory)

    def _set_trigger(self, word: str) -> None:
        self._trigger = scpi.choice(word, "IMMediate", "BUS", "EXTernal", "TIMer")

    def _set_field(self, field: str, word: str) -> None:
        self._fields[field] = scpi.switch(word)

    def _get_field(self, field: str) -> str:
        return str(int(self._fields[field]))

    def _numbers(self, where: str, function: str | None = None) -> list[int]:
        """The channels of a list, ascending. Only the ends of a range have to be usable."""

        def able(number: int) -> bool:
            return function is None or (number % 100 > 20) == (function == "CURR")

        found: set[int] = set()
        for ends in scpi.channel_ranges(where):
            for end in ends:
                if end // 100 not in self._slots:
                    raise ScpiError(111)
                if not 1 <= end % 100 <= 22:
                    raise ScpiError(112)
                if not able(end):
                    raise ScpiError(308)
            between = range(min(ends), max(ends) + 1)
            found.update(n for n in between if n // 100 in self._slots and 1 <= n % 100 <= 22)
        return sorted(filter(able, found))

    def _configure(self, where: str, function: str, **settings: Any) -> None:
        self._scan_list = self._numbers(where, function)
        self._channels |= {number: _Channel(function, **settings) for number in self._scan_list}
        self.reset_formats()

    def _configure_temperature(self, probe: str, kind: str, where: str) -> None:
        scpi.choice(probe, "TCouple", "DEFault")
        self._configure(where, "TEMP", type=_thermocouple_type(kind))

    def _configure_ranged(self, function: str, first: str, *others: str) -> None:
        *options, where = first, *others
        top = _TOP_RANGES[function]
        if options and options[0] not in ("AUTO", "DEF"):
            top = scpi.number(options[0], 0, 3e5 if function == "FREQ" else top)
        elif options[1:] not in ([], ["DEF"]):
            raise ScpiError(-221)  # autorange with a fixed resolution
        self._configure(where, function, range=top)

    def _having(self, function: str, where: str) -> list[_Channel]:
        channels = [self._channel(number) for number in self._numbers(where, function)]
        if any(channel.function != function for channel in channels):
            raise ScpiError(-221)
        return channels

    def _channel(self, number: int) -> _Channel:
        if number not in self._channels:
            self._channels[number] = _Channel("CURR", 1.0) if number % 100 > 20 else _Channel()
        return self._channels[number]

    def _set(
        self, function: str, name: str, read: Callable[[str], Any], word: str, where: str
    ) -> None:
        for channel in self._having(function, where):
            setattr(channel, name, read(word))

    def _get(self, function: str, name: str, where: str) -> str:
        values = (getattr(channel, name) for channel in self._having(function, where))
        formats = {float: "+.8E", bool: "d", str: "s"}
        return ",".join(format(value, formats[type(value)]) for value in values)

    def _scan(self) -> list[str]:
        if not self.remote:
            raise ScpiError(550)
        if not self._scan_list:
            raise ScpiError(113)
        if self._trigger in ("BUS", "EXT"):
            raise ScpiError(-214)
        readings: list[str] = []
        for _ in range(self._count):
            signals = self._measure()
            self.scans += 1
            readings += (self._reading(number, signals) for number in self._scan_list)
        return readings

    def _reading(self, number: int, signals: Mapping[int, float]) -> str:
        channel = self._channel(number)
        signal = None if number in self.open_channels else signals.get(number)
        if channel.function == "TEMP":
            value = self._temperature(number, channel, signal)
        elif channel.function == "FREQ":
            value = signal if signal and signal >= channel.lowest_hz else 0.0
        else:
            value = signal or 0.0
            if abs(value) > 1.2 * channel.range:
                value = _OVERLOAD if value > 0 else -_OVERLOAD
        extras = {
            "UNIT": " " + _UNITS.get(channel.function, channel.unit),
            "TIME": f",{self._scan_list.index(number) * 0.05:013.3f}",
            "CHANnel": f",{number}",
            "ALARm": ",0",
        }
        return f"{value:+.8E}" + "".join(extras[key] for key, on in self._fields.items() if on)

    def _temperature(self, number: int, channel: _Channel, signal: float | None) -> float:
        if signal is None:
            return _OVERLOAD if channel.check else _FLOATING[self.scans % len(_FLOATING)]
        celsius = indicated(
            signal,
            probe=self._probes.get(number, channel.type),
            setting=channel.type,
            junction_c=_TERMINALS_C,
            assumed_junction_c=_TERMINALS_C if channel.junction == "INT" else 0.0,
        )
        return {"C": celsius, "F": celsius * 1.8 + 32, "K": celsius + 273.15}[channel.unit]
