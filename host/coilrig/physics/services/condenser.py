"""Steam condensing in the tube, and its condensate cooling, against water in the annulus."""

import numpy as np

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
    positive,
    subcooled_film,
)


def balance(model: Model, streams: Streams) -> Balance:
    """The two-zone balance of Flores et al. (2013).

    Q    = m cp (T_out - T_in)                 the annulus
    m_v  = Q / (h_in - h(t_tube_out, p))       h_in is h_v, saturated at p_tube
    Q_se = m_v (h_l - h(t_tube_out, p)),  Q_cf = Q - Q_se
    T_turn = T_1 + (Q_cf/Q) (T_2 - T_1)        T_1, T_2: the annulus beside the tube's inlet
                                               and outlet (T_out, T_in in counterflow)
    L_se = Q_se / (U_se pi d_o LMTD(Tsat - T_turn, t_tube_out - T_2)),  Nu 3.66 in the tube
    U    = Q_cf / (LMTD(Tsat - T_1, Tsat - T_turn) pi d_o (L - L_se))

    The tube's Re, Pr and Nu are those of saturated vapour. Condensate at or above Tsat is
    saturated liquid, with L_se = 0. With `superheated_inlet`, h_in = h(max(t_tube_in, Tsat), p),
    and the superheat is given up in the condensing zone, whose wall is wet. `published`
    leaves d_o/d_i out of alpha_tube, as printed.

    At 8.2 kPa, with condensate at 27.5 degC and 5 L/min warming from 17.5 to 24.3 degC, the
    helical condenser has U = 1262.9 and alpha_tube = 4792.7 W/(m2 K).
    """
    geometry, pressure = model.geometry, streams.p_tube
    line = water.saturation(pressure)
    t_sat = line.temperature
    annulus = Annulus(model, streams, heated=True)
    duty = positive(annulus.gain)

    h_in = line.vapor.enthalpy
    if model.superheated_inlet:
        assert streams.t_tube_in is not None
        h_in = water.vapor(np.maximum(streams.t_tube_in, t_sat), pressure).enthalpy
    saturated = streams.t_tube_out >= t_sat
    t_out = np.minimum(streams.t_tube_out, t_sat)
    h_out = np.minimum(water.liquid(t_out, pressure).enthalpy, line.liquid.enthalpy)
    m_vapor = duty / (h_in - h_out)
    q_subcool = np.where(saturated, 0.0, m_vapor * (line.liquid.enthalpy - h_out))
    q_condense = duty - q_subcool

    at_inlet = t_sat - annulus.at_tube_inlet
    at_turn = t_sat - annulus.temperature(q_condense / duty)
    at_outlet = t_out - annulus.at_tube_outlet
    mean_difference = lmtd(at_inlet, at_turn)
    subcooling = SideZone(
        q_subcool / lmtd(at_turn, at_outlet), subcooled_film(geometry, t_out, t_sat, pressure)
    )
    result = Balance(
        {
            "t_sat": t_sat,
            "q_w": annulus.gain,
            "m_vapor_kg_s": m_vapor,
            "lmtd_k": mean_difference,
            "l_subcool_m": subcooling.length(geometry, annulus.alpha),
        }
    )
    ratio = 1.0 if model.published else geometry.diameter_ratio
    network = Network(geometry, q_condense / mean_difference, annulus.alpha, ratio, (subcooling,))
    result.close(network, annulus, line.vapor, m_vapor)
    result.flag(Flag.NO_DUTY, (streams.flow_annulus <= 0) | (annulus.gain <= 0))
    result.flag(Flag.TEMPERATURE_CROSS, (at_inlet <= 0) | (at_turn <= 0) | (at_outlet <= 0))
    result.flag(Flag.NO_SUBCOOLING, saturated)
    _check_inlet(result, model, streams, line)
    if streams.flow_tube is not None:
        result.compare_duties(
            streams.flow_tube * (h_in - h_out), annulus.gain, model.heat_balance_limit
        )
    return result


def _check_inlet(result: Balance, model: Model, streams: Streams, line: water.Saturation) -> None:
    sonic_flow = line.vapor.density * line.vapor.sound_speed * model.geometry.tube.flow_area
    mach = result.values["mach_inlet"] = result.values["m_vapor_kg_s"] / sonic_flow
    result.flag(Flag.SONIC_INLET, mach >= 1)
    if streams.t_tube_in is not None:
        superheat = result.values["superheat_k"] = streams.t_tube_in - line.temperature
        departure = -superheat if model.superheated_inlet else np.abs(superheat)
        result.flag(Flag.VAPOR_TEMPERATURE, departure > streams.saturation_band(line))
