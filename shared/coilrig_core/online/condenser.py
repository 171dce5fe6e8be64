"""Steam condensing in the tube, and its condensate cooling."""

from coilrig_core import flags
from coilrig_core.online.two_phase import TwoPhase
from coilrig_core.online.zones import lmtd, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.online.zones import Values


class Service(TwoPhase):
    def annulus_side(self, values: "Values") -> None:
        self.annulus(values, 1, True)

    def balance(self, values: "Values") -> None:
        t_sat, duty = self.t_sat, self.gain
        t_out = need(values, "t_tube_out")
        if t_out >= t_sat:
            self.flags |= flags.SATURATED_OUTLET
            t_out = t_sat
        h_liquid, condensing, viscosity, pr, k = self.saturated()
        if self.superheats:
            condensing += self.superheat_enthalpy(need(values, "t_tube_in") - t_sat)
        h_out, alpha_subcooled = self.subcooled(t_out)
        flow = duty / (condensing + h_liquid - h_out)
        q_condense = flow * condensing
        at_turn = t_sat - self.first - q_condense / duty * (self.second - self.first)
        mean_difference = lmtd(t_sat - self.first, at_turn)
        ua_subcool = flow * (h_liquid - h_out) / lmtd(at_turn, t_out - self.second)
        length = self.length - self.side_length(ua_subcool, alpha_subcooled)
        self.close(q_condense, mean_difference, length, self.tube_re * flow / viscosity, pr, k)
