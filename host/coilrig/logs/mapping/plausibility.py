"""Values that the rig cannot give, which are the sign of a wrong unit."""

import numpy as np
from numpy.typing import NDArray

from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.streams import SIDES
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED

# Wide on purpose: the analysis flags what is merely odd. Water's 297 K read as degC falls outside.
_BEYOND_K = (50.0, 60.0)  # below and above a fluid's properties
_HOTTEST_VAPOUR_C = 800.0
_AMBIENT_KPA = (30.0, 120.0)
_PRESSURES_KPA = (0.5, 22064.0)  # from just under water's triple point to its critical point
_FASTEST_M_S = 100.0
_FASTEST_IF_ASSUMED_M_S = 25.0  # catches L/min in a column that states no unit


def bounds(rig: Rig, name: str, *, assumed: bool) -> tuple[float, float]:
    """The possible values of a quantity, in its default unit."""
    model, dimension = rig.model, MEASURED[name].dimensions[0]
    sides = [side for side in SIDES if side in name] or SIDES
    if dimension == "temperature":
        ends = [end - ZERO_CELSIUS for side in sides for end in model.side(side).fluid.temperatures]
        low, high = (
            max(round(min(ends)) - _BEYOND_K[0], -ZERO_CELSIUS),
            round(max(ends)) + _BEYOND_K[1],
        )
        return low, max(
            high, _HOTTEST_VAPOUR_C
        ) if name == model.service.vapor_thermometer else high
    if dimension == "pressure":
        return _AMBIENT_KPA if name == "p_ambient" else _PRESSURES_KPA
    if dimension == "mass flow" and (duct := model.duct(sides[0])):
        most = 1e3 * duct.flow_area * (_FASTEST_IF_ASSUMED_M_S if assumed else _FASTEST_M_S)
        return -most, most  # a meter at rest reads a little either side of zero
    return -np.inf, np.inf


def impossible(values: Array, limits: tuple[float, float]) -> NDArray[np.bool_]:
    return (values < limits[0]) | (values > limits[1])
