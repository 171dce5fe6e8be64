"""A stream that does not change phase, whose flow or outlet may follow from the other's duty."""

from math import exp

from coilrig_core import flags
from coilrig_core.online.general.sheets import LOG_FILM, Sheet, need_any
from coilrig_core.online.zones import Undefined, need
from coilrig_core.tables import OutOfTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values

    Numbers = tuple[float, float, float]  # Re, ln Pr, and k / d

_STILL_K = 0.5  # a stream whose duty is not used may seem to change this much the wrong way
_WIDE_K = 10.0  # over less, the tables' cp at the mean is truer than their enthalpies
_MOST_ROUNDS = 8


class Stream:
    """`sign` is 1 while it is heated, and -1 while it is cooled."""

    def __init__(self, bundle: "Bundle", side: str, sign: int = 1) -> None:
        settings = bundle.meta["exchanger"][side]
        self._inlet, self._outlet, self._meter = settings["in"], settings["out"], settings["flow"]
        self._pressure, self._trusted = settings["pressure"], settings["share"] > 0
        self._middle = Sheet(bundle, side, "cp", *LOG_FILM)
        has_enthalpy = "enthalpy" in bundle.columns[side]
        self._ends = [Sheet(bundle, side, "enthalpy") for _ in range(2 * has_enthalpy)]
        self._cp = 0.0
        self._film: "list[float] | None" = None
        self.sign = sign
        self.t_in = self.t_out = 0.0
        self.flow: "float | None" = None

    def heat(self, values: "Values") -> float:
        """Its own duty."""
        self.t_in, self.t_out = need(values, self._inlet), need(values, self._outlet)
        self.flow = flow = need(values, self._meter)
        change = self.sign * (self.t_out - self.t_in)
        if flow <= 0 or change <= 0:
            raise Undefined(flags.NO_DUTY)
        return flow * self._look_up(values) * change

    def take(self, values: "Values", duty: float) -> None:
        """Complete a stream whose own duty was not used."""
        if self._trusted:
            return
        self.t_in, self._film = need(values, self._inlet), None
        if not self._outlet:
            self._find_outlet(values, duty)
            return
        self.t_out = need(values, self._outlet)
        change = self.sign * (self.t_out - self.t_in)
        if change < -_STILL_K:
            raise Undefined(flags.NO_DUTY)
        self.flow = values[self._meter] if self._meter else None
        try:
            cp = self._look_up(values)
        except (OutOfTable, Undefined):  # it costs the film, which says so, but not UA
            return
        if not self._meter and change > 0:
            self.flow = duty / (cp * change)

    def need_flow(self) -> float:
        if self.flow is None:
            raise Undefined(flags.MISSING_INPUT)
        if self.flow <= 0:
            raise Undefined(flags.NO_DUTY)
        return self.flow

    def numbers(self) -> "Numbers":
        if self._film is None:
            raise OutOfTable
        return numbers(self.need_flow(), self._film)

    def _find_outlet(self, values: "Values", duty: float) -> None:
        """From the last sample's cp, which mostly is right at once."""
        self.flow = need(values, self._meter)
        per_kg, self.t_out = self.sign * duty / self.need_flow(), self.t_in
        cp, self._cp = self._cp, 0.0
        cp = cp or self._look_up(values)
        for _ in range(_MOST_ROUNDS):
            self.t_out = self.t_in + per_kg / cp
            earlier, cp = cp, self._look_up(values)
            if abs(cp - earlier) < 2e-5 * cp:
                break
        self._cp = cp

    def _look_up(self, values: "Values") -> float:
        """The mean cp between its ends."""
        t_in, t_out, pressure = self.t_in, self.t_out, need_any(values, self._pressure)
        row = self._middle.at((t_in + t_out) / 2, pressure)
        cp = row[0]
        if self._ends:
            inlet, outlet = self._ends
            gain = outlet.at(t_out, pressure)[0] - inlet.at(t_in, pressure)[0]
            if inlet.stretch != outlet.stretch:  # it has changed phase
                raise OutOfTable
            if abs(t_out - t_in) > _WIDE_K:
                cp = gain / (t_out - t_in)
        self._film = row[1:]
        return cp


def numbers(flow: float, film: "list[float]") -> "Numbers":
    """`film` is a row of LOG_FILM."""
    return flow * exp(film[0]), film[1], film[2]
