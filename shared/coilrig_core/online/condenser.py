"""Steam condensing in the tube, and its condensate cooling."""

from coilrig_core import flags
from coilrig_core.online.two_phase import TwoPhase
from coilrig_core.online.zones import lmtd, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.online.zones import Values


class Service(TwoPhase):
    def balance(self, values: "Values") -> None:
        t_sat, duty = self.t_sat, self.gain
        t_out = need(values, "t_tube_out")
        if t_out >= t_sat:
            self.flags |= flags.SATURATED_OUTLET
            t_out = t_sat
        h_liquid, condensing, re_per_flow, log_pr, conduction = self.saturated.at(t_sat)
        if self.superheats:
            condensing += self.superheat_enthalpy(need(values, "t_tube_in") - t_sat)
        flow = duty / (condensing + h_liquid - self.liquid_enthalpy.at(t_out)[0])
        q_condense = flow * condensing
        at_start = t_sat - self.first
        at_turn = at_start - q_condense / duty * (self.second - self.first)
        mean_difference = lmtd(at_start, at_turn)
        ua_subcool = (duty - q_condense) / lmtd(at_turn, t_out - self.second)
        film = self.subcooled_resistance.at((t_out + t_sat) / 2)[0]
        area = self.area - ua_subcool * (self.outer + film)
        self.close(q_condense, mean_difference, area, flow * re_per_flow, log_pr, conduction)
