"""Vapour that condenses in the tube."""

from collections.abc import Collection, Iterator

import numpy as np

from coilrig.physics.exchanger import Exchanger
from coilrig.physics.fluids.base import Saturation
from coilrig.physics.services.condenser import Condenser
from coilrig.physics.solve.conductance import Rated
from coilrig.physics.solve.inlets.base import Inlets
from coilrig.physics.solve.outlets import Drawn, Entering, Metered, celsius
from coilrig.physics.streams import Stream


class CondenserInlets(Inlets):
    """Beside `p_tube`, `t_tube_in` is that of superheated vapour; without it, it is Tsat.

    It is given `flow_tube`, or `t_tube_out` if it draws as much vapour as it can cool to that
    temperature. With neither, the condensate leaves saturated.
    """

    service = Condenser
    duty = "annulus"  # metered vapour may leave uncondensed
    film_follows_duty = True
    line: Saturation

    @classmethod
    def needs(cls, model: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        if model.superheated_inlet:
            return "p_tube", "t_annulus_in", "flow_annulus", "t_tube_in"
        by_temperature = "p_tube" not in available and "t_tube_in" in available
        return "t_tube_in" if by_temperature else "p_tube", "t_annulus_in", "flow_annulus"

    @classmethod
    def targets(cls, available: Collection[str]) -> tuple[str, ...]:
        return "t_annulus_out", *["t_tube_out"] * ("flow_tube" in available)

    @classmethod
    def logged(cls, model: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        return *cls.needs(model, available), *["t_tube_out"] * ("t_tube_out" in available)

    def _sides(self) -> tuple[Entering, Entering]:
        line, given = self._saturation("t_tube_in"), self.given
        t_sat, t_in = line.temperature, None if self.by_temperature else given.get("t_tube_in")
        self._h_in = line.vapor.enthalpy
        if t_in is not None:
            self._h_in = line.fluid.vapor(np.maximum(t_in, t_sat), line.pressure).enthalpy
        if "flow_tube" in given:
            flow = given["flow_tube"]
            tube = Metered("tube", t_sat, line, t_in, self._h_in, flow, boils=False)
            return tube, self._carrier("annulus")
        ends = Stream(t_in, given.get("t_tube_out", t_sat), None, line.pressure)
        return Drawn("tube", t_sat, ends), self._carrier("annulus")

    def describe(self, rated: Rated) -> None:
        super().describe(rated)
        values, flags, t_sat = rated.values, rated.flags, self.line.temperature
        condensed = values["m_vapor_kg_s"]
        flow = values["flow_tube"] = self.given.get("flow_tube", condensed)
        flags["no-subcooling"] = values["t_tube_out"] > t_sat
        t_out = values["t_tube_out"] = np.minimum(values["t_tube_out"], t_sat)
        values["quality_out"] = np.where(t_out < t_sat, 0.0, np.maximum(1 - condensed / flow, 0.0))
        flags["wet-outlet"] = values["quality_out"] > 0
        if "mach_inlet" in values:
            values["mach_inlet"] = values["mach_inlet"] * flow / condensed
            flags["sonic-inlet"] = values["mach_inlet"] >= 1

    def faults(self) -> Iterator[str]:
        yield from super().faults()
        t_sat, t_coolant = self.line.temperature, self.annulus.t_start
        if np.isnan(self._h_in[0]):
            fluid = self.line.fluid.name
            yield f"t_tube_in is too far above saturation for the tables of {fluid}; check its unit"
        if t_coolant[0] >= t_sat[0]:
            yield (
                f"nothing condenses, as t_annulus_in {celsius(t_coolant)} is not below Tsat, "
                f"{celsius(t_sat)}; raise p_tube or lower t_annulus_in"
            )
        if (t_out := self.given.get("t_tube_out")) is not None and t_out[0] <= t_coolant[0]:
            yield (
                f"the condensate cannot leave at {celsius(t_out)}, as the coolant enters at "
                f"{celsius(t_coolant)}; raise t_tube_out"
            )
