"""Water preheated, boiled and superheated in the tube."""

from math import exp, log, sqrt

from coilrig_core import flags
from coilrig_core.online.boiling import boil
from coilrig_core.online.two_phase import TwoPhase
from coilrig_core.online.zones import FILM, Undefined, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values


class Service(TwoPhase):
    def __init__(self, bundle: "Bundle") -> None:
        super().__init__(bundle, "saturation_band")
        self.sign = -1
        self._nu_steam = bundle.grid("nu_steam")
        self._steam = [bundle.grid("steam_" + name) for name in FILM]

    def balance(self, values: "Values") -> None:
        t_sat, duty = self.t_sat, self.gain
        t_in, flow = need(values, "t_tube_in"), need(values, "flow_tube")
        superheat = need(values, "t_tube_out") - t_sat
        if flow <= 0:
            raise Undefined(flags.NO_DUTY)
        if t_in > t_sat:
            t_in = t_sat
        h_liquid, latent_heat, re_per_flow, log_pr, conduction, band = self.saturated.at(t_sat)
        preheat = h_liquid - self.liquid_enthalpy.at(t_in)[0]
        if superheat <= band:
            self.flags |= flags.SATURATED_OUTLET
            q_superheat = 0.0
        else:
            reheat = self.superheat_enthalpy(superheat)
            flow = duty / (preheat + latent_heat + reheat)
            q_superheat = flow * reheat
        first, second = self.first - t_sat, self.second - t_sat
        q_boil, mean_difference, ua_preheat, ua_superheat = boil(
            duty, flow * preheat, q_superheat, t_sat - t_in, superheat, first, second
        )
        film = self.subcooled_resistance.at((t_in + t_sat) / 2)[0]
        area = self.area - ua_preheat * (self.outer + film)
        if ua_superheat:
            area -= ua_superheat * (self.outer + self._steam_resistance(flow, sqrt(superheat / 2)))
        self.close(q_boil, mean_difference, area, flow * re_per_flow, log_pr, conduction)

    def _steam_resistance(self, flow: float, root_superheat: float) -> float:
        re_per_flow, log_pr, conduction = self._steam
        t_sat = self.t_sat
        log_re = log(flow * re_per_flow.at(t_sat, root_superheat))
        nu = exp(self._nu_steam.at(log_re, log_pr.at(t_sat, root_superheat)))
        return self.ratio / (nu * conduction.at(t_sat, root_superheat))
