import pytest

from coilrig.physics.films import boiling
from coilrig.physics.fluids.water import WATER

ATMOSPHERIC = WATER.saturation(101325.0)


def test_rohsenow_matches_the_textbook_pan():
    """Çengel's stainless-steel pan at 108 degC passes 7.20e4 W/m2, with rounder properties."""
    alpha = boiling.nucleate(ATMOSPHERIC, excess=8.0)
    assert 8 * alpha == pytest.approx(7.20e4, rel=0.01)
    assert boiling.nucleate(ATMOSPHERIC, flux=8 * alpha) == pytest.approx(alpha)


def test_the_critical_flux_of_water_at_one_atmosphere():
    assert boiling.critical_flux(ATMOSPHERIC) == pytest.approx(1.26e6, rel=0.01)


def test_regimes():
    found = [boiling.regime(excess) for excess in (-1.0, 2.0, 16.0, 60.0, 200.0)]
    assert found == [None, "natural-convection", "nucleate", "transition", "film"]
