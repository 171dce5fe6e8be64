"""The side that condenses or boils: its Tsat, and its states on and beside the saturation line."""

from math import exp, log, sqrt

from coilrig_core.online.general.sheets import Sheet
from coilrig_core.online.zones import Undefined, need
from coilrig_core.tables import OutOfTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values

_NEAR_K = 3.0  # further from the vapour's thermometer, the liquid's is subcooled


class Line:
    def __init__(self, bundle: "Bundle", settings: "dict[str, Any]") -> None:
        self._pressure = settings["pressure"]
        self._vapor, self._liquid = settings["vapor"], settings["liquid"]
        self._boiling_point = bundle.curves("saturation", "t_sat")
        self._saturated = Sheet(bundle, "line", "enthalpy", "log_pressure", "latent_heat")
        self._subcooled = Sheet(bundle, "line", "enthalpy", "log_pressure", "compression")
        self._vapor_cp = Sheet(bundle, "vapor", "cp") if "vapor" in bundle.axes else None
        self._t_sat: "float | None" = None

    def find(self, values: "Values") -> float:
        """Tsat by the pressure where that is known, and otherwise by the thermometers."""
        self._t_sat = None
        if self._pressure:
            t_sat = self._boiling_point.at(log(need(values, self._pressure)))[0]
        else:
            t_sat = need(values, self._vapor or self._liquid)
            if self._vapor and self._liquid:
                liquid = need(values, self._liquid)
                if abs(t_sat - liquid) <= _NEAR_K:
                    t_sat = (t_sat + liquid) / 2
        self._t_sat = t_sat
        return t_sat

    def t_sat(self) -> float:
        if self._t_sat is None:
            raise Undefined(0)  # `find` has given the reason
        return self._t_sat

    def latent_heat(self) -> float:
        return self._saturated.at(self.t_sat())[2]

    def subcooling(self, t_liquid: float) -> float:
        """The enthalpy that liquid at this temperature lacks to be saturated."""
        if t_liquid >= self.t_sat():
            return 0.0
        saturated, log_pressure, _ = self._saturated.at(self.t_sat())
        own, own_log_pressure, compression = self._subcooled.at(t_liquid)
        return max(saturated - own - compression * (exp(log_pressure) - exp(own_log_pressure)), 0.0)

    def superheating(self, superheat: float) -> float:
        if superheat <= 0:
            return 0.0
        if self._vapor_cp is None:
            raise OutOfTable
        return superheat * self._vapor_cp.at(self.t_sat(), sqrt(superheat))[0]
