"""Invented sheets in the styles of teaching labs, and the slips that their users make."""

import math

import pytest
from CoolProp.CoolProp import PropsSI

import coilrig
from coilrig.logs.mapping.drafting import draft_rig
from coilrig.logs.options import ReadOptions
from coilrig.rig.loader import parse_rig

HEATER = 'service = "condenser"\nphase_change = "shell"'
LIQUID = 'service = "liquid"\nhot = "tube"'
WATER = "Hot in (C),Hot out (C),Cold in (C),Cold out (C),Hot flow (kg/s)"
STEAM = "Water flow (kg/s),Water in (C),Water out (C),Steam pressure ({}),Condensate temp (C)\n"
STEAM += "0.3,15,50,0.7,110\n"


@pytest.fixture
def sheet(tmp_path):
    return tmp_path / "sheet.csv"


@pytest.fixture
def analyse(sheet):
    def analysed(text, rig=None, each_file=False, **read):
        sheet.write_text(text)
        stated = rig and parse_rig(f'id = "a"\n{rig}')
        return coilrig.analyze(stated, sheet, read=read, each_file=each_file)

    return analysed


def warned(analysis):
    return {x["code"]: x["message"] for x in analysis["warnings"] if x["level"] == "warning"}


def log_mean(one, other):
    return (one - other) / math.log(one / other)


@pytest.mark.parametrize(
    ("rig", "code"), [(HEATER, "saturation-doubt"), ('service = "condenser"', "no-subcooling")]
)
def test_a_gauge_pressure_taken_as_absolute_is_doubted_twice(analyse, rig, code):
    found = warned(analyse(STEAM.format("bar"), rig))
    assert "20.1 K above Tsat" in found[code]  # water boils at 89.93 degC at 0.7 bar
    assert "bar gauge" in found["assumed-unit"]
    right = analyse(STEAM.format("barg"), rig, constants={"p_ambient": "1 bar"})
    assert warned(right).keys() == {"no-limit"}


def test_a_steam_sheet_is_offered_a_heater_whose_draft_has_no_invented_size(analyse, sheet):
    with pytest.raises(coilrig.CoilrigError, match="--preset steam-heater"):
        analyse(STEAM.format("bara"))
    for preset in ("steam-heater", "air-heater"):
        assert parse_rig(draft_rig(sheet, preset, ReadOptions()).text).model.surface.area is None


def test_a_refrigerants_superheat_is_not_taken_for_tsat_in_silence(analyse):
    text = "Condenser pressure (kN/m2 abs),Refrigerant in (C),Refrigerant out (C),Water in (C),"
    text += "Water out (C),Water flow (g/s)\n1000,62,36,18,28,30\n"
    rig = 'service = "condenser"\n[fluids]\ntube = "R-134a"'
    found = analyse(text, rig)
    t_sat = PropsSI("T", "P", 1e6, "Q", 1, "R134a") - 273.15
    assert found["points"][0]["t_sat_c"] == pytest.approx(t_sat, abs=0.01)
    assert "assumed-state" not in warned(found)
    assert (
        "26.0 K colder" in warned(analyse(text, rig, columns={"p_tube": "none"}))["assumed-state"]
    )


def test_a_duty_that_rests_on_a_feed_at_tsat_being_liquid_is_doubted(analyse):
    text = "p_tube,t_tube_in,t_tube_out,flow_tube,t_annulus_in,t_annulus_out,flow_annulus\n"
    text += "293,0.1,6,0.01,15,10,0.075\n"
    rig = 'service = "evaporator"\n[fluids]\ntube = "R134a"'
    assert "assumed-state" not in warned(analyse(text, rig))
    unmetered = analyse(text, rig, columns={"flow_annulus": "none"})
    assert "expansion valve" in warned(unmetered)["assumed-state"]


def test_a_chillers_columns_are_known_by_their_fluids(analyse):
    text = (
        "Evaporating temperature (C),Glycol in (C),Glycol out (C),Glycol flow (kg/s)\n-5,8,3,0.2\n"
    )
    rig = 'service = "evaporator"\nphase_change = "shell"\n'
    (point,) = analyse(text, f'{rig}[fluids]\ntube = "MEG-30%"\nshell = "R134a"')["points"]
    duty = 0.2 * 5 * PropsSI("C", "T", 278.65, "P", 1e5, "INCOMP::MEG-30%")
    assert point["ua_w_k"] == pytest.approx(duty / log_mean(13, 8), rel=1e-3)


