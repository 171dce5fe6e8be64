"""Values that a water rig cannot give, which are the sign of a wrong unit."""

import numpy as np
from numpy.typing import NDArray

from coilrig.physics.arrays import Array
from coilrig.physics.fluids import water
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED

# Wide on purpose: the analysis flags what is merely odd. 297 K read as degC must fall outside.
_LIQUID_C = (-50.0, 260.0)
_VAPOUR_C = (-50.0, 800.0)
_AMBIENT_KPA = (30.0, 120.0)
_LOWEST_KPA = 0.5  # just under water's triple point
_FASTEST_M_S = 100.0
_FASTEST_IF_ASSUMED_M_S = 25.0  # catches L/min in a column that states no unit


def bounds(rig: Rig, name: str, *, assumed: bool) -> tuple[float, float]:
    """The possible values of a quantity, in its default unit."""
    dimension = MEASURED[name].dimensions[0]
    if dimension == "temperature":
        vapour = {"condenser": "t_tube_in", "evaporator": "t_tube_out"}.get(rig.service)
        return _VAPOUR_C if name == vapour else _LIQUID_C
    if dimension == "pressure":
        return _AMBIENT_KPA if name == "p_ambient" else (_LOWEST_KPA, water.P_CRITICAL / 1e3)
    if dimension == "mass flow":
        duct = rig.exchanger.annulus if name == "flow_annulus" else rig.exchanger.tube
        most = 1e3 * duct.flow_area * (_FASTEST_IF_ASSUMED_M_S if assumed else _FASTEST_M_S)
        return -most, most  # a meter at rest reads a little either side of zero
    return -np.inf, np.inf


def impossible(values: Array, limits: tuple[float, float]) -> NDArray[np.bool_]:
    return (values < limits[0]) | (values > limits[1])
