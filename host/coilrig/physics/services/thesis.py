"""The evaporator as Villegas Marbán (2020) reduces it: the published method."""

from collections.abc import Collection
from math import pi

from coilrig.physics.arrays import Array, positive
from coilrig.physics.balance import Balance
from coilrig.physics.exchanger import Exchanger, Point, Stretch
from coilrig.physics.films import boiling
from coilrig.physics.films.laws import reynolds
from coilrig.physics.flags import Flag
from coilrig.physics.lmtd import lmtd
from coilrig.physics.services import sides
from coilrig.physics.services.evaporator import Evaporator, TubeEnds
from coilrig.physics.streams import Streams
from coilrig.physics.surfaces.base import Duct, Surface


def equivalent_duct(surface: Surface) -> Duct:
    """The thesis's annulus: a round pipe of Kern's d_eq = (D_shell^2 - d_o^2) / d_o."""
    assert surface.annulus is not None
    assert surface.bank is not None
    diameter = surface.annulus.flow_area * 4 / (pi * surface.bank.diameter)
    return Duct(diameter, pi / 4 * diameter**2)


def resistances(surface: Surface, alpha_tube: Array) -> tuple[Array, float]:
    """The tube film and wall together in K/W, and the area the thesis gives the annulus film."""
    wall, area, length = surface.wall, surface.area, surface.length
    assert wall and area and length
    inner = (wall.ratio / alpha_tube + wall.resistance) / area
    return inner, pi * equivalent_duct(surface).hydraulic_diameter * length


class PublishedEvaporator(Evaporator):
    published = True
    solves_for = "annulus"
    tube_state = "liquid at the mean temperature"

    def needs(self, exchanger: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        return ("p_tube", "t_tube_in", "t_tube_out", "flow_tube", *sides.ANNULUS)

    def balance(self, exchanger: Exchanger, streams: Streams) -> Balance:
        """One zone.

        Q = m (h_in - h_out) of the annulus,  UA = Q / LMTD of the four end temperatures
        excess = mean annulus temperature - Tsat,  alpha_tube from Rohsenow at that excess
        1/UA = 1/(alpha_tube pi d_i L) + ln(d_o/d_i)/(2 pi k_w L) + 1/(alpha_annulus pi d_eq L)
        """
        result, surface, outer = Balance(), exchanger.surface, streams.annulus
        feed, outlet, t_in, t_out = streams.tube.t_in, streams.tube.t_out, outer.t_in, outer.t_out
        assert not (feed is None or outlet is None or t_in is None or t_out is None)
        assert outer.flow is not None and surface.area and surface.tube
        ends, flow = TubeEnds(exchanger, result, streams.tube), positive(outer.flow)
        hot, annulus, cold = (
            exchanger.annulus.fluid.state(t, outer.stated_pressure)
            for t in (t_in, (t_in + t_out) / 2, t_out)
        )
        duty = flow * (hot.enthalpy - cold.enthalpy)
        first, second = streams.beside_tube(t_in, t_out)
        at_inlet, at_outlet = first - feed, second - outlet
        difference = lmtd(at_inlet, at_outlet)
        ua = positive(duty) / difference

        excess = (t_in + t_out) / 2 - ends.line.temperature
        alpha_tube = boiling.nucleate(ends.line, excess=positive(excess))
        inner, area = resistances(surface, alpha_tube)
        film, duct = 1 / ua - inner, equivalent_duct(surface)
        alpha_annulus = 1 / (positive(film) * area)
        tube = exchanger.volatile.saturation_at_temperature((feed + outlet) / 2).liquid
        result.values |= {
            "q_w": duty,
            "m_vapor_kg_s": ends.flow,
            "lmtd_k": difference,
            "u_w_m2k": ua / surface.area,
            "ua_w_k": ua,
            "velocity_annulus_m_s": flow / (annulus.density * duct.flow_area),
            "re_annulus": reynolds(flow, annulus.viscosity, duct),
            "pr_annulus": annulus.prandtl,
            "nu_annulus": alpha_annulus * duct.hydraulic_diameter / annulus.conductivity,
            "alpha_annulus_w_m2k": alpha_annulus,
            **sides.flow_numbers(exchanger, "tube", tube, ends.flow),
            "nu_tube": alpha_tube * surface.tube.hydraulic_diameter / tube.conductivity,
            "alpha_tube_w_m2k": alpha_tube,
            "heat_flux_w_m2": alpha_tube * excess,
            "excess_k": excess,
        }
        result.add_effectiveness(duty, ua, t_in - feed, duty / (t_in - t_out))
        both = exchanger.trusts("tube")
        result.compare_duties(ends.tube_duty(duty), duty, exchanger.heat_balance_limit, both=both)
        result.flag(Flag.NO_DUTY, (outer.flow <= 0) | (duty <= 0))
        result.flag(Flag.NO_BOILING, excess <= 0)
        result.flag(Flag.TEMPERATURE_CROSS, (at_inlet <= 0) | (at_outlet <= 0))
        result.flag(Flag.FILM_RESISTANCE, film <= 0)
        return result

    def stretches(self, exchanger: Exchanger, point: Point) -> list[Stretch]:
        return [Stretch("", 1.0, 1.0, point["t_tube_in"], point["t_tube_out"])]

    def slip(self, exchanger: Exchanger) -> str:
        assert exchanger.surface.annulus is not None
        ratio = equivalent_duct(exchanger.surface).flow_area / exchanger.surface.annulus.flow_area
        return f"takes the annulus flow area as {ratio:.2f} times the true one"
