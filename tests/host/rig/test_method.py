"""The keys that describe what the lumped balances leave out."""

from pathlib import Path

import pytest

import coilrig
from coilrig.rig.identity import exchanger_hash
from coilrig.rig.loader import parse_rig

CASES = Path(__file__).parents[2] / "cases" / "distributed"
POINT = {"p_tube": 8.2, "t_tube_out": 27.5, "t_annulus_in": 17.5, "t_annulus_out": 24.3}
POINT |= {"flow_annulus": 0.083224}


def rig(method="", geometry="", case="narrow-bore"):
    text = (CASES / case / "rig.toml").read_text().replace("[geometry]", f"[geometry]\n{geometry}")
    return parse_rig(f"{text}\n[method]\n{method}", "rig.toml")


def test_the_keys_reach_the_exchanger():
    model = rig('pressure_tap = "outlet"\nfouling = "fit"', 'heat_loss = "0.6 W/(m K)"').model
    assert (model.heat_loss, model.pressure_tap, model.fits_fouling) == (0.6, "outlet", True)


def test_known_fouling_is_taken_off_the_film():
    point = POINT | {"t_tube_out": 45.0}  # no subcooling, so U is the same
    clean, fouled = (coilrig.reduce(rig(key), point) for key in ("", 'fouling = "0.1 m2 K/kW"'))
    gained = 9.52 / 6.22 * (1 / clean["alpha_tube_w_m2k"] - 1 / fouled["alpha_tube_w_m2k"])
    assert gained == pytest.approx(1e-4)


def test_a_coils_film_shortens_the_subcooling_zone():
    # By hand: Re 272, Pr 4.86, He 43.6, Nu 9.56, so 1/U_se falls from 4.659e-3 to 2.075e-3.
    found = coilrig.reduce(rig('zone_film = "manlapaz-churchill"'), POINT)
    assert found["l_subcool_m"] == pytest.approx(0.56286 * 2.075 / 4.659, rel=2e-3)


def test_what_moves_the_lumped_film_moves_the_hash():
    keys = ("", 'fouling = "1e-4 m2 K/W"', 'zone_film = "manlapaz-churchill"')
    assert len({exchanger_hash(rig(key)) for key in keys}) == 3
    assert exchanger_hash(rig('name = "marching"')) == exchanger_hash(rig())


@pytest.mark.parametrize(
    ("method", "geometry", "advice"),
    [
        ('fouling = "yes"', "", 'or "fit"'),
        ('fouling = "1 m2 K/W"', "", "check its unit"),
        ('zone_film = "shah"', "", "is for a change of phase"),
        ('zone_film = "xin-ebadian"', "", "is for coils"),
        ("", 'heat_loss = "-1 W/(m K)"', "zero or more"),
    ],
)
def test_a_bad_key_is_refused_with_advice(method, geometry, advice):
    with pytest.raises(coilrig.CoilrigError, match=advice):
        rig(method, geometry, "fouled")
