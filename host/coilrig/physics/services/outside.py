"""Condensing or boiling outside the tube: one zone at Tsat, against a single-phase tube."""

from collections.abc import Collection, Mapping

import numpy as np

from coilrig.physics.arrays import Array, positive
from coilrig.physics.balance import Balance
from coilrig.physics.exchanger import SATURATION, Exchanger, Point, Service, Stretch
from coilrig.physics.films.laws import Changing, PhaseChangeLaw, Setting
from coilrig.physics.flags import Flag
from coilrig.physics.fluids.base import Saturation
from coilrig.physics.lmtd import lmtd
from coilrig.physics.services import sides
from coilrig.physics.streams import Sensible, SideName, Stream, Streams

_SAME_K = 1.0  # two thermometers this close both read Tsat
_NEAR_K = 3.0  # beyond it the liquid's is subcooled, and only the vapour's counts


class Outside(Service):
    changing = "annulus"
    held: Mapping[str, tuple[str, ...]] = {"flow_tube": (SATURATION,)}
    vapor_thermometer: str
    liquid_thermometer: str

    @property
    def sign(self) -> float:
        """+1 where the tube is heated."""
        return 1.0 if self.hot == "annulus" else -1.0

    def needs(self, exchanger: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        read = [
            name for name in (self.vapor_thermometer, self.liquid_thermometer) if name in available
        ]
        state = read if read and "p_annulus" not in available else ["p_annulus"]
        metered = "flow_annulus" in available or exchanger.duty in ("annulus", "mean")
        spare = sides.by_balance(exchanger, "tube", available) if metered else set()
        return (
            *(name for name in ("t_tube_in", "t_tube_out", "flow_tube") if name not in spare),
            *state,
            *["flow_annulus"] * bool(spare or exchanger.duty == "mean"),
        )

    def balance(self, exchanger: Exchanger, streams: Streams) -> Balance:
        """Q = m cp |T_out - T_in| of the tube,  UA = Q / LMTD(|Tsat - T_in|, |Tsat - T_out|)

        The arrangement does not matter. `flow_annulus` is what condenses or boils off, and gives
        a second duty, m (h_v - h_l), with the liquid at its own temperature if that is read.
        """
        result, outer, sign = Balance(), streams.annulus, self.sign
        line, heat = self.outer_state(exchanger, result, outer)
        t_sat = line.temperature

        tube = Sensible(exchanger.tube.fluid, streams.tube)
        q_tube = None if tube.gain is None else sign * tube.gain
        q_annulus = None if outer.flow is None else outer.flow * heat
        measured = exchanger.choose_duty(q_tube, q_annulus, "tube")
        tube.takes(sign * (duty := positive(measured)))
        at_inlet, at_outlet = sign * (t_sat - tube.t_in), sign * (t_sat - tube.t_out)
        difference = lmtd(at_inlet, at_outlet)
        result.values |= {"q_w": measured, "m_vapor_kg_s": duty / heat, "lmtd_k": difference}
        sides.describe_stream(exchanger, result, "tube", tube)
        alpha = _outer_film(exchanger, result, line, duty)
        ua = sides.close(exchanger, result, duty / difference, alpha, (tube.state, tube.flow))
        result.add_effectiveness(duty, ua, at_inlet, duty / np.abs(tube.rise))

        own = q_tube is not None and exchanger.trusts("tube")
        result.flag(Flag.NO_DUTY, (measured <= 0) | tube.idle(sign, trusted=own))
        result.flag(Flag.TEMPERATURE_CROSS, (at_inlet <= 0) | (at_outlet <= 0))
        result.flag(Flag.PROPERTY_RANGE, np.isnan(heat) & np.isfinite(t_sat))
        if q_tube is not None and q_annulus is not None:
            both = exchanger.duty in (None, "mean")
            result.compare_duties(q_tube, q_annulus, exchanger.heat_balance_limit, both=both)
        return result

    def outer_state(
        self, exchanger: Exchanger, result: Balance, outer: Stream
    ) -> tuple[Saturation, Array]:
        """Its place on the saturation line, and the heat of each kilogram that changes phase."""
        vapor, liquid = (outer.t_in, outer.t_out) if self.sign > 0 else (outer.t_out, outer.t_in)
        line = self._saturation(exchanger, result, outer, vapor, liquid)
        if liquid is None or (vapor is None and outer.pressure is None):
            return line, line.latent_heat
        cooled = line.fluid.liquid(np.minimum(liquid, line.temperature), line.pressure).enthalpy
        return line, np.fmax(line.latent_heat, line.vapor.enthalpy - cooled)

    def _saturation(
        self,
        exchanger: Exchanger,
        result: Balance,
        outer: Stream,
        vapor: Array | None,
        liquid: Array | None,
    ) -> Saturation:
        reading = liquid if vapor is None else vapor
        if outer.pressure is None and liquid is not None:
            if vapor is None:
                result.flag(Flag.SATURATION_DOUBT, np.isfinite(liquid))
            else:
                apart = np.abs(vapor - liquid)
                reading = np.where(apart > _NEAR_K, vapor, (vapor + liquid) / 2)
                result.flag(Flag.SATURATION_DOUBT, apart > _SAME_K)
        line = sides.saturation_of(exchanger, result, outer, reading)
        if outer.pressure is not None and vapor is not None:
            superheat = result.values["superheat_k"] = vapor - line.temperature
            departure = -superheat if exchanger.superheated_inlet else np.abs(superheat)
            result.flag(Flag.VAPOR_TEMPERATURE, departure > outer.saturation_band(line))
        elif outer.pressure is not None and liquid is not None:
            too_hot = liquid - line.temperature > outer.saturation_band(line) + _SAME_K
            result.flag(Flag.SATURATION_DOUBT, too_hot)
        return line

    def stretches(self, exchanger: Exchanger, point: Point) -> list[Stretch]:
        t_out = sides.measured_or_inferred(point, "t_tube_out")
        return [Stretch("", 1.0, 1.0, point["t_tube_in"], t_out)]


def _outer_film(
    exchanger: Exchanger, result: Balance, line: Saturation, duty: Array
) -> Array | None:
    """By the annulus's law at the mean flux."""
    law, surface = exchanger.annulus.film, exchanger.surface
    if not isinstance(law, PhaseChangeLaw) or not surface.area:
        return None
    at = Changing(line, duty / surface.area, bank=surface.bank)
    alpha = result.values["alpha_annulus_w_m2k"] = exchanger.annulus.factor * law.alpha(at)
    reduced = line.pressure / line.fluid.critical_pressure
    low, high = law.reduced_pressures
    result.flag(Flag.OUT_OF_RANGE, (reduced < low) | (reduced > high))
    return alpha


class OutsideCondenser(Outside):
    name = "condenser"
    hot = "annulus"
    settings: Mapping[SideName, Setting] = {"annulus": "condensing outside"}
    vapor_thermometer, liquid_thermometer = "t_annulus_in", "t_annulus_out"


class OutsideEvaporator(Outside):
    name = "evaporator"
    hot = "tube"
    settings: Mapping[SideName, Setting] = {"annulus": "boiling outside"}
    vapor_thermometer, liquid_thermometer = "t_annulus_out", "t_annulus_in"
