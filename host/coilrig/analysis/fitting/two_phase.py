"""What Nu = a Re^b Pr^c leaves out of a two-phase film."""

import numpy as np

from coilrig.analysis.fitting.laws import LEVEL, SIZE, EnergyBalance, Joint
from coilrig.analysis.points.reduction import Points
from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.marching.service import model_of

# Standard errors of exponents that a Re^b Pr^c takes as zero. Shah's film goes as p^-0.38, and
# Cooper's as q^0.67.
_PRESSURE_EXPONENT, _FLUX_EXPONENT = 0.3, 0.5


def lacks_form(exchanger: Exchanger) -> bool:
    """Whether the tube's film is a true two-phase one, which no power of Re and Pr describes."""
    return model_of(exchanger) is not None and exchanger.service.changing == "tube"


def form_error(law: EnergyBalance, constants: Array, points: Points) -> dict[str, Array]:
    """How what a two-phase film follows besides Re and Pr moves a marched joint fit's residuals.

    That fit parts the films by their forms alone, so it lays all this on the annulus's factor.
    """
    exchanger, rows = points.exchanger, law.rows
    if not (isinstance(law, Joint) and lacks_form(exchanger)):
        return {}
    step = 1e-6
    raised = law.residuals(constants + step * (np.arange(SIZE) == LEVEL), points)
    gain = (raised - law.residuals(constants, points)) / step
    # A fit that is led astray leaves the tube's film too small a part to show its own error.
    gain *= np.fmax(law.film(constants, points) / points["alpha_tube_w_m2k"][rows], 1.0)
    line = exchanger.volatile.saturation_at_temperature(points["t_sat_c"][rows] + ZERO_CELSIUS)
    logs = {"form_pressure": _PRESSURE_EXPONENT * np.log(line.pressure)}
    if "heat_flux_w_m2" in points.results:
        logs["form_flux"] = _FLUX_EXPONENT * np.log(points["heat_flux_w_m2"][rows])
    return {name: gain * (each - each.mean()) for name, each in logs.items()}
