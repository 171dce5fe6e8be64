"""What the condenser and the evaporator share: the saturation line and the liquid beside it."""

from math import log, sqrt

from coilrig_core.online.zones import FILM, T_SAT, Exchanger, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values


class TwoPhase(Exchanger):
    def __init__(self, bundle: "Bundle", *more_at_saturation: str) -> None:
        super().__init__(bundle)
        self._saturation = bundle.curves("saturation", "t_sat")
        # The film's columns are of the phase that the service's Re, Pr and Nu refer to.
        names = ("enthalpy", "latent_heat") + FILM + more_at_saturation
        self.saturated = bundle.curves("tube", *names)
        self.liquid_enthalpy = bundle.curves("tube", "enthalpy")
        self.subcooled_resistance = bundle.curves("tube", "subcooled_resistance")
        self._steam_cp = bundle.grid("steam_cp") if "steam_cp" in bundle.axes else None
        self.superheats = self._steam_cp is not None
        self.t_sat = 0.0

    def tube_side(self, values: "Values") -> None:
        log_pressure = log(need(values, "p_tube"))  # a ValueError is out of the table too
        self.online[T_SAT] = self.t_sat = self._saturation.at(log_pressure)[0]

    def superheat_enthalpy(self, superheat: float) -> float:
        if self._steam_cp is None or superheat <= 0:
            return 0.0
        return superheat * self._steam_cp.at(self.t_sat, sqrt(superheat))
