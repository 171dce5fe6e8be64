"""Water boiling in the tube, heated by water in the annulus."""

from math import pi

import numpy as np

from coilrig.physics.arrays import Array
from coilrig.physics.films import boiling
from coilrig.physics.films import single_phase as films
from coilrig.physics.flags import Flag
from coilrig.physics.fluids import water
from coilrig.physics.lmtd import lmtd
from coilrig.physics.services.zones import (
    Annulus,
    Balance,
    Model,
    Network,
    SideZone,
    Streams,
    annulus_ends,
    positive,
    subcooled_film,
    tube_film,
)
from coilrig.physics.surfaces.geometry import Duct, Geometry


class _TubeEnds:
    """The tube stream's states. The feed is liquid, at most saturated.

    The outlet is `wet` unless it reads above Tsat by more than sensor error.
    """

    def __init__(self, streams: Streams) -> None:
        assert streams.t_tube_in is not None
        assert streams.flow_tube is not None
        self.flow, self._pressure = positive(streams.flow_tube), streams.p_tube
        self.line = line = water.saturation(streams.p_tube)
        self.superheat = streams.t_tube_out - line.temperature
        band = streams.saturation_band(line)
        self.wet = self.superheat <= band
        self.t_in = np.minimum(streams.t_tube_in, line.temperature)
        self.t_out = np.where(self.wet, line.temperature, streams.t_tube_out)
        h_in = water.liquid(self.t_in, streams.p_tube).enthalpy
        h_out = water.vapor(self.t_out, streams.p_tube).enthalpy
        saturated = streams.t_tube_in >= line.temperature
        self.preheat = np.where(saturated, 0.0, np.maximum(line.liquid.enthalpy - h_in, 0.0))
        self.reheat = np.where(self.wet, 0.0, h_out - line.vapor.enthalpy)
        self.rise = self.preheat + line.latent_heat + self.reheat
        self.flags = {
            Flag.NO_DUTY: (streams.flow_tube <= 0) | (streams.flow_annulus <= 0),
            Flag.NO_SUBCOOLING: saturated,
            Flag.WET_OUTLET: self.wet,
            Flag.VAPOR_TEMPERATURE: self.superheat < -band,
        }

    def tube_duty(self, duty: Array) -> Array:
        """What the metered flow takes up. A wet outlet hides it, unless even dry steam is short."""
        dry = self.flow * self.rise
        return np.where(self.wet & (dry >= duty), np.nan, dry)

    def vapor_film(self, geometry: Geometry, flow: Array) -> Array:
        steam = water.vapor((self.line.temperature + self.t_out) / 2, self._pressure)
        re = films.reynolds(flow, steam.viscosity, geometry.tube)
        nu = films.nusselt("gnielinski", re, steam.prandtl, geometry.tube, heated=True)
        return nu * steam.conductivity / geometry.d_i


def balance(model: Model, streams: Streams) -> Balance:
    return _published(model, streams) if model.published else _consistent(model, streams)


def _consistent(model: Model, streams: Streams) -> Balance:
    """The condenser's zones in reverse: preheating, boiling and superheating.

    Q = m cp (T_in - T_out) of the annulus. The outlet is superheated where
    t_tube_out - Tsat exceeds `Streams.saturation_band`, and wet otherwise.

    superheated  m = Q / (h(t_tube_out) - h(t_tube_in)),  Q_sh = m (h(t_tube_out) - h_v)
    wet          m = flow_tube,  Q_sh = 0,  quality = Q_b / (m h_fg)
    Q_pre = m (h_l - h(t_tube_in)),  Q_b = Q - Q_pre - Q_sh,  m_vapor = Q_b / h_fg

    The annulus is at T_1 beside the tube's inlet and T_2 beside its outlet, and linear in
    duty between: T_start at the share Q_pre/Q, T_end at 1 - Q_sh/Q.

    L_pre = Q_pre / (U_pre pi d_o LMTD(T_1 - t_tube_in, T_start - Tsat))   Nu 3.66
    L_sh  = Q_sh / (U_sh pi d_o LMTD(T_end - Tsat, T_2 - t_tube_out))      Gnielinski, mean vapour
    U     = Q_b / (LMTD(T_start - Tsat, T_end - Tsat) pi d_o (L - L_pre - L_sh))

    The tube's Re, Pr and Nu are those of m as saturated liquid.
    """
    geometry = model.geometry
    ends, annulus = _TubeEnds(streams), Annulus(model, streams, heated=False)
    line, t_sat = ends.line, ends.line.temperature
    duty = positive(-annulus.gain)
    flow = np.where(ends.wet | np.isnan(ends.flow), ends.flow, duty / ends.rise)
    q_preheat, q_superheat = flow * ends.preheat, flow * ends.reheat
    q_boil = positive(duty - q_preheat - q_superheat)

    at_inlet = annulus.at_tube_inlet - ends.t_in
    at_start = annulus.temperature(np.where(q_boil > 0, q_preheat / duty, np.nan)) - t_sat
    at_end = annulus.temperature(1 - q_superheat / duty) - t_sat
    at_outlet = annulus.at_tube_outlet - ends.t_out
    mean_difference = lmtd(at_start, at_end)
    preheating = SideZone(
        q_preheat / lmtd(at_inlet, at_start),
        subcooled_film(geometry, ends.t_in, t_sat, streams.p_tube),
    )
    superheating = SideZone(q_superheat / lmtd(at_end, at_outlet), ends.vapor_film(geometry, flow))
    result = Balance(
        {
            "t_sat": t_sat,
            "q_w": -annulus.gain,
            "m_vapor_kg_s": q_boil / line.latent_heat,
            "lmtd_k": mean_difference,
            "l_subcool_m": preheating.length(geometry, annulus.alpha),
            "l_superheat_m": superheating.length(geometry, annulus.alpha),
            "superheat_k": ends.superheat,
            "quality_out": np.minimum(q_boil / (flow * line.latent_heat), 1.0),
        },
        ends.flags,
    )
    sides = preheating, superheating
    ua = q_boil / mean_difference
    network = Network(geometry, ua, annulus.alpha, geometry.diameter_ratio, sides)
    result.close(network, annulus, line.liquid, flow)
    result.compare_duties(ends.tube_duty(duty), -annulus.gain, model.heat_balance_limit)
    result.flag(Flag.NO_DUTY, annulus.gain >= 0)
    result.flag(Flag.NO_BOILING, q_preheat >= duty)
    crossed = (at_inlet <= 0) | (at_start <= 0) | (at_end <= 0) | (at_outlet <= 0)
    result.flag(Flag.TEMPERATURE_CROSS, crossed)

    flux = result.values["u_w_m2k"] * mean_difference * geometry.diameter_ratio
    result.values |= {
        "heat_flux_w_m2": flux,
        "excess_k": flux / result.values["alpha_tube_w_m2k"],
        "alpha_rohsenow_w_m2k": boiling.rohsenow(line, flux=flux),
    }
    return result


