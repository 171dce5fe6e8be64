"""Vapour condensing in the tube, and its condensate cooling."""

from coilrig_core import flags
from coilrig_core.online.general.changing import Inside
from coilrig_core.online.zones import lmtd, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values


class Service(Inside):
    def __init__(self, bundle: "Bundle") -> None:
        super().__init__(bundle, "vapor_")
        self._superheated = "vapor" in bundle.axes

    def balance(self, values: "Values") -> None:
        duty = self.duty(values, self._heat, self.stream.heat)
        condensing, whole = self._enthalpies(values)
        self.flow, q_condense = duty / whole, condensing / whole * duty
        first, second = self.beside_tube()
        at_start = self.line.t_sat() - first
        at_turn = at_start - q_condense / duty * (second - first)
        mean_difference = lmtd(at_start, at_turn)
        ua_subcool = (duty - q_condense) / lmtd(at_turn, self.t_liquid - second)
        self.close(q_condense / mean_difference, mean_difference, (ua_subcool,))

    def zone_films(self, zones: "Sequence[float]") -> "Sequence[float]":
        return (zones[0] and self.liquid_film(),)

    def _heat(self, values: "Values") -> float:
        return self.metered(values) * self._enthalpies(values)[1]

    def _enthalpies(self, values: "Values") -> "tuple[float, float]":
        """What a kilogram gives up in the condensing zone, and in all."""
        line = self.line
        self.t_liquid = t_sat = line.t_sat()
        if self.settings["out"]:
            self.t_liquid = min(need(values, self.settings["out"]), t_sat)
            if self.t_liquid == t_sat:
                self.flags |= flags.SATURATED_OUTLET
        condensing = line.latent_heat()
        if self._superheated:
            condensing += line.superheating(need(values, "t_tube_in") - t_sat)
        return condensing, condensing + line.subcooling(self.t_liquid)