def test_a_volume_flow_without_a_density_is_not_called_unread(analyse):
    text = f"{WATER.replace('kg/s', 'L/min')}\n60,35,15,20,2\n"
    found = warned(analyse(text, f'{LIQUID}\n[fluids]\ntube = "R134a"'))
    assert "state p_tube" in found["missing-input"]


def test_hot_and_cold_swapped_between_unlike_streams(analyse):
    rig = f'{LIQUID}\n[fluids.tube]\nheat_capacity = "0.5 Btu/lb-F"'
    assert "swapped-sides" in warned(analyse(f"{WATER}\n15,25,60,50,0.1\n", rig))
    assert "swapped-sides" not in warned(analyse(f"{WATER}\n60,50,15,25,0.1\n", rig))


def test_readings_that_contradict_each_other_give_no_effectiveness(analyse):
    rows = ("60,50,15,25,0.1,0.1", "60,50,15,25,0.1,0.002", "60,50,15,58,0.1,0.015")
    found = analyse("\n".join((f"{WATER},Cold flow (kg/s)", *rows)))
    assert [x["effectiveness"] for x in found["points"]] == [
        pytest.approx(10 / 45, rel=1e-3),
        None,
        None,
    ]
    assert warned(found)["heat-balance"].startswith("Point 3:")


@pytest.mark.parametrize(
    ("times", "is_log"),
    [((62, 41, 31, 25), False), ((60,) * 4, False), ((10, 20, 30, 40), True), ((4, 3, 2, 1), True)],
)
def test_a_stopwatch_beside_a_bucket_is_no_clock(analyse, times, is_log):
    rows = [f"60,50,15,25,0.1,1.5,{time}" for time in times]
    text = "\n".join((f"{WATER},Collected (kg),Time (s)", *rows))
    if is_log:
        with pytest.raises(coilrig.CoilrigError, match="no steady window"):
            analyse(text)
    else:
        found = analyse(text)
        assert len(found["points"]) == 4
        assert "over = { column" in warned(found)["unused-column"]


def test_sensor_tags_and_symbols_in_headers(analyse):
    text = "Hot in T1,Temp T2,TT-3 Cold in,Cold out,T hot 1,Hot Water Flow Fhot (cc/s)\n"
    found = analyse(f"{text}60,50,15,25,55,100\n", columns={"t_hot_out": "T2"})
    (point,) = found["points"]
    assert point["ua_w_k"] == pytest.approx(0.0983 * 4181 * 10 / 35, rel=1e-3)
    assert [x["code"] for x in found["warnings"]].count("assumed-unit") == 1
    with pytest.raises(coilrig.CoilrigError, match="no column for"):
        analyse(f"{text}60,50,15,25,55,100\n")  # "T hot 1" is not T, h, o and a tag


def test_an_unsteady_file_is_not_told_to_take_a_window(analyse):
    rows = [f"{10 * i},{60 + i},50,15,25,0.1" for i in range(10)]
    rig = f'{LIQUID}\n[steady.limits]\nt_tube_in = {{ drift = "0.1 K/min", scatter = "0.1 K" }}'
    found = warned(analyse("\n".join((f"Time (s),{WATER}", *rows)), rig, each_file=True))
    assert "Cut the file" in found["unsteady"]


def test_a_film_far_below_a_clean_tubes_is_doubted_from_one_point(analyse):
    rig = f'{HEATER}\n[geometry]\ntube_inner_diameter = "10 mm"\ntube_outer_diameter = "12 mm"\n'
    rig += 'wall_conductivity = "380 W/m-K"\nlength = '
    text = "flow_tube,t_tube_in,t_tube_out,t_annulus_in\n0.1,20,40,100\n"
    # UA is 120 W/K, and Gnielinski's film about 6400 W/(m2 K): some 0.9 m of clean tube.
    assert "low-film" not in warned(analyse(text, f'{rig}"0.9 m"'))
    assert "low-film" in warned(analyse(text, f'{rig}"4 m"'))


def test_an_arrangement_as_it_is_usually_spelled():
    for text, pattern in (("Co-current", "parallel"), ("crossflow", "cross")):
        rig = parse_rig(f'id = "a"\n{LIQUID}\n[geometry]\narrangement = "{text}"')
        assert rig.geometry.arrangement == pattern
