import pytest

from coilrig import CoilrigError, load_rig
from coilrig.rig.loader import PRESETS, parse_rig, preset_text

CONDENSER = preset_text("helical-condenser")


@pytest.mark.parametrize("name", PRESETS)
def test_presets_measure_all_that_their_service_needs(name):
    rig = load_rig(name)
    assert set(rig.required) <= set(rig.channels)
    assert "p_ambient" not in rig.constants


def test_condenser_preset_is_the_published_rig():
    rig = load_rig("helical-condenser")
    assert rig.exchanger.annulus.hydraulic_diameter == pytest.approx(6.23e-3)
    assert rig.exchanger.annulus.flow_area == pytest.approx(1.2365e-4, rel=1e-4)
    assert rig.exchanger.wall_resistance == pytest.approx(1.243e-4, rel=1e-3)
    assert len(rig.campaign.points()) == 30
    assert rig.channels["flow_annulus"].calibrate(12.0) == pytest.approx(7.5)
    assert rig.channels["flow_annulus"].valid_range == pytest.approx((3.6, 21.0))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("\nlength =", "\nlenght =", ["geometry.lenght", "did you mean length"]),
        ('"3.5 m"', '"3.5 kPa"', ["geometry.length", "pressure", "m, mm"]),
        ('"3.5 m"', "3.5", ["geometry.length", "unit"]),
        ('"3.5 m"', '"3,500 mm"', ["geometry.length", "3.500 or 3500"]),
        ('"3.5 m"', '"3.5 furlong"', ["geometry.length", "furlong", "m, mm"]),
        ('"3.5 m"', "3.5 m", ["TOML", "line"]),
        ('"9.52 mm"', '"5 mm"', ["geometry.tube_outer_diameter", "larger"]),
        ('"condenser"', '"boiler"', ["service", "'evaporator'"]),
        ('"0.45 L/min"', '"0.45 K"', ["channels.flow_annulus.limit", "L/min"]),
        ('unit = "kPa gauge"', 'unit = "kg/s"', ["channels.p_tube.unit", "kPa"]),
        ("[channels.t_tube_in]", "[channels.t_tub_in]", ["channels.t_tub_in", "t_tube_in"]),
        ('"0.03 L/min per min"', '"0.03 L/min"', ["steady.limits.flow_annulus.drift", "per"]),
        ('id = "helical-condenser"', 'id = "a/#"', ["id", "letters"]),
        ('coil_pitch = "75 mm"', "", ["geometry.coil_pitch", "missing"]),
        ("format = 1", "format = 2", ["upgrade"]),
    ],
)
def test_a_mistake_names_the_key_and_the_cure(old, new, expected):
    assert old in CONDENSER
    with pytest.raises(CoilrigError) as caught:
        parse_rig(CONDENSER.replace(old, new, 1))
    for words in expected:
        assert words in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    text = CONDENSER.replace('unit = "degC"', 'unit = "°C"').replace("W/(m K)", "W/m·K")
    path = tmp_path / "rig.toml"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    rig, preset = load_rig(path), load_rig("helical-condenser")
    assert (rig.geometry, rig.channels) == (preset.geometry, preset.channels)


def test_lines_pasted_from_a_word_processor_read_the_same(tmp_path):
    text = CONDENSER.replace('length = "3.5 m"', "length\xa0= “3.5\xa0m”").replace("degC", "°C")
    path = tmp_path / "rig.toml"
    path.write_bytes(text.encode() + "# vérifié\n".encode("cp1252"))
    rig, preset = load_rig(path), load_rig("helical-condenser")
    assert (rig.geometry, rig.channels) == (preset.geometry, preset.channels)