def equivalent_duct(geometry: Geometry) -> Duct:
    """The thesis's annulus: a round pipe of Kern's d_eq = (D_shell^2 - d_o^2) / d_o."""
    diameter = (geometry.d_shell**2 - geometry.d_o**2) / geometry.d_o
    return Duct(diameter, pi / 4 * diameter**2)


def published_resistances(geometry: Geometry, alpha_tube: Array) -> tuple[Array, float]:
    """The tube film and wall together in K/W, and the area the thesis gives the annulus film."""
    inner = geometry.diameter_ratio / alpha_tube + geometry.wall_resistance
    area = pi * equivalent_duct(geometry).hydraulic_diameter * geometry.length
    return inner / geometry.outer_area, area


def _published(model: Model, streams: Streams) -> Balance:
    """One zone, as Villegas Marbán (2020) has it.

    Q = m (h_in - h_out) of the annulus,  UA = Q / LMTD of the four end temperatures
    excess = mean annulus temperature - Tsat,  alpha_tube from Rohsenow at that excess
    1/UA = 1/(alpha_tube pi d_i L) + ln(d_o/d_i)/(2 pi k_w L) + 1/(alpha_annulus pi d_eq L)

    The tube's Re, Pr and Nu are those of liquid at the mean of its ends.
    """
    assert streams.t_tube_in is not None
    geometry, duct = model.geometry, equivalent_duct(model.geometry)
    ends, flow = _TubeEnds(streams), positive(streams.flow_annulus)
    t_in, t_out = streams.t_annulus_in, streams.t_annulus_out
    h_in, h_out = (water.liquid(t, streams.p_annulus).enthalpy for t in (t_in, t_out))
    duty = flow * (h_in - h_out)
    first, second = annulus_ends(geometry, streams)
    at_inlet, at_outlet = first - streams.t_tube_in, second - streams.t_tube_out
    mean_difference = lmtd(at_inlet, at_outlet)
    ua = positive(duty) / mean_difference

    excess = (t_in + t_out) / 2 - ends.line.temperature
    alpha_tube = boiling.rohsenow(ends.line, excess=positive(excess))
    inner, area = published_resistances(geometry, alpha_tube)
    film = 1 / ua - inner
    alpha_annulus = 1 / (positive(film) * area)
    annulus = water.liquid((t_in + t_out) / 2, streams.p_annulus)
    tube = water.saturation_at_temperature((streams.t_tube_in + streams.t_tube_out) / 2).liquid
    result = Balance(
        {
            "t_sat": ends.line.temperature,
            "q_w": duty,
            "m_vapor_kg_s": ends.flow,
            "lmtd_k": mean_difference,
            "superheat_k": ends.superheat,
            "u_w_m2k": ua / geometry.outer_area,
            "ua_w_k": ua,
            "velocity_annulus_m_s": flow / (annulus.density * duct.flow_area),
            "re_annulus": films.reynolds(flow, annulus.viscosity, duct),
            "pr_annulus": annulus.prandtl,
            "nu_annulus": alpha_annulus * duct.hydraulic_diameter / annulus.conductivity,
            "alpha_annulus_w_m2k": alpha_annulus,
            **tube_film(geometry, tube, ends.flow, alpha_tube),
            "heat_flux_w_m2": alpha_tube * excess,
            "excess_k": excess,
        },
        ends.flags,
    )
    result.compare_duties(ends.tube_duty(duty), duty, model.heat_balance_limit)
    result.flag(Flag.NO_DUTY, duty <= 0)
    result.flag(Flag.NO_BOILING, excess <= 0)
    result.flag(Flag.TEMPERATURE_CROSS, (at_inlet <= 0) | (at_outlet <= 0))
    result.flag(Flag.FILM_RESISTANCE, film <= 0)
    return result
