"""What every service does: choose the duty, and go from the zones to UA, U and the films."""

from coilrig_core import flags
from coilrig_core.online.general.films import film, law
from coilrig_core.online.general.meters import Meter
from coilrig_core.online.zones import (
    ALPHA_ANNULUS,
    ALPHA_TUBE,
    LMTD,
    RE_TUBE,
    T_SAT,
    U_PREDICTED,
    UA,
    UA_PREDICTED,
    Q,
    U,
    Undefined,
)
from coilrig_core.tables import OutOfTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from coilrig_core.bundle import Bundle
    from coilrig_core.online.general.streams import Numbers, Stream
    from coilrig_core.online.zones import Values

    Heat = Callable[[Values], float]

_NOTHING = [None] * (UA_PREDICTED + 1)


class General:
    """A service fills `online` as far as its inputs allow, and leaves None in the rest."""

    def __init__(self, bundle: "Bundle") -> None:
        meta = bundle.meta
        shape, fit = meta["exchanger"], meta["about"]["correlation"]
        self._meters = [Meter(bundle, each) for each in meta["meters"]]
        self._tube_share = shape["tube"]["share"]
        self._counterflow, self._has_re = shape["counterflow"], shape["has_re"]
        # Without all that parts the films, `wall` is None. Without an area, U is.
        self.area, self.ratio, self._wall = shape["area"], shape["ratio"], shape["wall"]
        self._parts_zones = shape["parts_zones"]
        self.annulus_range = shape["annulus_range"]
        self.annulus_factor = fit["annulus_factor"] if fit else 1.0
        self.fitted_annulus = law(bundle, "nu_fitted")
        self._nu_heated = law(bundle, "nu_annulus")
        self._nu_cooled = law(bundle, "nu_annulus_cooled") or self._nu_heated
        self._nu_tube = law(bundle, "nu_tube")
        self._tube_range = fit and fit["re_range"]
        self._overall = meta.get("overall")
        self.streams: "dict[str, Stream]" = {}  # by side, of those that do not change phase
        self.stages: "list[Callable[[Values], None]]" = [self.balance]
        self.online: "list[Any]" = list(_NOTHING)
        self.flags = 0

    def update(self, values: "Values") -> int:
        """Returns the sample's flags."""
        self.online[:] = _NOTHING
        self.flags = 0
        for meter in self._meters:
            self.flags |= meter.update(values)
        for stage in self.stages:
            try:
                stage(values)
            except Undefined as reason:
                self.flags |= reason.args[0]
            except KeyError:
                self.flags |= flags.MISSING_INPUT
            except (OutOfTable, ArithmeticError, ValueError):  # the last two from absurd readings
                self.flags |= flags.OUT_OF_TABLE
        return self.flags

    def balance(self, values: "Values") -> None:
        raise NotImplementedError

    def tube_numbers(self) -> "Numbers":
        return self.streams["tube"].numbers()

    def zone_films(self, zones: "Sequence[float]") -> "Sequence[float]":
        """The tube's film in each side zone. That of one with no UA does not count."""
        return ()

    def duty(self, values: "Values", of_tube: "Heat", of_annulus: "Heat") -> float:
        """Of the side or sides that are trusted. It completes the other's stream."""
        share: float = self._tube_share
        duty = share * of_tube(values) if share else 0.0
        if share < 1:
            duty += (1 - share) * of_annulus(values)
        self.online[Q] = duty
        for stream in self.streams.values():
            stream.take(values, duty)
        return duty

    def beside_tube(self) -> "tuple[float, float]":
        """The annulus's temperatures beside the tube's inlet and outlet."""
        stream = self.streams["annulus"]
        return (stream.t_out, stream.t_in) if self._counterflow else (stream.t_in, stream.t_out)

    def annulus_film(self) -> "float | None":
        stream = self.streams["annulus"]
        log_nu = self.fitted_annulus or (self._nu_heated if stream.sign > 0 else self._nu_cooled)
        if log_nu is None:
            return None
        numbers = stream.numbers()
        self.check_range(numbers[0], self.annulus_range)
        alpha: float = self.annulus_factor * film(log_nu, numbers)
        return alpha

    def check_range(self, value: float, ends: "Sequence[float] | None") -> None:
        if ends and not ends[0] <= value <= ends[1]:
            self.flags |= flags.OUT_OF_RANGE

    def close(self, ua: float, mean_difference: float, zones: "Sequence[float]" = ()) -> None:
        """`ua` and the LMTD are the main zone's, and `zones` the UA of each other one.

        Without the films that part the zones, U, UA and the LMTD are those of all together.
        """
        online, parted = self.online, zones and self._parts_zones
        if parted:
            online[UA], online[LMTD] = ua, mean_difference
        else:
            online[UA] = whole = ua + sum(zones)
            online[LMTD] = online[Q] / whole if zones else mean_difference
            if self.area:
                online[U] = whole / self.area
        if self._overall:
            self._predict_overall(*self._overall)
        online[ALPHA_ANNULUS] = alpha = self.annulus_film()
        if alpha is not None and self._wall is not None:
            self._part_films(ua, zones, 1 / alpha + self._wall)
        elif self._has_re:
            online[RE_TUBE] = self.tube_numbers()[0]

    def _part_films(self, ua: float, zones: "Sequence[float]", outer: float) -> None:
        online, area, ratio = self.online, self.area, self.ratio
        taken = 0.0
        for zone, alpha in zip(zones, self.zone_films(zones)):
            taken += zone and zone * (outer + ratio / alpha)
        resistance, parted = (area - taken) / ua, zones and self._parts_zones
        if resistance <= 0:
            self.flags |= flags.ZONE_TOO_LONG
        elif resistance <= outer:
            self.flags |= flags.NON_PHYSICAL_FILM
        else:
            online[ALPHA_TUBE] = ratio / (resistance - outer)
        if parted and resistance > 0:
            online[U] = 1 / resistance
        if not self._has_re:
            return
        numbers = self.tube_numbers()
        online[RE_TUBE] = numbers[0]
        if self._nu_tube:
            expected = outer + ratio / film(self._nu_tube, numbers)
            online[U_PREDICTED] = u = online[UA] / (ua * expected + (0 if parted else taken))
            if online[U] is not None:
                online[UA_PREDICTED] = online[UA] * u / online[U]
            self.check_range(numbers[0], self._tube_range)

    def _predict_overall(
        self, resistance: float, exponent: float, by_side: "list[Any]", t_sat_range: "Any"
    ) -> None:
        """1/UA = r0 + r_tube flow_tube^-n + r_annulus flow_annulus^-n"""
        for side, coefficient, flow_range, inlet_range in by_side:
            stream = self.streams[side]
            if coefficient:
                resistance += coefficient * stream.need_flow() ** -exponent
            if stream.flow is not None:
                self.check_range(stream.flow, flow_range)
            self.check_range(stream.t_in, inlet_range)
        self.check_range(self.online[T_SAT], t_sat_range)
        if resistance <= 0:  # r0 may be negative, and this far from the fitted flows it tells
            self.flags |= flags.OUT_OF_RANGE
            return
        self.online[UA_PREDICTED] = 1 / resistance
        if self.area:
            self.online[U_PREDICTED] = 1 / (resistance * self.area)
