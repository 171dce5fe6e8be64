import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from iapws import IAPWS97

from coilrig.physics.fluids.water import WATER

PROPERTIES = {
    "density": ("rho", 1, "D"),
    "enthalpy": ("h", 1e3, "H"),
    "cp": ("cp", 1e3, "C"),
    "viscosity": ("mu", 1, "V"),
    "conductivity": ("k", 1, "L"),
    "prandtl": ("Prandt", 1, "Prandtl"),
    "sound_speed": ("w", 1, "A"),
}


@pytest.fixture(scope="module")
def states():
    """States all over 1-500 kPa and 1-150 degC, with its corners and both sides of the line."""
    rng = np.random.default_rng(1)
    p = np.exp(rng.uniform(np.log(1e3), np.log(5e5), 900))
    t = rng.uniform(274.15, 423.15, 900)
    t[:300] = np.clip(WATER.saturation(p[:300]).temperature + rng.normal(0, 3, 300), 274.15, 423.15)
    p[-4:], t[-4:] = [1e3, 1e3, 5e5, 5e5], [274.15, 423.15, 274.15, 423.15]
    return t, p, [IAPWS97(T=ti, P=pi / 1e6) for ti, pi in zip(t, p, strict=True)]


@pytest.mark.parametrize("name", PROPERTIES)
@pytest.mark.parametrize(("phase", "region"), [(WATER.liquid, 1), (WATER.vapor, 2)])
def test_single_phase_matches_iapws_and_coolprop(states, name, phase, region):
    t, p, reference = states
    attribute, factor, coolprop_key = PROPERTIES[name]
    inside = np.array([state.region == region for state in reference])
    ours = getattr(phase(t, p), name)
    expected = np.array([getattr(state, attribute) * factor for state in reference])
    np.testing.assert_allclose(ours[inside], expected[inside], rtol=1e-5)
    second = PropsSI(coolprop_key, "T", t[inside], "P", p[inside], "IF97::Water")
    np.testing.assert_allclose(ours[inside], second, rtol=1e-4)
    assert np.isnan(ours[~inside]).all()


def test_saturation_matches_iapws():
    for p in np.geomspace(1e3, 5e5, 60):
        ours, wet = WATER.saturation(p), IAPWS97(P=p / 1e6, x=0.5)
        assert ours.temperature == pytest.approx(wet.T, abs=1e-5)
        assert ours.pressure == pytest.approx(p, rel=1e-6)
        assert ours.surface_tension == pytest.approx(wet.sigma, rel=1e-5)
        for phase, quality in ((ours.liquid, 0), (ours.vapor, 1)):
            state = IAPWS97(P=p / 1e6, x=quality)
            for name, (attribute, factor, _) in PROPERTIES.items():
                expected = getattr(state, attribute) * factor
                assert getattr(phase, name) == pytest.approx(expected, rel=1e-5), (name, p)


def test_saturation_matches_the_if97_verification_table():
    assert WATER.saturation([1e5, 1e6]).temperature == pytest.approx([372.755919, 453.035632])


@pytest.mark.parametrize("pressure", [-5.0, 0.0, 100.0, 5e6, np.nan, np.inf])
def test_outside_the_range_there_is_no_number(pressure):
    assert np.isnan(WATER.saturation(pressure).temperature)
    assert np.isnan(WATER.saturation(pressure).latent_heat)
    assert np.isnan(WATER.liquid(300.0, pressure).cp)
    assert np.isnan(WATER.vapor(400.0, pressure).cp)
