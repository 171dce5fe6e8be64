"""Liquid preheated, boiled and superheated in the tube."""

from math import sqrt

from coilrig_core import flags
from coilrig_core.online.boiling import boil
from coilrig_core.online.general.changing import Inside
from coilrig_core.online.general.films import film, gnielinski
from coilrig_core.online.general.sheets import LOG_FILM, Sheet
from coilrig_core.online.general.streams import numbers
from coilrig_core.online.zones import Undefined, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values


class Service(Inside):
    def __init__(self, bundle: "Bundle") -> None:
        super().__init__(bundle, "")
        self._band = Sheet(bundle, "line", "saturation_band")
        self._vapor = Sheet(bundle, "vapor", *LOG_FILM)
        self._superheat = 0.0

    def balance(self, values: "Values") -> None:
        duty = self.duty(values, self._heat, self.stream.heat)
        preheat, reheat, whole = self._enthalpies(values)
        # Only a superheated outlet shows the flow from the duty.
        self.flow = flow = self.metered(values) if self.settings["flow"] or not reheat else 0.0
        if reheat:
            self.flow = flow = duty / whole
        t_sat, (first, second) = self.line.t_sat(), self.beside_tube()
        q_boil, mean_difference, ua_preheat, ua_superheat = boil(
            duty,
            flow * preheat,
            flow * reheat,
            t_sat - self.t_liquid,
            self._superheat,
            first - t_sat,
            second - t_sat,
        )
        self.close(q_boil / mean_difference, mean_difference, (ua_preheat, ua_superheat))

    def zone_films(self, zones: "Sequence[float]") -> "Sequence[float]":
        return zones[0] and self.liquid_film(), zones[1] and self._vapor_film()

    def _vapor_film(self) -> float:
        row = self._vapor.at(self.line.t_sat(), sqrt(self._superheat / 2))
        return film(gnielinski, numbers(self.flow, row))

    def _heat(self, values: "Values") -> float:
        _, reheat, whole = self._enthalpies(values)
        if not reheat:  # a wet outlet hides it
            raise Undefined(flags.MISSING_INPUT)
        return self.metered(values) * whole

    def _enthalpies(self, values: "Values") -> "tuple[float, float, float]":
        """What a kilogram takes up before boiling, after it, and in all if it leaves dry."""
        line, outlet = self.line, self.settings["out"]
        t_sat = line.t_sat()
        self.t_liquid = min(need(values, "t_tube_in"), t_sat)
        self._superheat = need(values, outlet) - t_sat if outlet else 0.0
        if self._superheat <= self._band.at(t_sat)[0]:
            self._superheat = 0.0
            self.flags |= flags.SATURATED_OUTLET
        preheat, reheat = line.subcooling(self.t_liquid), line.superheating(self._superheat)
        return preheat, reheat, preheat + line.latent_heat() + reheat
