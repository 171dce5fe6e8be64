import pytest

from coilrig import load_rig
from coilrig.cli.plant_options import plant_options
from coilrig.errors import CoilrigError

NONE = dict.fromkeys(
    ("distributed", "pressure_drop", "heat_loss", "fouling", "film", "friction", "biased")
)


def options(preset, **given):
    return plant_options(load_rig(preset), seed=0, **NONE | given)


def test_a_released_preset_keeps_the_lumped_plant_and_true_sensors():
    assert options("helical-condenser") == {"effects": None, "biased": False, "seed": 0}


def test_an_effect_brings_the_distributed_plant():
    effects = options("double-pipe", fouling="1e-4 m2 K/W", pressure_drop=False)["effects"]
    assert (effects.fouling, effects.pressure_drop, effects.heat_loss) == (1e-4, False, 0)


def test_the_plant_may_differ_from_what_the_rig_file_believes():
    assert options("steam-condenser")["effects"].heat_loss == 0.6
    assert options("steam-condenser", heat_loss="0 W/(m K)")["effects"].heat_loss == 0
    assert options("steam-condenser", distributed=False)["effects"] is None


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"fouling": "1e-4"}, "--fouling"),
        ({"heat_loss": "-1 W/(m K)"}, "zero or more"),
        ({"friction": "fridel"}, "friedel"),
        ({"distributed": False, "pressure_drop": True}, "leave out --lumped"),
    ],
)
def test_a_bad_option_is_named(given, said):
    with pytest.raises(CoilrigError, match=said):
        options("double-pipe", **given)
