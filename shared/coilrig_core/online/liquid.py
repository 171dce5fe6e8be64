"""Liquid water on both sides. Either may be the hot one."""

from coilrig_core import flags
from coilrig_core.online.zones import FILM, Exchanger, Q, Undefined, lmtd, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values


class Service(Exchanger):
    def __init__(self, bundle: "Bundle") -> None:
        super().__init__(bundle)
        self._tube = bundle.curves("tube", "cp", *FILM)

    def tube_side(self, values: "Values") -> None:
        """Nothing is known from the tube alone."""

    def annulus_side(self, values: "Values", is_duty: bool = False) -> None:
        self.sign = 1 if need(values, "t_tube_in") > need(values, "t_annulus_in") else -1
        Exchanger.annulus_side(self, values, is_duty)  # super() would take longer

    def balance(self, values: "Values") -> None:
        t_in, t_out, flow = values["t_tube_in"], values["t_tube_out"], values["flow_tube"]
        if t_in is None or t_out is None or flow is None:
            raise Undefined(flags.MISSING_INPUT)
        sign = self.sign
        cp, re_per_flow, log_pr, conduction = self._tube.at((t_in + t_out) / 2)
        q_tube = sign * flow * cp * (t_in - t_out)
        if flow <= 0 or q_tube <= 0:
            raise Undefined(flags.NO_DUTY)
        self.online[Q] = duty = (q_tube + self.gain) / 2
        mean_difference = lmtd(sign * (t_in - self.first), sign * (t_out - self.second))
        self.close(duty, mean_difference, self.area, flow * re_per_flow, log_pr, conduction)
