import subprocess
import sys

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from coilrig import CoilrigError
from coilrig.physics.fluids.catalogue import named
from coilrig.physics.fluids.water import WATER

KEYS = {"density": "D", "cp": "C", "viscosity": "V", "conductivity": "L"}


@pytest.mark.parametrize(
    ("name", "kelvin", "pascal"),
    [
        ("Air", (230, 700), (5e4, 1e6)),
        ("R134a", (250, 310), (1.1e6, 3e6)),
        ("R134a", (290, 400), (1e5, 4e5)),
        ("CarbonDioxide", (295, 330), (7.6e6, 9e6)),  # across the pseudo-critical peak
        ("INCOMP::MEG-30%", (260, 360), (1e5, 5e5)),
        ("INCOMP::T66", (280, 500), (1e5, 5e5)),
    ],
)
def test_the_interpolants_agree_with_their_source(name, kelvin, pascal):
    random = np.random.default_rng(0)
    t, p = random.uniform(*kelvin, 60), random.uniform(*pascal, 60)
    state = named(name).state(t, p)
    for ours, theirs in KEYS.items():
        assert getattr(state, ours) == pytest.approx(
            PropsSI(theirs, "T", t, "P", p, name), rel=3e-4
        )


def test_air_and_r134a_agree_with_a_textbook():
    """Incropera and DeWitt's tables A.4 and A.5, at 300 K."""
    assert named("AIR").state(300.0, np.nan).cp == pytest.approx(1007, rel=2e-3)
    line = named("r134a").saturation_at_temperature(300.0)
    assert (line.pressure, line.latent_heat) == pytest.approx((7.03e5, 176.1e3), rel=2e-3)
    assert line.fluid.saturation(7.03e5).temperature == pytest.approx(300, abs=0.05)


def test_a_streams_heat_capacity_is_that_of_its_enthalpies():
    t_in, t_out, p = np.array([[300.0], [320.0], [8e6]])
    state, cp = named("CO2").stream(t_in, t_out, p)
    rise = np.diff(PropsSI("H", "T", [300.0, 320.0], "P", 8e6, "CO2"))
    assert cp == pytest.approx(rise / 20, rel=1e-4)
    assert state.cp > 1.1 * cp


@pytest.mark.parametrize(
    ("name", "t_in", "t_out", "pascal", "known"),
    [
        ("ethanol", 300, 340, np.nan, True),
        ("ethanol", 300, 360, np.nan, False),  # it boils at 351 K
        ("R134a", 290, 300, np.nan, False),  # gas or liquid, for all that is stated
        ("R134a", 290, 300, 1e5, True),
        ("R134a", 290, 305, 7e5, False),
        ("MEG-30%", 250, 280, np.nan, False),  # frozen
    ],
)
def test_a_stream_that_may_change_phase_has_no_properties(name, t_in, t_out, pascal, known):
    _, cp = named(name).stream(*np.array([[t_in], [t_out], [pascal]], float))
    assert np.isfinite(cp[0]) == known


def test_names():
    assert named("Steam") is WATER
    assert named("incomp::meg[0.3]") is named("MEG-30%")
    assert named("acetone").known == {"density", "cp"}
    assert named("R-134a") is named("R134a")
    with pytest.raises(CoilrigError, match=r'MPG-40%" if that is by mass.*APG-40%" if by volume'):
        named("40 % propylene glycol")
    with pytest.raises(CoilrigError, match="did you mean R134a"):
        named("R134aa")
    for name in ("INCOMP::MEG", "INCOMP::MEG-99%", "REFPROP::R134a", "oil"):
        with pytest.raises(CoilrigError, match="CoolProp"):
            named(name)


def test_work_with_water_never_imports_coolprop():
    script = (
        "import sys, coilrig, coilrig.cli.app\n"
        "coilrig.analyze('helical-evaporator', 'examples/evaporator-2020-measured.csv').document\n"
        "sys.exit('CoolProp' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
