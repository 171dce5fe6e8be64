"""Liquid preheated, boiled and superheated in the tube."""

from collections.abc import Collection, Mapping

import numpy as np

from coilrig.physics.arrays import ZERO_CELSIUS, Array, positive
from coilrig.physics.balance import Balance
from coilrig.physics.exchanger import SATURATION, Exchanger, Point, Service, Stretch
from coilrig.physics.films import boiling
from coilrig.physics.films.laws import Setting, reynolds
from coilrig.physics.films.single_phase import gnielinski
from coilrig.physics.flags import Flag
from coilrig.physics.lmtd import lmtd
from coilrig.physics.network import Zone
from coilrig.physics.services import sides
from coilrig.physics.streams import Sensible, SideName, Stream, Streams


class TubeEnds:
    """The tube stream's states. The feed is liquid, at most saturated.

    The outlet is `wet` unless it reads above Tsat by more than sensor error.
    """

    def __init__(self, exchanger: Exchanger, result: Balance, tube: Stream) -> None:
        assert tube.t_in is not None
        self._exchanger, fluid = exchanger, exchanger.volatile
        self.line = line = sides.saturation_of(exchanger, result, tube, tube.t_out)
        self.flow = line.temperature * np.nan if tube.flow is None else positive(tube.flow)
        t_out = line.temperature if tube.t_out is None else tube.t_out
        superheat, band = t_out - line.temperature, tube.saturation_band(line)
        self.wet = superheat <= band
        self.t_in = np.minimum(tube.t_in, line.temperature)
        self.t_out = np.where(self.wet, line.temperature, t_out)
        h_in = fluid.liquid(self.t_in, line.pressure).enthalpy
        h_out = fluid.vapor(self.t_out, line.pressure).enthalpy
        saturated = tube.t_in >= line.temperature
        self.preheat = np.where(saturated, 0.0, np.maximum(line.liquid.enthalpy - h_in, 0.0))
        self.reheat = np.where(self.wet, 0.0, h_out - line.vapor.enthalpy)
        self.rise = self.preheat + line.latent_heat + self.reheat
        if tube.t_out is not None and tube.pressure is not None:
            result.values["superheat_k"] = superheat
        if tube.flow is None:
            result.flag(Flag.MISSING_INPUT, self.wet)
        else:
            result.flag(Flag.NO_DUTY, tube.flow <= 0)
        result.flag(Flag.NO_SUBCOOLING, saturated)
        result.flag(Flag.WET_OUTLET, self.wet)
        result.flag(Flag.VAPOR_TEMPERATURE, superheat < -band)

    def tube_duty(self, duty: Array) -> Array:
        """What the metered flow takes up. A wet outlet hides it, unless even dry is short."""
        dry = self.flow * self.rise
        return np.where(self.wet & (dry >= duty), np.nan, dry)

    def vapor_film(self, flow: Array) -> Array | None:
        duct, line = self._exchanger.surface.tube, self.line
        if duct is None or not self._exchanger.has_nusselt("tube"):
            return None
        vapor = line.fluid.vapor((line.temperature + self.t_out) / 2, line.pressure)
        nu = gnielinski(reynolds(flow, vapor.viscosity, duct), vapor.prandtl, duct, True)
        return nu * vapor.conductivity / duct.hydraulic_diameter


