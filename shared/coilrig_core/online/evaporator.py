"""Water preheated, boiled and superheated in the tube."""

from math import exp, log, sqrt

from coilrig_core import flags
from coilrig_core.online.two_phase import TwoPhase
from coilrig_core.online.zones import Undefined, lmtd, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values


class Service(TwoPhase):
    def __init__(self, bundle: "Bundle") -> None:
        super().__init__(bundle)
        self._band = bundle.columns["tube"]["saturation_band"]
        self._nu_steam = bundle.grid("nu_steam")
        self._steam = [
            bundle.grid("steam_" + name) for name in ("viscosity", "prandtl", "conductivity")
        ]

    def annulus_side(self, values: "Values") -> None:
        self.annulus(values, -1, True)

    def balance(self, values: "Values") -> None:
        t_sat, duty, first, second = self.t_sat, self.gain, self.first, self.second
        t_in, flow = min(need(values, "t_tube_in"), t_sat), need(values, "flow_tube")
        superheat = need(values, "t_tube_out") - t_sat
        if flow <= 0:
            raise Undefined(flags.NO_DUTY)
        h_liquid, latent_heat, viscosity, pr, k = self.saturated()
        if superheat <= self.tube_axis.read(self._band):
            self.flags |= flags.SATURATED_OUTLET
            superheat = 0.0
        h_in, alpha_subcooled = self.subcooled(t_in)
        reheat = self.superheat_enthalpy(superheat)
        if superheat:
            flow = duty / (h_liquid - h_in + latent_heat + reheat)
        q_preheat, q_superheat = flow * (h_liquid - h_in), flow * reheat
        q_boil = duty - q_preheat - q_superheat
        if q_boil <= 0:
            raise Undefined(flags.NO_DUTY)
        at_start = first + q_preheat / duty * (second - first) - t_sat
        at_end = second - q_superheat / duty * (second - first) - t_sat
        mean_difference = lmtd(at_start, at_end)
        ua_preheat = q_preheat / lmtd(first - t_in, at_start)
        ua_superheat = q_superheat / lmtd(at_end, second - t_sat - superheat)
        length = self.length - self.side_length(ua_preheat, alpha_subcooled)
        if superheat:
            length -= self.side_length(ua_superheat, self._steam_film(flow, superheat))
        self.close(q_boil, mean_difference, length, self.tube_re * flow / viscosity, pr, k)

    def _steam_film(self, flow: float, superheat: float) -> float:
        mean = sqrt(superheat / 2)
        viscosity, pr, k = [grid.at(self.t_sat, mean) for grid in self._steam]
        nu = exp(self._nu_steam.at(log(self.tube_re * flow / viscosity), log(pr)))
        return nu * k / self.d_i
