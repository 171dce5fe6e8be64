"""What the services with a change of phase share."""

from coilrig_core import flags
from coilrig_core.online.general.base import General
from coilrig_core.online.general.films import film, law
from coilrig_core.online.general.line import Line
from coilrig_core.online.general.sheets import LOG_FILM, Sheet
from coilrig_core.online.general.streams import Stream, numbers
from coilrig_core.online.zones import T_SAT, Undefined, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.bundle import Bundle
    from coilrig_core.online.general.streams import Numbers
    from coilrig_core.online.zones import Values


class Changing(General):
    """`stream` is the side that does not change phase, and `settings` are the other's."""

    def __init__(self, bundle: "Bundle", side: str, other: str) -> None:
        super().__init__(bundle)
        shape = bundle.meta["exchanger"]
        self.settings = shape[side]
        self.line = Line(bundle, self.settings)
        self.streams[other] = self.stream = Stream(bundle, other, 1 if shape["hot"] == side else -1)
        # A stage of its own, so that a dead sensor costs Tsat or the duty, but not both.
        self.stages.insert(0, self.saturation)

    def saturation(self, values: "Values") -> None:
        self.online[T_SAT] = self.line.find(values)

    def metered(self, values: "Values") -> float:
        flow = need(values, self.settings["flow"])
        if flow <= 0:
            raise Undefined(flags.NO_DUTY)
        return flow


class Inside(Changing):
    """In the tube. `phase` begins the names of the line's columns that Re, Pr and Nu refer to."""

    def __init__(self, bundle: "Bundle", phase: str) -> None:
        super().__init__(bundle, "tube", "annulus")
        self._saturated = Sheet(bundle, "line", *[phase + name for name in LOG_FILM])
        self._liquid = Sheet(bundle, "line", *LOG_FILM)
        self._nu_zone = law(bundle, "nu_zone")
        self.flow = self.t_liquid = 0.0  # left by the balance

    def tube_numbers(self) -> "Numbers":
        return numbers(self.flow, self._saturated.at(self.line.t_sat()))

    def liquid_film(self) -> float:
        assert self._nu_zone is not None
        row = self._liquid.at((self.t_liquid + self.line.t_sat()) / 2)
        return film(self._nu_zone, numbers(self.flow, row))
