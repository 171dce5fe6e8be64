"""Liquid water on both sides. Either may be the hot one."""

import numpy as np

from coilrig.physics.flags import Flag
from coilrig.physics.fluids import water
from coilrig.physics.lmtd import lmtd
from coilrig.physics.services.zones import Annulus, Balance, Model, Network, Streams, positive


def balance(model: Model, streams: Streams) -> Balance:
    """One zone, with each stream's properties at the mean of its ends.

    s = +1 where the tube's inlet is the hotter one, else -1
    Q_tube = s m cp (t_tube_in - t_tube_out),  Q_annulus = s m cp (T_out - T_in)
    Q = (Q_tube + Q_annulus) / 2
    U = Q / (pi d_o L LMTD(s (t_tube_in - T_1), s (t_tube_out - T_2)))

    T_1 and T_2 are the annulus temperatures beside the tube's inlet and outlet.
    """
    assert streams.t_tube_in is not None
    assert streams.flow_tube is not None
    geometry, t_in, t_out = model.geometry, streams.t_tube_in, streams.t_tube_out
    sign = np.sign(t_in - streams.t_annulus_in)
    annulus = Annulus(model, streams, heated=sign > 0)
    tube, flow = water.liquid((t_in + t_out) / 2, streams.p_tube), positive(streams.flow_tube)
    q_tube, q_annulus = sign * flow * tube.cp * (t_in - t_out), sign * annulus.gain
    duty = (positive(q_tube) + positive(q_annulus)) / 2
    at_inlet = sign * (t_in - annulus.at_tube_inlet)
    at_outlet = sign * (t_out - annulus.at_tube_outlet)
    mean_difference = lmtd(at_inlet, at_outlet)

    velocity = flow / (tube.density * geometry.tube.flow_area)
    result = Balance({"q_w": duty, "lmtd_k": mean_difference, "velocity_tube_m_s": velocity})
    network = Network(geometry, duty / mean_difference, annulus.alpha, geometry.diameter_ratio)
    result.close(network, annulus, tube, flow)
    result.compare_duties(q_tube, q_annulus, model.heat_balance_limit)
    result.flag(Flag.NO_DUTY, (streams.flow_tube <= 0) | (streams.flow_annulus <= 0))
    result.flag(Flag.NO_DUTY, (q_tube <= 0) | (q_annulus <= 0))
    result.flag(Flag.TEMPERATURE_CROSS, (sign != 0) & ((at_inlet <= 0) | (at_outlet <= 0)))
    return result
