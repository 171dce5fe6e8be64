"""What the three services share: the annulus stream, and resistances in series.

An exchanger is cut into a main zone, whose tube-side coefficient is the unknown, and
single-phase side zones, whose coefficients come from correlations. Every U and every
resistance refers to the tube's outer area.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from coilrig.physics.arrays import Array, as_array
from coilrig.physics.films import single_phase as films
from coilrig.physics.flags import Flag
from coilrig.physics.fluids import water
from coilrig.physics.surfaces.geometry import Geometry

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Streams:
    """What was measured, in K, Pa and kg/s. None is a quantity that the rig lacks."""

    p_tube: Array
    t_tube_out: Array
    t_annulus_in: Array
    t_annulus_out: Array
    flow_annulus: Array
    p_annulus: Array
    t_tube_in: Array | None = None
    flow_tube: Array | None = None
    # Limits of error of the vapour's thermometer and of p_tube.
    t_vapor_limit: Array | float = 0.0
    p_tube_limit: Array | float = 0.0

    def saturation_band(self, line: water.Saturation) -> Array:
        """How far from Tsat saturated vapour can read, through sensor error alone.

        band = t_vapor_limit + p_tube_limit dTsat/dp,  dTsat/dp = Tsat / (rho_v h_fg)
        """
        slope = line.temperature / (line.vapor.density * line.latent_heat)
        return self.t_vapor_limit + self.p_tube_limit * slope


@dataclass(frozen=True)
class Model:
    """The exchanger, and the conventions by which its measurements are read."""

    geometry: Geometry
    annulus_film: films.Film
    annulus_factor: Array | float = 1.0
    published: bool = False
    superheated_inlet: bool = False
    heat_balance_limit: float = 0.05


class Annulus:
    """The liquid in the annulus, with properties at the mean of its inlet and outlet.

    gain = m cp (T_out - T_in),  Re = m d_h / (A mu),  alpha = factor Nu(Re, Pr) k / d_h
    """

    def __init__(self, model: Model, streams: Streams, *, heated: bool | Mask) -> None:
        t_in, t_out = streams.t_annulus_in, streams.t_annulus_out
        duct, film = model.geometry.annulus, model.annulus_film
        state = water.liquid((t_in + t_out) / 2, streams.p_annulus)
        flow = positive(streams.flow_annulus)
        self.gain = flow * state.cp * (t_out - t_in)
        self.velocity = flow / (state.density * duct.flow_area)
        self.re = films.reynolds(flow, state.viscosity, duct)
        self.pr = state.prandtl

        def nusselt(heated: bool) -> Array:
            return films.nusselt(
                film, self.re, self.pr, duct, heated=heated, as_printed=model.published
            )

        self.nu = model.annulus_factor * (
            nusselt(heated)
            if isinstance(heated, bool)
            else np.where(heated, nusselt(True), nusselt(False))
        )
        self.alpha = self.nu * state.conductivity / duct.hydraulic_diameter
        low, high = films.re_range(film, duct)
        self.out_of_range = (self.re < low) | (self.re > high)
        self.at_tube_inlet, self.at_tube_outlet = annulus_ends(model.geometry, streams)

    def temperature(self, share: Array) -> Array:
        """Its temperature where the tube stream has passed this share of the duty."""
        return self.at_tube_inlet + share * (self.at_tube_outlet - self.at_tube_inlet)


def annulus_ends(geometry: Geometry, streams: Streams) -> tuple[Array, Array]:
    """The annulus temperatures beside the tube's inlet and beside its outlet."""
    if geometry.counterflow:
        return streams.t_annulus_out, streams.t_annulus_in
    return streams.t_annulus_in, streams.t_annulus_out


@dataclass(frozen=True)
class SideZone:
    """A single-phase stretch of the tube: its Q/LMTD and its tube-side coefficient."""

    ua: Array
    alpha_tube: Array

    def length(self, geometry: Geometry, alpha_annulus: Array) -> Array:
        """L = UA (1/alpha_annulus + R_w + (d_o/d_i)/alpha_tube) / (pi d_o)"""
        inner = geometry.wall_resistance + geometry.diameter_ratio / self.alpha_tube
        return self.ua * (1 / alpha_annulus + inner) / geometry.outer_perimeter


