"""What a joint fit's power laws leave out of real films.

That fit parts the two films by their forms alone, so an error of form moves resistance from one
to the other, and leaves hardly a trace in the residuals.
"""

import numpy as np

from coilrig.analysis.fitting.laws import (
    FACTOR,
    LEVEL,
    OUTER_EXPONENT,
    SIZE,
    EnergyBalance,
    Free,
    FreeJoint,
    Joint,
    network_of,
    outer_shape,
)
from coilrig.analysis.points.reduction import Points
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.marching.service import model_of

# Standard errors of exponents that the tube's a Re^b Pr^c takes as zero in two phases. Shah's film
# goes as p^-0.38, and Cooper's as q^0.67.
_PRESSURE_EXPONENT, _FLUX_EXPONENT = 0.3, 0.5

# Those of a fitted annulus law, from how published films depart from a plain power.
_BEND = 0.06  # change of the exponent over a factor of e in Re
_TURBULENT_EXPONENT = 0.8  # a steeper film is near its transition, and bends by the excess
_HELD_EXPONENT = 0.15
_VISCOSITY_EXPONENT = {True: 0.2, False: 0.4}  # with Re and Pr in the law; with the flow alone
_OUTER_FLUX_EXPONENT = 0.35  # of a changing phase: -1/3 in condensation, 0.67 in boiling


def lacks_form(exchanger: Exchanger) -> bool:
    """Whether the tube's film is a true two-phase one, which no power of Re and Pr describes."""
    return model_of(exchanger) is not None and exchanger.service.changing == "tube"


def form_errors(
    law: EnergyBalance, constants: Array, free: Free, points: Points
) -> dict[str, Array]:
    """How one standard error of each source moves the residuals."""

    def gain(place: int, step: float = 1e-6) -> Array:
        raised = law.residuals(constants + step * (np.arange(SIZE) == place), points)
        return (raised - law.residuals(constants, points)) / step

    found: dict[str, Array] = {}
    if isinstance(law, Joint) and lacks_form(points.exchanger):
        # A fit that is led astray leaves the tube's film too small a part to show its own error.
        astray = law.film(constants, points) / points["alpha_tube_w_m2k"][law.rows]
        inner = gain(LEVEL) * np.fmax(astray, 1.0)
        found |= {name: inner * shift for name, shift in _tube_shifts(law, points).items()}
    if isinstance(law, FreeJoint):
        exponent = constants[OUTER_EXPONENT] if free[OUTER_EXPONENT] else None
        shifts, outer = _annulus_shifts(law, exponent, points), gain(FACTOR)
        found |= {name: outer * shift for name, shift in shifts.items()}
    return found


def _tube_shifts(law: Joint, points: Points) -> dict[str, Array]:
    """Of ln alpha."""
    line = points.exchanger.volatile.saturation_at_temperature(points["t_sat_c"] + ZERO_CELSIUS)
    shifts = {"form_pressure": _PRESSURE_EXPONENT * _about_middle(law, line.pressure)}
    if "heat_flux_w_m2" in points.results:
        shifts["form_flux"] = _FLUX_EXPONENT * _about_middle(law, points["heat_flux_w_m2"])
    return shifts


def _annulus_shifts(law: FreeJoint, exponent: float | None, points: Points) -> dict[str, Array]:
    """Of ln alpha. `exponent` is None where it was held."""
    if points.exchanger.service.changing == "annulus":
        return {"annulus_shape": _OUTER_FLUX_EXPONENT * _about_middle(law, points["q_w"])}
    x, fluid = _about_middle(law, outer_shape(points)[0]), points.exchanger.annulus.fluid
    if exponent is None:
        shifts = {"annulus_shape": _HELD_EXPONENT * x}
    else:
        bend = _BEND + max(exponent - _TURBULENT_EXPONENT, 0) / 2
        shifts = {"annulus_shape": bend * x**2 / 2}
    if "viscosity" in fluid.known:
        celsius = (points["t_annulus_in"] + points.quantity("t_annulus_out")) / 2
        state = fluid.state(celsius + ZERO_CELSIUS, 1e3 * points.inputs.get("p_annulus", np.nan))
        power = _VISCOSITY_EXPONENT[network_of(points).outer_conduction is not None]
        shifts["annulus_properties"] = power * _about_middle(law, state.viscosity)
    return shifts


def _about_middle(law: Joint, values: Array) -> Array:
    logs = np.log(values[law.rows])
    return as_array(logs - logs.mean())
