"""A vapour that condenses, or a pool that boils, outside the tube."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from coilrig.physics.arrays import Array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films.boiling import critical_flux
from coilrig.physics.films.laws import Changing, PhaseChangeLaw
from coilrig.physics.fluids.base import Saturation
from coilrig.physics.services.outside import Outside
from coilrig.physics.solve.conductance import Law, Rated
from coilrig.physics.solve.inlets.base import Inlets
from coilrig.physics.solve.outlets import Drawn, Entering, celsius
from coilrig.physics.streams import SideName, Stream, Streams

_THERMOMETERS = ("t_annulus_in", "t_annulus_out")
_SAME_K = 1.0


class OutsideInlets(Inlets):
    """Tsat is that of `p_annulus`, or of the annulus's temperatures as a reduction reads them.

    Beside another measure of Tsat, the liquid's temperature changes only the flow for a duty.
    """

    service = Outside
    film_follows_size = True
    line: Saturation

    @classmethod
    def needs(cls, model: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        read = [name for name in _THERMOMETERS if name in available]
        state = read if read and "p_annulus" not in available else ["p_annulus"]
        return "t_tube_in", "flow_tube", *state

    @classmethod
    def targets(cls, available: Collection[str]) -> tuple[str, ...]:
        return "t_tube_out", "flow_annulus"

    @classmethod
    def logged(cls, model: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        assert isinstance(model.service, Outside)
        liquid = {model.service.liquid_thermometer}.intersection(available)
        return tuple(dict.fromkeys([*cls.needs(model, available), *liquid]))

    def _sides(self) -> tuple[Entering, Entering]:
        tube, (t_in, t_out) = self._carrier("tube"), map(self.given.get, _THERMOMETERS)
        self._ends = Stream(t_in, t_out, None, self.given.get("p_annulus"))
        pressure = self._ends.pressure
        if pressure is None:
            pressure = self._of_a_unit_flow("p_sat_kpa") * 1e3
        self.line = self.model.volatile.saturation(pressure)
        return tube, Drawn("annulus", self.line.temperature, self._ends)

    def _of_a_unit_flow(self, key: str) -> Array:
        """From the service's own balance, to read the annulus as a reduction does."""
        ones = np.ones(len(self))
        streams = Streams(Stream(self.blank, self.blank), replace(self._ends, flow=ones))
        return self._balance(streams).values[key]

    def duty_for(self, target: str, value: Array) -> Array:
        if target == "flow_annulus":
            return value * self._of_a_unit_flow("q_w")
        return super().duty_for(target, value)

    def _finds_outlet(self, side: SideName) -> bool:
        return side == "tube"

    def _zones(self, law: Law, streams: Streams, duty: Array, fill: Array | None) -> Rated:
        balance, film = self._balance(streams), self.model.annulus.film
        if fill is not None and balance.network and isinstance(film, PhaseChangeLaw):
            alpha = self.model.annulus.factor * self._film(film, duty, fill)
            balance.network = replace(balance.network, alpha_annulus=alpha)
        return self._needed(law, balance)

    def _film(self, law: PhaseChangeLaw, duty: Array, fill: Array) -> Array:
        """On tubes `fill` times as long as they are."""
        surface, line = self.model.surface, self.line
        assert surface.bank and surface.area and surface.length
        flux = duty / (surface.area * fill)
        alpha = np.array(law.alpha(Changing(line, flux, bank=replace(surface.bank, length=None))))
        # A law that needs the tubes' height has given NaN, and takes one height at a time.
        for row in np.flatnonzero(np.isnan(alpha) & np.isfinite(flux * line.temperature)):
            bank = replace(surface.bank, length=surface.length * fill[row])
            one = line.fluid.saturation(line.pressure[row])
            alpha[row] = law.alpha(Changing(one, flux[row], bank=bank))
        return alpha

    def describe(self, rated: Rated) -> None:
        super().describe(rated)
        values, service = rated.values, self.model.service
        values["flow_annulus"] = values["m_vapor_kg_s"]
        vapor = self.given.get(str(service.vapor_thermometer))
        if vapor is not None and not self.by_temperature:
            rated.flags["vapor-temperature"] = np.abs(vapor - self.line.temperature) > _SAME_K
        if "area_m2" in values:
            flux = values["heat_flux_w_m2"] = values["q_w"] / values["area_m2"]
            if service.hot == "tube":
                rated.flags["critical-flux"] = flux > critical_flux(self.line)

    def faults(self) -> Iterator[str]:
        yield from super().faults()
        t_in, t_sat = self.tube.t_start, self.line.temperature
        if self.direction[0] * (t_in[0] - t_sat[0]) <= 0:
            what, way = ("boils", "above") if self.direction[0] > 0 else ("condenses", "below")
            yield (
                f"nothing {what}, as t_tube_in {celsius(t_in)} is not {way} Tsat, "
                f"{celsius(t_sat)}; change p_annulus or t_tube_in"
            )
