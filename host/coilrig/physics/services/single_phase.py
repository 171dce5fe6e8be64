"""Neither stream changes phase. Either may be the hot one."""

from collections.abc import Collection, Mapping

import numpy as np

from coilrig.physics.arrays import positive
from coilrig.physics.balance import Balance
from coilrig.physics.exchanger import Exchanger, Point, Service, Stretch
from coilrig.physics.flags import Flag
from coilrig.physics.lmtd import lmtd
from coilrig.physics.services import sides
from coilrig.physics.streams import Sensible, Streams
from coilrig.physics.surfaces.arrangement import LOWEST_SOUND_F

_ALL = ("t_tube_in", "t_tube_out", "flow_tube", *sides.ANNULUS)


class SinglePhase(Service):
    name = "liquid"
    held: Mapping[str, tuple[str, ...]] = {
        "flow_annulus": ("flow_tube", "t_tube_in"),
        "flow_tube": ("flow_annulus", "t_annulus_in"),
    }

    def needs(self, exchanger: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        spare = sides.by_balance(exchanger, "annulus", available)
        spare = spare or sides.by_balance(exchanger, "tube", available)
        return tuple(name for name in _ALL if name not in spare)

    def balance(self, exchanger: Exchanger, streams: Streams) -> Balance:
        """One zone, with each stream's properties at the mean of its ends.

        s = +1 where the tube's inlet is the hotter one, else -1
        Q_tube = s m cp (t_tube_in - t_tube_out),  Q_annulus = s m cp (T_out - T_in)
        Q = (Q_tube + Q_annulus) / 2, or the one that is trusted or measured
        UA = Q / (F LMTD(s (t_tube_in - T_1), s (t_tube_out - T_2)))

        T_1 and T_2 are the annulus temperatures beside the tube's inlet and outlet.
        """
        tube = Sensible(exchanger.tube.fluid, streams.tube)
        annulus = Sensible(exchanger.annulus.fluid, streams.annulus)
        sign, span = np.sign(tube.t_in - annulus.t_in), np.abs(tube.t_in - annulus.t_in)
        q_tube = None if tube.gain is None else -sign * tube.gain
        q_annulus = None if annulus.gain is None else sign * annulus.gain
        duty = exchanger.choose_duty(
            None if q_tube is None else positive(q_tube),
            None if q_annulus is None else positive(q_annulus),
            "mean",
        )
        tube.takes(-sign * duty)
        annulus.takes(sign * duty)
        first, second = streams.beside_tube(annulus.t_in, annulus.t_out)
        at_inlet, at_outlet = sign * (tube.t_in - first), sign * (tube.t_out - second)
        difference = lmtd(at_inlet, at_outlet)
        result = Balance({"q_w": duty, "lmtd_k": difference})
        result.flag(Flag.TEMPERATURE_CROSS, (sign != 0) & ((at_inlet <= 0) | (at_outlet <= 0)))
        if exchanger.arrangement.corrected:
            changes = -sign * tube.rise / span, sign * annulus.rise / span
            factor = result.values["f_lmtd"] = exchanger.arrangement.factor(*changes)
            reached = np.isfinite(difference) & (np.maximum(*changes) > 0)
            result.flag(Flag.TEMPERATURE_CROSS, np.isnan(factor) & reached)
            result.flag(Flag.LOW_CORRECTION, factor < LOWEST_SOUND_F)
            difference = difference * factor

        sides.describe_stream(exchanger, result, "tube", tube)
        alpha = sides.annulus_film(exchanger, result, annulus, sign > 0)
        ua = sides.close(exchanger, result, duty / difference, alpha, (tube.state, tube.flow))
        own_tube = q_tube is not None and exchanger.trusts("tube")
        own_annulus = q_annulus is not None and exchanger.trusts("annulus")
        rates = tube.capacity(duty, trusted=own_tube), annulus.capacity(duty, trusted=own_annulus)
        result.add_effectiveness(duty, ua, span, np.minimum(*rates), np.maximum(*rates))
        if q_tube is not None and q_annulus is not None:
            limit = exchanger.heat_balance_limit
            result.compare_duties(q_tube, q_annulus, limit, both=own_tube and own_annulus)
        result.flag(Flag.NO_DUTY, tube.idle(-sign, trusted=own_tube))
        result.flag(Flag.NO_DUTY, annulus.idle(sign, trusted=own_annulus))
        return result

    def stretches(self, exchanger: Exchanger, point: Point) -> list[Stretch]:
        if exchanger.arrangement.corrected:
            return []
        t_out = sides.measured_or_inferred(point, "t_tube_out")
        return [Stretch("", 1.0, 1.0, point["t_tube_in"], t_out)]