@dataclass(frozen=True)
class Network:
    """The main zone's Q/LMTD, and all that turns it into a tube-side coefficient.

    `factor` scales the annulus coefficient, in the side zones too.
    """

    geometry: Geometry
    ua: Array
    alpha_annulus: Array
    tube_ratio: float  # d_o/d_i, or 1 where a publication leaves it out
    sides: tuple[SideZone, ...] = ()

    def length(self, factor: float = 1.0) -> Array:
        """What the side zones leave for the main zone."""
        alpha = factor * self.alpha_annulus
        taken = sum(side.length(self.geometry, alpha) for side in self.sides)
        return as_array(self.geometry.length - taken)

    def resistance(self, factor: float = 1.0) -> Array:
        """1/U = pi d_o L_main / UA"""
        return self.geometry.outer_perimeter * self.length(factor) / self.ua

    def outer_resistance(self, factor: float = 1.0) -> Array:
        """1/alpha_annulus + R_w"""
        return 1 / (factor * self.alpha_annulus) + self.geometry.wall_resistance


@dataclass
class Balance:
    """A service's results by point key (`t_sat` alone is in kelvin), and its flags."""

    values: dict[str, Array]
    flags: dict[Flag, Mask] = field(default_factory=dict)
    network: Network | None = None

    def flag(self, flag: Flag, where: Mask) -> None:
        self.flags[flag] = self.flags.get(flag, False) | where

    def close(
        self, network: Network, annulus: Annulus, tube: water.Phase, flow_tube: Array
    ) -> None:
        """Add U and both films: alpha_tube = (d_o/d_i) / (1/U - 1/alpha_annulus - R_w)."""
        resistance = network.resistance()
        self.flag(Flag.ZONE_LENGTH, resistance <= 0)
        resistance = positive(resistance)
        film = resistance - network.outer_resistance()
        self.flag(Flag.FILM_RESISTANCE, film <= 0)
        self.flag(Flag.OUT_OF_RANGE, annulus.out_of_range)
        alpha_tube = network.tube_ratio / positive(film)
        self.network = network
        self.values |= {
            "u_w_m2k": 1 / resistance,
            "ua_w_k": network.ua,
            "velocity_annulus_m_s": annulus.velocity,
            "re_annulus": annulus.re,
            "pr_annulus": annulus.pr,
            "nu_annulus": annulus.nu,
            "alpha_annulus_w_m2k": annulus.alpha,
            **tube_film(network.geometry, tube, flow_tube, alpha_tube),
        }

    def compare_duties(self, q_tube: Array, q_annulus: Array, limit: float) -> None:
        ratio = q_tube / positive(q_annulus)
        self.values |= {"q_tube_w": q_tube, "q_annulus_w": q_annulus, "heat_balance": ratio}
        self.flag(Flag.HEAT_BALANCE, np.abs(ratio - 1) > limit)


def tube_film(
    geometry: Geometry, state: water.Phase, flow: Array, alpha: Array
) -> dict[str, Array]:
    """Re = 4 m / (pi d_i mu),  Nu = alpha d_i / k"""
    return {
        "re_tube": films.reynolds(flow, state.viscosity, geometry.tube),
        "pr_tube": state.prandtl,
        "nu_tube": alpha * geometry.d_i / state.conductivity,
        "alpha_tube_w_m2k": alpha,
    }


def subcooled_film(geometry: Geometry, t_end: Array, t_sat: Array, pressure: Array) -> Array:
    """alpha = 3.66 k_l / d_i, with k_l at the mean of the zone's two ends."""
    conductivity = water.liquid((t_end + t_sat) / 2, pressure).conductivity
    return films.NU_LAMINAR * conductivity / geometry.d_i


def positive(values: Array) -> Array:
    """NaN in place of what is not above zero."""
    return np.where(values > 0, values, np.nan)
