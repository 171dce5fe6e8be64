from math import sqrt

import pytest
from fluids.flow_meter import flow_meter_discharge

import coilrig
from coilrig.rig.loader import parse_rig

REST = "t_tube_in (C),t_tube_out (C),t_annulus_in (C),t_annulus_out (C)\n{},60,40,20,25\n"
WATER_60, AIR_60, AIR_40, AIR_20, AIR_0 = 983.21, 1.0596, 1.1274, 1.2046, 1.2931  # kg/m3 at 1 atm


@pytest.fixture
def read(tmp_path):
    def analysed(headers, cells, keys, fluid="water"):
        path = tmp_path / "table.csv"
        path.write_text(f"{headers},{REST.format(cells)}")
        head = f'id = "a"\nservice = "liquid"\n[fluids]\ntube = "{fluid}"\n'
        channel = f'[channels.flow_tube]\ncolumn = "{headers.partition(" (")[0]}"\n'
        analysis = coilrig.analyze(parse_rig(head + channel + keys), path)
        return analysis["points"][0], {entry["code"] for entry in analysis["warnings"]}

    return analysed


@pytest.mark.parametrize(
    ("headers", "cells", "keys", "expected"),
    [
        ("Time (min)", "0.5", 'unit = "s"\ncollected = "3 kg"', 0.1),
        ("Time (s)", "20", 'unit = "s"\ncollected = "2 L"', WATER_60 * 1e-4),
        ("Bucket (g)", "1500", 'unit = "g"\nover = "1 min"', 0.025),
        ("Jug (mL),Time (s)", "900,9", 'unit = "mL"\nover = { column = "Time" }', WATER_60 * 1e-4),
        ("dp (mbar)", "40", 'unit = "kPa"\norifice = { flow = "180 kg/h", at = "1 kPa" }', 0.1),
        (
            "dp (kPa)",
            "5",
            'unit = "kPa"\norifice = { diameter = "8 mm", pipe_diameter = "2 cm", '
            "coefficient = 0.6 }",
            flow_meter_discharge(0.02, 0.008, 105e3, 100e3, WATER_60, 0.6),
        ),
    ],
)
def test_a_liquids_flow_from_what_was_read(read, headers, cells, keys, expected):
    assert read(headers, cells, keys)[0]["flow_tube"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("unit", "keys", "density", "doubt"),
    [
        ("m3/h", "", AIR_60, {"assumed-pressure"}),
        ("m3/h", 'meter_at = "outlet"', AIR_40, {"assumed-pressure"}),
        ("m3/h", 'meter_temperature = "20 degC"\nmeter_pressure = "2 atm"', 2 * AIR_20, set()),
        ("Nm3/h", "", AIR_0, set()),
        ("SLPM", "", AIR_0 * 0.06, {"assumed-standard"}),
        ("SLPM", 'meter_temperature = "20 degC"', AIR_20 * 0.06, set()),
    ],
)
def test_a_gass_volume_has_the_density_at_its_meter(read, unit, keys, density, doubt):
    point, codes = read(f"Air ({unit})", "36", f'unit = "{unit}"\n{keys}', "air")
    assert point["flow_tube"] == pytest.approx(density / 100, rel=5e-4)
    assert codes & {"assumed-pressure", "assumed-standard"} == doubt


def test_a_standard_volume_of_water_is_refused(read):
    with pytest.raises(coilrig.CoilrigError, match=r"fluids\.tube"):
        read("Air (SLPM)", "36", 'unit = "SLPM"')


@pytest.mark.parametrize(
    ("header", "keys", "share"),
    [
        ("Time (s)", 'unit = "s"\ncollected = "3 kg"\nlimit = "0.5 s"', 0.025),
        (
            "dp (kPa)",
            'unit = "kPa"\norifice = { flow = "1 kg/s", at = "1 bar" }\nlimit = "1 kPa"',
            0.025,
        ),
        (
            "dp (kPa)",
            'unit = "kPa"\norifice = { flow = "1 kg/s", at = "1 bar" }\nlimit = "4 %"',
            0.02,
        ),
    ],
)
def test_a_limit_of_error_is_of_what_was_read(read, header, keys, share):
    point, _ = read(header, "20", keys)
    found = point["uncertainty"]["q_w"]["standard"] / point["q_w"]
    assert found == pytest.approx(share / sqrt(3), rel=1e-4)
