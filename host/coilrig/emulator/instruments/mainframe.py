"""What a 34970A or a successor does with each command, after the 34970A's Command Reference."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from coilrig.emulator.instruments import scpi
from coilrig.emulator.instruments.cards import CARDS, Card, ChannelSetUp
from coilrig.emulator.instruments.inputs import Inputs
from coilrig.emulator.instruments.scpi import ScpiError

IDENTITIES = {
    "34970A": "HEWLETT-PACKARD,34970A,0,13-2-2",
    "34972A": "Agilent Technologies,34972A,MY00000001,1.16-1.12-02-02",
    "DAQ970A": "Keysight Technologies,DAQ970A,MY00000001,A.02.02-01.00-02.01-00.02-02.00-03-03",
}
_QUEUE_LENGTH = 10
_TOP_RANGES = {"VOLT": 300.0, "CURR": 1.0, "FREQ": 300.0, "RES": 1e8}
_UNITS = {"VOLT": "VDC", "CURR": "ADC", "FREQ": "HZ", "RES": "OHM"}
_FIELDS = ("UNIT", "TIME", "CHANnel", "ALARm")
_FORMATS = {float: "+.8E", int: "+d", bool: "d", str: "s"}
# Whether CONF clears these depends on the manual that one reads; keeping them punishes forgetting.
_OUTLAST_CONF = ("scaled", "gain", "offset", "low_alarm", "high_alarm")


def _one_of(*choices: str) -> Callable[[str], str]:
    return lambda word: scpi.choice(word, *choices)


def _within(low: float, high: float) -> Callable[[str], float]:
    return partial(scpi.number, low=low, high=high)


def _alpha(word: str) -> int:
    return int(scpi.choice(word, "85", "91"))


_thermocouple_type = _one_of(*"BEJKNRST")
_NPLC = _within(0.02, 200)
_PROBE = "[SENSe:]TEMPerature:TRANsducer:"
# Header: (the function that the channel must have, its setting, how to read the parameter).
_SETTINGS: dict[str, tuple[str | None, str, Callable[[str], Any]]] = {
    "UNIT:TEMPerature": ("TEMP", "unit", _one_of(*"CFK")),
    "[SENSe:]TEMPerature:NPLC": ("TEMP", "nplc", _NPLC),
    "[SENSe:]VOLTage[:DC]:NPLC": ("VOLT", "nplc", _NPLC),
    "[SENSe:]CURRent[:DC]:NPLC": ("CURR", "nplc", _NPLC),
    "[SENSe:]RESistance:NPLC": ("RES", "nplc", _NPLC),
    "[SENSe:]FREQuency:RANGe:LOWer": ("FREQ", "lowest_hz", _within(3, 200)),
    _PROBE + "TCouple:TYPE": ("TEMP", "type", _thermocouple_type),
    _PROBE + "TCouple:CHECk": ("TEMP", "check", scpi.switch),
    _PROBE + "TCouple:RJUNction": ("TEMP", "junction_c", _within(-20, 80)),
    _PROBE + "TCouple:RJUNction:TYPE": ("TEMP", "junction", _one_of("INTernal", "FIXed")),
    _PROBE + "[F]RTD:TYPE": ("TEMP", "alpha", _alpha),
    _PROBE + "[F]RTD:RESistance[:REFerence]": ("TEMP", "r0_ohm", _within(49, 2100)),
    "CALCulate:SCALe:STATe": (None, "scaled", scpi.switch),
    "CALCulate:SCALe:GAIN": (None, "gain", _within(-1e15, 1e15)),
    "CALCulate:SCALe:OFFSet": (None, "offset", _within(-1e15, 1e15)),
    "CALCulate:LIMit:LOWer:STATe": (None, "low_alarm", scpi.switch),
    "CALCulate:LIMit:UPPer:STATe": (None, "high_alarm", scpi.switch),
}


class Mainframe:
    """A slot in `slots` holds the card that `cards` gives by its number, or else a 34901A."""

    def __init__(
        self,
        measure: Callable[[], Mapping[int, float]],
        slots: Collection[int],
        cards: Mapping[int, int],
        inputs: Inputs,
        model: str,
        *,
        rs232: bool,
    ) -> None:
        self.inputs = inputs
        self.errors: list[int] = []
        self.remote = False
        self.scans = 0
        self._measure = measure
        self._slots, self._cards = slots, cards
        self._model, self._rs232 = model, rs232
        self._handlers = [(scpi.header_pattern(key), run) for key, run in self._table().items()]
        self._find = lru_cache(maxsize=256)(self._handler)
        self.reset()

    def reset(self) -> None:
        self._channels: dict[int, ChannelSetUp] = {}
        self._scan_list: list[int] = []
        self._preset()

    def reset_formats(self) -> None:
        self._fields = dict.fromkeys(_FIELDS, False)
        self._trigger = "IMM"
        self._count = 1
        self._memory: list[str] = []
        self.scanning = False  # on its own timer, as a logging program leaves it

    def state_apart_from(self, named: Collection[int]) -> dict[int, object]:
        """Closed relays, output voltages and set-ups, of all channels but these."""
        state = {
            **{n: replace(each) for n, each in self._channels.items() if each != self._blank(n)},
            **dict.fromkeys(self.closed, "closed"),
            **self.output_volts,
        }
        return {number: each for number, each in state.items() if number not in named}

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
        raise ScpiError(-113 if header.isprintable() else -101)

    def _table(self) -> dict[str, Callable[..., str | None]]:
        table: dict[str, Callable[..., str | None]] = {
            "READ?": lambda: ",".join(self._scan()),
            "SYSTem:ERRor?": self._next_error,
            "*IDN?": lambda: IDENTITIES[self._model],
            "*RST": self.reset,
            "*RCL": lambda _: self.reset(),
            "SYSTem:PRESet": self._preset,
            "SYSTem:CPON": lambda _: self._drop_outputs(),
            "*CLS": lambda: self.errors.clear(),
            "*OPC?": lambda: "+1",
            "ABORt": lambda: setattr(self, "scanning", False),
            "SYSTem:REMote": partial(self._set_remote, True),
            "SYSTem:RWLock": partial(self._set_remote, True),
            "SYSTem:LOCal": partial(self._set_remote, False),
            "SYSTem:CTYPe?": self._card_type,
            "CONFigure:TEMPerature": self._configure_temperature,
            "CONFigure:VOLTage[:DC]": partial(self._configure_ranged, "VOLT"),
            "CONFigure:CURRent[:DC]": partial(self._configure_ranged, "CURR"),
            "CONFigure:FREQuency": partial(self._configure_ranged, "FREQ"),
            "CONFigure:RESistance": partial(self._configure_ranged, "RES"),
            "ROUTe:SCAN": self._set_scan_list,
            "ROUTe:SCAN?": lambda: scpi.block(f"(@{','.join(map(str, self._scan_list))})"),
            "ROUTe:CLOSe": lambda where: self.closed.update(self._listed(where)),
            "ROUTe:OPEN": lambda where: self.closed.difference_update(self._listed(where)),
            "SOURce:VOLTage": self._set_output,
            "TRIGger:SOURce": self._set_trigger,
            "TRIGger:SOURce?": lambda: self._trigger,
            "TRIGger:COUNt": lambda word: setattr(self, "_count", int(scpi.number(word, 1, 5e4))),
            "TRIGger:COUNt?": lambda: f"{self._count:+.8E}",
            "INITiate": self._initiate,
            "FETCh?": self._fetch,
        }
        for field in _FIELDS:
            table[f"FORMat:READing:{field}"] = partial(self._set_field, field)
            table[f"FORMat:READing:{field}?"] = partial(self._get_field, field)
        for header, (function, name, read) in _SETTINGS.items():
            table[header] = partial(self._set, function, name, read)
            table[f"{header}?"] = partial(self._get, function, name)
        return table

    def _drop_outputs(self) -> None:
        self.closed: set[int] = set()
        self.output_volts: dict[int, float] = {}

    def _preset(self) -> None:
        self._drop_outputs()
        self.reset_formats()

    def _set_output(self, word: str, where: str) -> None:
        self.output_volts |= dict.fromkeys(self._listed(where), scpi.number(word, -12, 12))

    def _set_remote(self, remote: bool) -> None:
        if not self._rs232:
            raise ScpiError(514)
        self.remote = remote

    def _next_error(self) -> str:
        code = self.errors.pop(0) if self.errors else 0
        return f'{code:+d},"{scpi.MESSAGES[code]}"'

    def _card_type(self, word: str) -> str:
        slot, maker = int(scpi.number(word, 100, 300)) // 100, IDENTITIES[self._model].split(",")[0]
        series = "DAQM" if self._model == "DAQ970A" else "34"
        if slot not in self._slots:
            return f"{maker},0,0,0"
        return f"{maker},{series}{self._cards.get(slot, 901)}A,0,2.3"

    def _card(self, channel: int) -> Card:
        return CARDS[self._cards.get(channel // 100, 901)]

    def _initiate(self) -> None:
        self._memory = self._scan()
        self.scanning = self._trigger == "TIM"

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

    def _listed(self, where: str, able: Callable[[int], bool] = bool) -> list[int]:
        """The channels of a list, ascending. Only the ends of a range have to be usable."""

        def exists(number: int) -> bool:
            return number // 100 in self._slots and 1 <= number % 100 <= self._card(number).channels

        found: set[int] = set()
        for ends in scpi.channel_ranges(where):
            for end in ends:
                if not exists(end):
                    raise ScpiError(112 if end // 100 in self._slots else 111)
                if not able(end):
                    raise ScpiError(308)
            found.update(filter(exists, range(min(ends), max(ends) + 1)))
        return sorted(filter(able, found))

    def _measuring(self, where: str, function: str | None) -> list[int]:
        return self._listed(where, lambda n: self._card(n).measures(n % 100, function))

    def _set_scan_list(self, where: str) -> None:
        numbers = self._measuring(where, None)
        paired = {
            n + self._card(n).sense_offset for n in numbers if self._set_up(n).probe == "FRTD"
        }
        if paired.intersection(numbers):
            raise ScpiError(306)
        self._scan_list = numbers

    def _configure(self, where: str, function: str, **settings: Any) -> None:
        if self.scanning:
            raise ScpiError(261)
        numbers = self._measuring(where, function)
        four_wire = settings.get("probe") == "FRTD"
        if four_wire and any(n % 100 > self._card(n).sense_offset for n in numbers):
            raise ScpiError(308)
        for number in numbers:
            kept = {name: getattr(self._set_up(number), name) for name in _OUTLAST_CONF}
            self._channels[number] = ChannelSetUp(function, **kept, **settings)
        self._scan_list = numbers
        self.reset_formats()

    def _configure_temperature(self, probe: str, kind: str, where: str) -> None:
        probe = scpi.choice(probe, "TCouple", "DEFault", "RTD", "FRTD")
        if probe.endswith("RTD"):
            self._configure(where, "TEMP", probe=probe, alpha=_alpha(kind))
        else:
            self._configure(where, "TEMP", type=_thermocouple_type(kind))

    def _configure_ranged(self, function: str, first: str, *others: str) -> None:
        *options, where = first, *others
        top = _TOP_RANGES[function]
        if options and options[0] not in ("AUTO", "DEF"):
            top = scpi.number(options[0], 0, 3e5 if function == "FREQ" else top)
        elif options[1:] not in ([], ["DEF"]):
            raise ScpiError(-221)  # autorange with a fixed resolution
        self._configure(where, function, range=top)

    def _having(self, function: str | None, where: str) -> list[ChannelSetUp]:
        set_ups = [self._set_up(number) for number in self._measuring(where, function)]
        if function and any(each.function != function for each in set_ups):
            raise ScpiError(-221)
        return set_ups

    def _blank(self, number: int) -> ChannelSetUp:
        current = self._card(number).measures(number % 100, "CURR")
        return ChannelSetUp("CURR", 1.0) if current else ChannelSetUp()

    def _set_up(self, number: int) -> ChannelSetUp:
        if number not in self._channels:
            self._channels[number] = self._blank(number)
        return self._channels[number]

    def _set(
        self, function: str | None, name: str, read: Callable[[str], Any], word: str, where: str
    ) -> None:
        for set_up in self._having(function, where):
            setattr(set_up, name, read(word))

    def _get(self, function: str | None, name: str, where: str) -> str:
        values = (getattr(set_up, name) for set_up in self._having(function, where))
        return ",".join(format(value, _FORMATS[type(value)]) for value in values)

    def _scan(self) -> list[str]:
        if self._rs232 and not self.remote:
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
        set_up = self._set_up(number)
        value = self.inputs.shown(number, set_up, signals.get(number), self.scans)
        extras = {
            "UNIT": " " + _UNITS.get(set_up.function, set_up.unit),
            "TIME": f",{self._scan_list.index(number) * 0.05:013.3f}",
            "CHANnel": f",{number}",
            "ALARm": ",0",
        }
        return f"{value:+.8E}" + "".join(extras[key] for key, on in self._fields.items() if on)