class Evaporator(Service):
    name = "evaporator"
    changing, hot = "tube", "annulus"
    settings: Mapping[SideName, Setting] = {"tube": "boiling inside"}
    tube_state = "the whole flow as saturated liquid"
    vapor_thermometer = "t_tube_out"
    held: Mapping[str, tuple[str, ...]] = {"flow_annulus": (SATURATION, "flow_tube")}

    def needs(self, exchanger: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        by_temperature = "p_tube" not in available and "t_tube_out" in available
        # Only a superheated outlet shows the tube's duty, or its flow from the annulus's duty.
        shows_superheat = "p_tube" in available and "t_tube_out" in available
        spare = set()
        if exchanger.duty == "tube" or (shows_superheat and "flow_tube" in available):
            spare = sides.by_balance(exchanger, "annulus", available)
        elif shows_superheat and exchanger.duty != "mean":
            spare = {"flow_tube"}
        by_tube = exchanger.duty in ("tube", "mean")
        if not by_tube and not shows_superheat:
            spare = {"p_tube" if by_temperature else "t_tube_out"}
        names = ("p_tube", "t_tube_in", "t_tube_out", "flow_tube", *sides.ANNULUS)
        return tuple(name for name in names if name not in spare)

    def balance(self, exchanger: Exchanger, streams: Streams) -> Balance:
        """The condenser's zones in reverse: preheating, boiling and superheating.

        Q = m cp (T_in - T_out) of the annulus, unless the tube is trusted. The outlet is
        superheated where t_tube_out - Tsat exceeds `Stream.saturation_band`, and wet otherwise.

        superheated  m = Q / (h(t_tube_out) - h(t_tube_in)),  Q_sh = m (h(t_tube_out) - h_v)
        wet          m = flow_tube,  Q_sh = 0,  quality = Q_b / (m h_fg)
        Q_pre = m (h_l - h(t_tube_in)),  Q_b = Q - Q_pre - Q_sh,  m_vapor = Q_b / h_fg

        The annulus is at T_1 beside the tube's inlet and T_2 beside its outlet, and linear in
        duty between: T_start at the share Q_pre/Q, T_end at 1 - Q_sh/Q.

        L_pre = Q_pre / (U_pre pi d_o LMTD(T_1 - t_tube_in, T_start - Tsat))   `zone_film`
        L_sh  = Q_sh / (U_sh pi d_o LMTD(T_end - Tsat, T_2 - t_tube_out))      Gnielinski
        U     = Q_b / (LMTD(T_start - Tsat, T_end - Tsat) pi d_o (L - L_pre - L_sh))
        """
        result, metered = Balance(), streams.tube.flow is not None
        ends = TubeEnds(exchanger, result, streams.tube)
        annulus = Sensible(exchanger.annulus.fluid, streams.annulus)
        line, t_sat = ends.line, ends.line.temperature
        q_annulus = None if annulus.gain is None else -annulus.gain
        q_tube = np.where(ends.wet, np.nan, ends.flow * ends.rise) if metered else None
        measured = exchanger.choose_duty(q_tube, q_annulus, "annulus")
        if q_annulus is None or exchanger.duty in ("tube", "mean"):
            result.flag(Flag.MISSING_INPUT, ends.wet)
        annulus.takes(-(duty := positive(measured)))
        flow = np.where(ends.wet | (metered & np.isnan(ends.flow)), ends.flow, duty / ends.rise)
        q_preheat, q_superheat = flow * ends.preheat, flow * ends.reheat
        q_boil = positive(duty - q_preheat - q_superheat)

        first, second = streams.beside_tube(annulus.t_in, annulus.t_out)
        at_inlet, at_outlet = first - ends.t_in, second - ends.t_out
        at_start = first + np.where(q_boil > 0, q_preheat / duty, np.nan) * (second - first) - t_sat
        at_end = first + (1 - q_superheat / duty) * (second - first) - t_sat
        difference = lmtd(at_start, at_end)
        feed_film = sides.liquid_zone_film(exchanger, ends.t_in, line, flow)
        zones = {
            "l_subcool_m": Zone(q_preheat / lmtd(at_inlet, at_start), feed_film),
            "l_superheat_m": Zone(q_superheat / lmtd(at_end, at_outlet), ends.vapor_film(flow)),
        }
        result.values |= {
            "q_w": measured,
            "m_vapor_kg_s": q_boil / line.latent_heat,
            "lmtd_k": difference,
            "quality_out": np.minimum(q_boil / (flow * line.latent_heat), 1.0),
        }
        alpha = sides.annulus_film(exchanger, result, annulus, False)
        ua = sides.close(exchanger, result, q_boil / difference, alpha, (line.liquid, flow), zones)
        result.add_effectiveness(duty, ua, annulus.t_in - ends.t_in, duty / np.abs(annulus.rise))

        if metered and q_annulus is not None:
            limit, both = exchanger.heat_balance_limit, exchanger.duty in (None, "mean")
            result.compare_duties(ends.tube_duty(positive(q_annulus)), q_annulus, limit, both=both)
        own = q_annulus is not None and exchanger.trusts("annulus")
        result.flag(Flag.NO_DUTY, annulus.idle(-1, trusted=own))
        result.flag(Flag.NO_BOILING, q_preheat >= duty)
        crossed = (at_inlet <= 0) | (at_start <= 0) | (at_end <= 0) | (at_outlet <= 0)
        result.flag(Flag.TEMPERATURE_CROSS, crossed)
        if (wall := exchanger.surface.wall) and "alpha_tube_w_m2k" in result.values:
            flux = result.values["u_w_m2k"] * difference * wall.ratio
            result.values["heat_flux_w_m2"] = flux
            result.values["excess_k"] = flux / result.values["alpha_tube_w_m2k"]
            if boiling.ROHSENOW.suits(line.fluid):
                result.values["alpha_rohsenow_w_m2k"] = boiling.nucleate(line, flux=flux)
        return result

    def stretches(self, exchanger: Exchanger, point: Point) -> list[Stretch]:
        if "l_subcool_m" not in point or not (length := exchanger.surface.length):
            return []
        t_sat, boiled = point["t_sat_c"], sides.main_share(point)
        t_out, superheating = point.get("t_tube_out", t_sat), 0.0
        before, after = point["l_subcool_m"] / length, point["l_superheat_m"] / length
        if after > 0:
            line = exchanger.volatile.saturation(point["p_tube"] * 1e3)
            outlet = line.fluid.vapor(t_out + ZERO_CELSIUS, line.pressure).enthalpy
            superheating = (
                point["m_vapor_kg_s"] * float(outlet - line.vapor.enthalpy) / point["q_w"]
            )
        return [
            Stretch("preheating", before, 1 - boiled - superheating, point["t_tube_in"], t_sat),
            Stretch("boiling", 1 - before - after, boiled, t_sat, t_sat),
            Stretch("superheating", after, superheating, t_sat, t_out),
        ]
