"""What the three services share: the annulus stream, and resistances in series."""

from math import exp, log

from coilrig_core import flags
from coilrig_core.tables import OutOfTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.bundle import Bundle

    Values = dict[str, float | None]

# Places in `Exchanger.online`, in the order of sample.ONLINE.
T_SAT, Q, LMTD, U, U_PREDICTED, ALPHA_ANNULUS, ALPHA_TUBE, RE_TUBE = range(8)
UA, UA_PREDICTED = 8, 9  # only the general services give these

# The columns from which a film follows: Re for 1 kg/s, ln Pr, and k / d, the film at Nu = 1.
FILM = ("re_per_flow", "log_pr", "conduction")

_NOTHING = [None] * 8


class Undefined(Exception):
    """Undefined(flag): the balance can go no further."""


def lmtd(first: float, second: float) -> float:
    if first <= 0 or second <= 0:
        raise Undefined(flags.TEMPERATURE_CROSS)
    ratio = first / second
    if not 0.98 < ratio < 1.02:
        return (first - second) / log(ratio)
    # Near equal ends the logarithm loses its digits; this is the start of its series.
    total, gap = first + second, first - second
    return total / 2 - gap * gap / (6 * total)


def need(values: "Values", name: str) -> float:
    value = values[name]
    if value is None:
        raise Undefined(flags.MISSING_INPUT)
    return value


class Exchanger:
    """A service fills `online` as far as its inputs allow, and leaves None in the rest."""

    def __init__(self, bundle: "Bundle") -> None:
        shape, fit = bundle.meta["exchanger"], bundle.meta["about"]["correlation"]
        self.area: float = shape["area"]  # outside the tube, as are all resistances
        self.ratio: float = shape["ratio"]  # of the tube's diameters
        self._wall: float = shape["wall"]
        self._counterflow: bool = shape["counterflow"]
        self._lowest_re, self._highest_re = shape["annulus_range"]
        self._annulus_factor: float = fit["annulus_factor"] if fit else 1.0
        self._annulus = bundle.curves("annulus", "cp", *FILM)
        self._nu_heated = bundle.grid("nu_annulus")
        cooled = "nu_annulus_cooled" in bundle.axes
        self._nu_cooled = bundle.grid("nu_annulus_cooled") if cooled else self._nu_heated
        self._nu_tube = bundle.grid("nu_tube") if fit else None
        self._tube_range: "list[float] | None" = fit["re_range"] if fit else None
        self.online: "list[float | None]" = list(_NOTHING)
        self.flags = 0
        self.sign = 1  # 1 where the annulus takes up heat, and otherwise -1
        # Left by `annulus_side`: its heat gain, the resistance of its film and the wall, and its
        # temperatures beside the tube's two ends.
        self.gain = self.outer = self.first = self.second = 0.0
        self._stages = (self.tube_side, False), (self.annulus_side, False), (self.balance, True)

    def update(self, values: "Values") -> int:
        """Returns the sample's flags."""
        self.online[:] = _NOTHING
        self.flags = 0
        # Tsat and the annulus do not need each other, so one dead sensor spares the other.
        failures = 0
        for stage, needs_the_others in self._stages:
            if failures and needs_the_others:
                break
            try:
                stage(values)
            except Undefined as reason:
                failures |= reason.args[0]
            except KeyError:
                failures |= flags.MISSING_INPUT
            except (OutOfTable, ArithmeticError, ValueError):  # the last two from absurd readings
                failures |= flags.OUT_OF_TABLE
        return self.flags | failures

    def tube_side(self, values: "Values") -> None:
        raise NotImplementedError

    def balance(self, values: "Values") -> None:
        raise NotImplementedError

    def annulus_side(self, values: "Values", is_duty: bool = True) -> None:
        """With `is_duty` its gain is reported."""
        sign = self.sign
        t_in, t_out, flow = values["t_annulus_in"], values["t_annulus_out"], values["flow_annulus"]
        if t_in is None or t_out is None or flow is None:  # quicker than three calls of `need`
            raise Undefined(flags.MISSING_INPUT)
        if flow <= 0:
            raise Undefined(flags.NO_DUTY)
        cp, re_per_flow, log_pr, conduction = self._annulus.at((t_in + t_out) / 2)
        self.gain = gain = flow * cp * (t_out - t_in if sign > 0 else t_in - t_out)
        if is_duty:
            self.online[Q] = gain
        if self._counterflow:
            self.first, self.second = t_out, t_in
        else:
            self.first, self.second = t_in, t_out
        re = flow * re_per_flow
        if not self._lowest_re <= re <= self._highest_re:
            self.flags |= flags.OUT_OF_RANGE
        nu = exp((self._nu_heated if sign > 0 else self._nu_cooled).at(log(re), log_pr))
        self.online[ALPHA_ANNULUS] = alpha = nu * conduction * self._annulus_factor
        self.outer = 1 / alpha + self._wall
        if gain <= 0:
            raise Undefined(flags.NO_DUTY)

    def close(
        self,
        duty: float,
        mean_difference: float,
        area: float,
        re: float,
        log_pr: float,
        conduction: float,
    ) -> None:
        """U and the tube's film in the main zone, measured and predicted."""
        online, outer = self.online, self.outer
        online[LMTD], online[RE_TUBE] = mean_difference, re
        resistance = area * mean_difference / duty
        if resistance <= 0:
            self.flags |= flags.ZONE_TOO_LONG
        else:
            online[U] = 1 / resistance
            if resistance > outer:
                online[ALPHA_TUBE] = self.ratio / (resistance - outer)
            else:
                self.flags |= flags.NON_PHYSICAL_FILM
        if self._nu_tube is not None:
            nu = exp(self._nu_tube.at(log(re), log_pr))
            online[U_PREDICTED] = 1 / (outer + self.ratio / (nu * conduction))
            if self._tube_range and not self._tube_range[0] <= re <= self._tube_range[1]:
                self.flags |= flags.OUT_OF_RANGE
