"""Condensing or boiling outside the tube: one zone at Tsat, against a single-phase tube."""

from math import exp, log

from coilrig_core.online.general.changing import Changing
from coilrig_core.online.general.sheets import Sheet
from coilrig_core.online.zones import Q, lmtd, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values


class Service(Changing):
    def __init__(self, bundle: "Bundle") -> None:
        super().__init__(bundle, "annulus", "tube")
        self._film = Sheet(bundle, "film", "log_alpha") if "film" in bundle.axes else None

    def balance(self, values: "Values") -> None:
        tube = self.stream
        duty = self.duty(values, tube.heat, self._heat)
        t_sat, sign = self.line.t_sat(), tube.sign
        mean_difference = lmtd(sign * (t_sat - tube.t_in), sign * (t_sat - tube.t_out))
        self.close(duty / mean_difference, mean_difference)

    def annulus_film(self) -> "float | None":
        if self.fitted_annulus:  # a constant
            return exp(self.fitted_annulus(0.0, 0.0))
        if self._film is None:
            return None
        t_sat = self.line.t_sat()
        self.check_range(t_sat, self.annulus_range)
        log_alpha = self._film.at(t_sat, log(self.online[Q] / self.area))[0]
        alpha: float = self.annulus_factor * exp(log_alpha)
        return alpha

    def _heat(self, values: "Values") -> float:
        heat, liquid = self.line.latent_heat(), self.settings["liquid"]
        if liquid:
            heat += self.line.subcooling(need(values, liquid))
        return self.metered(values) * heat
