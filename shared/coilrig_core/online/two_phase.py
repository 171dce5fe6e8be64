"""What the condenser and the evaporator share: the saturation line and the liquid beside it."""

from math import log, sqrt

from coilrig_core.online.zones import T_SAT, Exchanger, need
from coilrig_core.tables import OutOfTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values


class TwoPhase(Exchanger):
    def __init__(self, bundle: "Bundle") -> None:
        super().__init__(bundle)
        self._pressure_axis = bundle.axes["saturation"][0]
        self._t_sat = bundle.columns["saturation"]["t_sat"]
        line = bundle.columns["tube"]
        self.enthalpy, self.latent_heat = line["enthalpy"], line["latent_heat"]
        self._subcooled_film = line["subcooled_film"]
        # Of the phase that the service's Re, Pr and Nu refer to.
        self._film_columns = line["viscosity"], line["prandtl"], line["conductivity"]
        self._steam_cp = bundle.grid("steam_cp") if "steam_cp" in bundle.axes else None
        self.superheats = self._steam_cp is not None
        self.t_sat = 0.0

    def tube_side(self, values: "Values") -> None:
        pressure = need(values, "p_tube")
        if pressure <= 0:
            raise OutOfTable
        self._pressure_axis.find(log(pressure))
        self.online[T_SAT] = self.t_sat = self._pressure_axis.read(self._t_sat)

    def saturated(self) -> "tuple[float, float, float, float, float]":
        """The liquid's enthalpy, the latent heat, and the film's viscosity, Pr and k."""
        axis, film = self.tube_axis, self._film_columns
        axis.find(self.t_sat)
        read = axis.read
        return (
            read(self.enthalpy),
            read(self.latent_heat),
            read(film[0]),
            read(film[1]),
            read(film[2]),
        )

    def subcooled(self, temperature: float) -> "tuple[float, float]":
        """The liquid's enthalpy, and the film between that temperature and Tsat."""
        axis = self.tube_axis
        axis.find(temperature)
        enthalpy = axis.read(self.enthalpy)
        axis.find((temperature + self.t_sat) / 2)
        return enthalpy, axis.read(self._subcooled_film)

    def superheat_enthalpy(self, superheat: float) -> float:
        if self._steam_cp is None or superheat <= 0:
            return 0.0
        return superheat * self._steam_cp.at(self.t_sat, sqrt(superheat))
