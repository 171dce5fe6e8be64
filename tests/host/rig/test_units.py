import pytest

from coilrig.rig.units import find_unit, parse_amount, parse_rate


@pytest.mark.parametrize(
    ("text", "default"),
    [
        ("212 °F", 100.0),
        ("300 K", 26.85),
        ("21,5 ºC", 21.5),
        ("1 psia", 6.894757),
        ("760 Torr", 101.325),
        ("29.92126 in Hg", 101.325),
        ("1013.25 mbar(a)", 101.325),
        ("1 GPM", 6.309020e-5),
        ("3.6 m³/hr", 1e-3),
        ("60 litres per minute", 1e-3),
        ("6 l·min-1", 1e-4),
        ("360 kg/h", 0.1),
    ],
)
def test_amounts_convert_to_default_units(text, default):
    assert parse_amount(text).default == pytest.approx(default, rel=1e-6)


@pytest.mark.parametrize("text", ["psig", "bar(g)", "kPa gauge", "barg", "mmHg g"])
def test_gauge_spellings(text):
    assert find_unit(text).gauge


@pytest.mark.parametrize("text", ["psi", "psia", "mmHg", "inHg", "kPa abs"])
def test_absolute_spellings(text):
    assert not find_unit(text).gauge


def test_a_rate_is_per_minute_and_a_difference_has_no_offset():
    assert parse_rate("5.4 degF/h", "temperature").difference == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("spellings", "si"),
    [
        (("Btu/hr-ft-F", "BTU/(hr·ft·°F)", "Btu/h/ft/degR"), 1.730735),
        (("W m-1 K-1", "W/m-°C", "W/m/K", "W/mK"), 1.0),
        (("kcal/h m °C",), 1.163),
        (("cal/(g °C)", "kcal/kg-K", "Btu/lbm-R", "Btu/lb/F"), 4186.8),
        (("kJ kg⁻¹ K⁻¹", "J/g°C"), 1e3),
    ],
)
def test_a_property_per_degree_however_it_is_punctuated(spellings, si):
    assert [find_unit(text).scale for text in spellings] == pytest.approx([si] * len(spellings))
    assert not any(map(find_unit, ("W/m2K", "Btu/hr-ft2-F", "W/cm-K", "J/mol-K", "W/K")))
