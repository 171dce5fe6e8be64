"""What the three services share: the annulus stream, and resistances in series."""

from math import exp, log

from coilrig_core import flags
from coilrig_core.tables import OutOfTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from coilrig_core.bundle import Bundle

    Values = dict[str, float | None]

# Places in `Exchanger.online`, in the order of sample.ONLINE.
T_SAT, Q, LMTD, U, U_PREDICTED, ALPHA_ANNULUS, ALPHA_TUBE, RE_TUBE = range(8)

_NOTHING = [None] * 8


class Undefined(Exception):
    """Undefined(flag): the balance can go no further."""


def lmtd(first: float, second: float) -> float:
    if first <= 0 or second <= 0:
        raise Undefined(flags.TEMPERATURE_CROSS)
    gap = (first - second) / (first + second)
    square = gap * gap
    if square > 0.01:
        return (first - second) / log(first / second)
    # Near equal ends the logarithm loses its digits; this is the series of atanh.
    return (first + second) / (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))


def need(values: "Values", name: str) -> float:
    value = values.get(name)
    if value is None:
        raise Undefined(flags.MISSING_INPUT)
    return value


class Exchanger:
    """A service fills `online` as far as its inputs allow, and leaves None in the rest."""

    def __init__(self, bundle: "Bundle") -> None:
        shape, fit = bundle.meta["exchanger"], bundle.meta["about"]["correlation"]
        self.perimeter: float = shape["perimeter"]
        self.length: float = shape["length"]
        self.wall: float = shape["wall"]
        self.ratio: float = shape["ratio"]
        self.d_i: float = shape["d_i"]
        self.tube_re: float = shape["tube_re"]  # Re = this x mass flow / viscosity
        self._annulus_re: float = shape["annulus_re"]
        self._counterflow: bool = shape["counterflow"]
        self._annulus_range: "list[float]" = shape["annulus_range"]
        self._annulus_scale: float = (fit["annulus_factor"] if fit else 1.0) / shape["d_h"]
        self._annulus_axis = bundle.axes["annulus"][0]
        annulus = bundle.columns["annulus"]
        self._annulus_columns = annulus["cp"], annulus["viscosity"], annulus["conductivity"]
        self._nu_heated = bundle.grid("nu_annulus")
        cooled = "nu_annulus_cooled" in bundle.axes
        self._nu_cooled = bundle.grid("nu_annulus_cooled") if cooled else self._nu_heated
        self._nu_tube = bundle.grid("nu_tube") if fit else None
        self._tube_range: "list[float] | None" = fit["re_range"] if fit else None
        self.tube_axis = bundle.axes["tube"][0]
        self.online: "list[float | None]" = list(_NOTHING)
        self.flags = 0
        # Left by `annulus`: its heat gain, film, and temperatures beside the tube's two ends.
        self.gain = self.alpha = self.first = self.second = 0.0

    def update(self, values: "Values") -> int:
        """Returns the sample's flags."""
        self.online[:] = _NOTHING
        self.flags = 0
        # Tsat and the annulus do not need each other, so one dead sensor spares the other.
        tube_known = self._attempt(self.tube_side, values)
        if self._attempt(self.annulus_side, values) and tube_known:
            self._attempt(self.balance, values)
        return self.flags

    def _attempt(self, stage: "Callable[[Values], None]", values: "Values") -> bool:
        try:
            stage(values)
        except Undefined as reason:
            self.flags |= reason.args[0]
        except (OutOfTable, ArithmeticError, ValueError):  # the last two from absurd readings
            self.flags |= flags.OUT_OF_TABLE
        else:
            return True
        return False

    def tube_side(self, values: "Values") -> None:
        raise NotImplementedError

    def annulus_side(self, values: "Values") -> None:
        raise NotImplementedError

    def balance(self, values: "Values") -> None:
        raise NotImplementedError

    def annulus(self, values: "Values", sign: int, is_duty: bool) -> None:
        """`sign` is 1 where the annulus takes up heat. With `is_duty` its gain is reported."""
        t_in, t_out = need(values, "t_annulus_in"), need(values, "t_annulus_out")
        flow = need(values, "flow_annulus")
        if flow <= 0:
            raise Undefined(flags.NO_DUTY)
        axis, columns = self._annulus_axis, self._annulus_columns
        axis.find((t_in + t_out) / 2)
        cp, viscosity, k = axis.read(columns[0]), axis.read(columns[1]), axis.read(columns[2])
        self.gain = sign * flow * cp * (t_out - t_in)
        if is_duty:
            self.online[Q] = self.gain
        self.first, self.second = (t_out, t_in) if self._counterflow else (t_in, t_out)
        re = self._annulus_re * flow / viscosity
        if not self._annulus_range[0] <= re <= self._annulus_range[1]:
            self.flags |= flags.OUT_OF_RANGE
        grid = self._nu_heated if sign > 0 else self._nu_cooled
        nu = exp(grid.at(log(re), log(cp * viscosity / k)))
        self.online[ALPHA_ANNULUS] = self.alpha = nu * k * self._annulus_scale
        if self.gain <= 0:
            raise Undefined(flags.NO_DUTY)

    def side_length(self, ua: float, alpha_tube: float) -> float:
        return ua * (1 / self.alpha + self.wall + self.ratio / alpha_tube) / self.perimeter

    def close(
        self, duty: float, mean_difference: float, length: float, re: float, pr: float, k: float
    ) -> None:
        """U and the tube's film in the main zone, measured and predicted."""
        online = self.online
        online[LMTD], online[RE_TUBE] = mean_difference, re
        outer = 1 / self.alpha + self.wall
        resistance = self.perimeter * length * mean_difference / duty
        if resistance <= 0:
            self.flags |= flags.ZONE_TOO_LONG
        else:
            online[U] = 1 / resistance
            if resistance > outer:
                online[ALPHA_TUBE] = self.ratio / (resistance - outer)
            else:
                self.flags |= flags.NON_PHYSICAL_FILM
        if self._nu_tube is not None:
            nu = exp(self._nu_tube.at(log(re), log(pr)))
            online[U_PREDICTED] = 1 / (outer + self.ratio * self.d_i / (nu * k))
            if self._tube_range and not self._tube_range[0] <= re <= self._tube_range[1]:
                self.flags |= flags.OUT_OF_RANGE
