"""Against the `fluids` library, which takes one state at a time."""

import doctest
from math import pi

import pytest
from fluids import two_phase
from fluids.friction import (
    friction_factor,
    helical_laminar_fd_White,
    helical_turbulent_fd_Mori_Nakayama,
)
from fluids.two_phase_voidage import Zivi

from coilrig.physics import friction
from coilrig.physics.arrays import as_array
from coilrig.physics.films import examples
from coilrig.physics.films.examples import COIL, STRAIGHT
from coilrig.physics.fluids.water import WATER

LINE = WATER.saturation(2e5)


def test_the_examples_hold():
    assert doctest.testmod(friction, extraglobs=vars(examples)) == (0, 1)


def test_the_factor_of_straight_tubes_and_coils():
    for re in (500.0, 1e4, 1e5):
        assert friction.darcy(as_array(re), STRAIGHT) == pytest.approx(
            friction_factor(re), rel=0.02
        )
    laminar, turbulent = (friction.darcy(as_array(re), COIL) for re in (2000.0, 3e4))
    assert laminar == pytest.approx(helical_laminar_fd_White(2000.0, 0.01, 0.25), rel=0.03)
    assert turbulent == pytest.approx(helical_turbulent_fd_Mori_Nakayama(3e4, 0.01, 0.25), rel=0.04)


@pytest.mark.parametrize("x", [0.1, 0.5, 0.8])
def test_two_phase_gradients(x):
    at = friction.Mixture(LINE, as_array(x), as_array(800.0), STRAIGHT)
    liquid, vapor = LINE.liquid, LINE.vapor
    given = 800 * pi / 4 * 1e-4, x, liquid.density, vapor.density, liquid.viscosity, vapor.viscosity
    given = tuple(map(float, given))
    assert friction.muller_steinhagen_heck(at) == pytest.approx(
        two_phase.Muller_Steinhagen_Heck(*given, D=0.01), rel=0.01
    )
    assert friction.friedel(at) == pytest.approx(
        two_phase.Friedel(*given, sigma=float(LINE.surface_tension), D=0.01), rel=0.01
    )
    # Its own factor is 0.184 Re^-0.2.
    assert friction.lockhart_martinelli(at) == pytest.approx(
        two_phase.Lockhart_Martinelli(*given, D=0.01), rel=0.06
    )
    void = Zivi(x, *given[2:4])
    volume = x**2 / (void * given[3]) + (1 - x) ** 2 / ((1 - void) * given[2])
    assert friction.momentum_volume(LINE, as_array(x)) == pytest.approx(volume)
