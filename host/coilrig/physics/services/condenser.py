"""Vapour condensing in the tube, and its condensate cooling."""

from collections.abc import Collection, Mapping

import numpy as np

from coilrig.physics.arrays import positive
from coilrig.physics.balance import Balance
from coilrig.physics.exchanger import SATURATION, Exchanger, Point, Service, Stretch
from coilrig.physics.films.laws import Setting
from coilrig.physics.flags import Flag
from coilrig.physics.fluids.base import Saturation
from coilrig.physics.lmtd import lmtd
from coilrig.physics.network import Zone
from coilrig.physics.services import sides
from coilrig.physics.streams import Sensible, SideName, Stream, Streams


class Condenser(Service):
    name = "condenser"
    changing = hot = "tube"
    settings: Mapping[SideName, Setting] = {"tube": "condensing inside"}
    tube_state = "the whole flow as saturated vapour"
    vapor_thermometer = "t_tube_in"
    held: Mapping[str, tuple[str, ...]] = {"flow_annulus": (SATURATION,)}
    trends: Mapping[str, float] = {"p_tube": 1.25, "flow_annulus": 0.3}

    def needs(self, exchanger: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        superheated = exchanger.superheated_inlet
        by_temperature = "p_tube" not in available and "t_tube_in" in available and not superheated
        metered = "flow_tube" in available or exchanger.duty in ("tube", "mean")
        spare = sides.by_balance(exchanger, "annulus", available) if metered else set()
        return (
            "t_tube_in" if by_temperature else "p_tube",
            *["t_tube_out"] * ("t_tube_out" in available),
            *(name for name in sides.ANNULUS if name not in spare),
            *["flow_tube"] * bool(spare or exchanger.duty == "mean"),
            *["t_tube_in"] * superheated,
        )

    def balance(self, exchanger: Exchanger, streams: Streams) -> Balance:
        """The two-zone balance of Flores et al. (2013).

        Q    = m cp (T_out - T_in)                 the annulus, unless the tube is trusted
        m_v  = Q / (h_in - h(t_tube_out, p))       h_in is h_v, saturated at p_tube
        Q_se = m_v (h_l - h(t_tube_out, p)),  Q_cf = Q - Q_se
        T_turn = T_1 + (Q_cf/Q) (T_2 - T_1)        T_1, T_2: the annulus beside the tube's inlet
                                                   and outlet (T_out, T_in in counterflow)
        L_se = Q_se / (U_se pi d_o LMTD(Tsat - T_turn, t_tube_out - T_2)),  by `zone_film`
        U    = Q_cf / (LMTD(Tsat - T_1, Tsat - T_turn) pi d_o (L - L_se))

        Condensate at or above Tsat, or with no thermometer, is saturated liquid, and L_se = 0.
        With `superheated_inlet`, h_in = h(max(t_tube_in, Tsat), p), and the superheat is given
        up in the condensing zone, whose wall is wet.

        At 8.2 kPa, with condensate at 27.5 degC and 5 L/min warming from 17.5 to 24.3 degC, the
        helical condenser has U = 1262.9 and alpha_tube = 4792.7 W/(m2 K).
        """
        result, tube, fluid = Balance(), streams.tube, exchanger.volatile
        line = sides.saturation_of(exchanger, result, tube, tube.t_in)
        t_sat, h_liquid = line.temperature, line.liquid.enthalpy
        h_in = line.vapor.enthalpy
        if exchanger.superheated_inlet:
            assert tube.t_in is not None
            h_in = fluid.vapor(np.maximum(tube.t_in, t_sat), line.pressure).enthalpy
        t_out = t_sat if tube.t_out is None else np.minimum(tube.t_out, t_sat)
        saturated = t_out >= t_sat
        h_out = np.minimum(fluid.liquid(t_out, line.pressure).enthalpy, h_liquid)

        annulus = Sensible(exchanger.annulus.fluid, streams.annulus)
        q_tube = None if tube.flow is None else tube.flow * (h_in - h_out)
        measured = exchanger.choose_duty(q_tube, annulus.gain, "annulus")
        annulus.takes(duty := positive(measured))
        m_vapor = duty / (h_in - h_out)
        q_subcool = np.where(saturated, 0.0, m_vapor * (h_liquid - h_out))
        q_condense = duty - q_subcool

        first, second = streams.beside_tube(annulus.t_in, annulus.t_out)
        at_inlet, at_outlet = t_sat - first, t_out - second
        at_turn = t_sat - (first + q_condense / duty * (second - first))
        difference = lmtd(at_inlet, at_turn)
        subcooling = Zone(
            q_subcool / lmtd(at_turn, at_outlet),
            sides.liquid_zone_film(exchanger, t_out, line, m_vapor),
        )
        result.values |= {"q_w": measured, "m_vapor_kg_s": m_vapor, "lmtd_k": difference}
        alpha = sides.annulus_film(exchanger, result, annulus, True)
        zones = {"l_subcool_m": subcooling}
        ua = sides.close(
            exchanger, result, q_condense / difference, alpha, (line.vapor, m_vapor), zones
        )
        result.add_effectiveness(duty, ua, t_sat - annulus.t_in, duty / np.abs(annulus.rise))

        own = annulus.gain is not None and exchanger.trusts("annulus")
        result.flag(Flag.NO_DUTY, (measured <= 0) | annulus.idle(1, trusted=own))
        result.flag(Flag.TEMPERATURE_CROSS, (at_inlet <= 0) | (at_turn <= 0) | (at_outlet <= 0))
        if tube.t_out is not None:
            result.flag(Flag.NO_SUBCOOLING, saturated)
        _check_inlet(exchanger, result, tube, line)
        if q_tube is not None and annulus.gain is not None:
            both = exchanger.duty in (None, "mean")
            result.compare_duties(q_tube, annulus.gain, exchanger.heat_balance_limit, both=both)
        return result

    def stretches(self, exchanger: Exchanger, point: Point) -> list[Stretch]:
        if "l_subcool_m" not in point or not exchanger.surface.length:
            return []
        t_sat, share = point["t_sat_c"], sides.main_share(point)
        cooling = point["l_subcool_m"] / exchanger.surface.length
        return [
            Stretch("condensing", 1 - cooling, share, t_sat, t_sat),
            Stretch("subcooling", cooling, 1 - share, t_sat, point.get("t_tube_out", t_sat)),
        ]


class PublishedCondenser(Condenser):
    """As printed, with d_o/d_i left out of alpha_tube."""

    published = True

    def slip(self, exchanger: Exchanger) -> str:
        assert exchanger.surface.wall is not None
        return (
            f"leaves d_o/d_i = {exchanger.surface.wall.ratio:.2f} out of the energy balance's "
            "alpha_tube, though not out of the Wilson and joint fits"
        )


def _check_inlet(exchanger: Exchanger, result: Balance, tube: Stream, line: Saturation) -> None:
    if duct := exchanger.surface.tube:
        sonic_flow = line.vapor.density * line.vapor.sound_speed * duct.flow_area
        mach = result.values["mach_inlet"] = result.values["m_vapor_kg_s"] / sonic_flow
        result.flag(Flag.SONIC_INLET, mach >= 1)
    if tube.t_in is not None and tube.pressure is not None:
        superheat = result.values["superheat_k"] = tube.t_in - line.temperature
        departure = -superheat if exchanger.superheated_inlet else np.abs(superheat)
        result.flag(Flag.VAPOR_TEMPERATURE, departure > tube.saturation_band(line))
