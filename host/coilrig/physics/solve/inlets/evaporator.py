"""A feed that boils in the tube."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from coilrig.physics.arrays import Array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.fluids.base import Saturation
from coilrig.physics.services.evaporator import Evaporator
from coilrig.physics.services.single_phase import SinglePhase
from coilrig.physics.solve.conductance import Law, Rated
from coilrig.physics.solve.inlets.base import Inlets
from coilrig.physics.solve.outlets import Entering, Metered, celsius
from coilrig.physics.streams import Streams
from coilrig.physics.surfaces.arrangement import Arrangement

_SATURATED_K = 1e-5


class EvaporatorInlets(Inlets):
    """Without `p_tube`, `t_tube_out` is Tsat."""

    service = Evaporator
    line: Saturation
    tube: Metered

    @classmethod
    def needs(cls, model: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        by_temperature = "p_tube" not in available and "t_tube_out" in available
        state = "t_tube_out" if by_temperature else "p_tube"
        return state, "t_tube_in", "flow_tube", "t_annulus_in", "flow_annulus"

    @classmethod
    def targets(cls, available: Collection[str]) -> tuple[str, ...]:
        return "t_annulus_out", *["t_tube_out"] * ("p_tube" in available)

    def _sides(self) -> tuple[Entering, Entering]:
        line, t_in = self._saturation("t_tube_out"), self.given["t_tube_in"]
        t_start = np.minimum(t_in, line.temperature)
        h_in = line.fluid.liquid(t_start, line.pressure).enthalpy
        tube = Metered("tube", t_start, line, t_in, h_in, self.given["flow_tube"], boils=True)
        return tube, self._carrier("annulus")

    def _zones(self, law: Law, streams: Streams, duty: Array, fill: Array | None) -> Rated:
        """Where the feed never boils, the preheating zone is the whole tube."""
        rated = super()._zones(law, streams, duty, fill)
        assert streams.tube.t_out is not None
        cold = rated.flags["no-boiling"] = streams.tube.t_out < self.line.temperature
        if not cold.any():
            return rated
        feed = replace(streams, tube=replace(streams.tube, t_in=self.tube.t_start))
        model = replace(self.model, duty=None, arrangement=Arrangement())  # as the zones: no F
        whole = self._needed(law, SinglePhase().balance(model, feed), model.zone_film)
        whole.values["l_subcool_m"] = whole.fill * (model.surface.length or np.nan)
        for key, column in rated.values.items():
            rated.values[key] = np.where(cold, whole.values.get(key, 0.0), column)
        for code, where in whole.flags.items():
            rated.flags[code] = np.where(cold, where, rated.flags[code])
        rated.fill = np.where(cold, whole.fill, rated.fill)
        return rated

    def describe(self, rated: Rated) -> None:
        super().describe(rated)
        values, flags, line = rated.values, rated.flags, self.line
        if "p_tube_out" in values:  # a march has found it
            line = line.fluid.saturation(values["p_tube_out"] * 1e3)
        values["superheat_k"] = np.maximum(values["t_tube_out"] - line.temperature, 0.0)
        if duct := self.model.surface.tube:
            speed = values["m_vapor_kg_s"] / (line.vapor.density * duct.flow_area)
            values["mach_outlet"] = speed / line.vapor.sound_speed
            flags["sonic-outlet"] = values["mach_outlet"] >= 1
        flags["wet-outlet"] = np.abs(values["t_tube_out"] - line.temperature) < _SATURATED_K
        flags["no-subcooling"] = self.given["t_tube_in"] > self.line.temperature

    def faults(self) -> Iterator[str]:
        yield from super().faults()
        feed, heating, fluid = self.tube.t_start, self.annulus.t_start, self.line.fluid
        if np.isnan(self.tube.h_in[0]):
            yield f"{fluid.name} is not liquid at t_tube_in {celsius(feed)}; it {fluid.limits}"
        if heating[0] <= feed[0]:
            yield f"t_annulus_in {celsius(heating)} does not heat a feed at {celsius(feed)}"
