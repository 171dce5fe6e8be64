import pytest

import coilrig
from coilrig.rig.loader import parse_rig
from tests.host.analysis.campaigns import log_mean

PIPE = '[geometry]\ntube_inner_diameter = "9 mm"\ntube_outer_diameter = "12 mm"\nlength = "3 m"\n'
OWN = "t_tube_in,t_tube_out,t_annulus_in,t_annulus_out,flow_tube,flow_annulus"
ROW = "60,42.45,18,22.38,0.05,0.2"
UNITS = ("C", "C", "C", "C", "kg/s", "kg/s")


@pytest.fixture
def analyse(tmp_path):
    def analysed(text, top="", service="liquid", **read):
        (tmp_path / "table.csv").write_text(text)
        rig = parse_rig(f'id = "a"\nservice = "{service}"\n{top}\n{PIPE}')
        return coilrig.analyze(rig, tmp_path / "table.csv", read=read)

    return analysed


def codes(analysis):
    return {entry["code"] for entry in analysis["warnings"]}


@pytest.mark.parametrize(
    "names",
    [
        "T.hot.in,T.hot.out,T.cold.in,T.cold.out,m_hot,m_cold",
        "Thi,Tho,Tci,Tco,mh,mc",
        "Hot Water Inlet Temp,Hot Water Outlet Temp,Cold Water Inlet Temp,Cold Water Outlet Temp,"
        "Hot Water Flow Rate,Cold Water Flow Rate",
        "Tube-side inlet,Tube-side outlet,t_shell_in,Shell out,Tube flowrate,flow_shell",
    ],
)
def test_columns_are_found_by_a_labs_own_words(analyse, names):
    header = ",".join(
        f"{name} ({unit})" for name, unit in zip(names.split(","), UNITS, strict=True)
    )
    (point,) = analyse(f"{header},Q hot (W),pH\n{ROW},3668,7\n", 'hot = "tube"')["points"]
    assert [point[name] for name in OWN.split(",")] == [*map(float, ROW.split(","))]


def test_hot_and_cold_need_the_rig_file_to_say_which_side_is_hot(analyse):
    text = f"Hot in (C),Hot out (C),Cold in (C),Cold out (C),m_hot (kg/s),m_cold (kg/s)\n{ROW}\n"
    with pytest.raises(coilrig.CoilrigError, match='hot = "tube" or hot = "annulus"'):
        analyse(text)
    assert analyse(text, 'hot = "shell"')["points"][0]["flow_annulus"] == 0.05


def test_a_flow_known_only_by_its_words_must_state_its_unit(analyse):
    with pytest.raises(coilrig.CoilrigError, match="states no unit"):
        analyse(f"{OWN.replace('flow_tube', 'Hot flow')}\n{ROW}\n", 'hot = "tube"')


def test_steam_and_water_are_told_apart_on_a_heater(analyse):
    header = "Water Flowrate (kg/s),House Steam Pressure (kPa),Steam Pressure (kPa),"
    header += "Inlet Water Temperature (C),Outlet Water Temperature (C)"
    analysis = analyse(f"{header}\n0.1,500,200,20,40\n", 'phase_change = "shell"', "condenser")
    assert analysis["points"][0]["t_sat_c"] == pytest.approx(120.21, abs=0.005)


def test_a_column_that_may_be_the_missing_flow_is_pointed_out(analyse):
    text = f"{OWN.replace('flow_annulus', 'FT-2 (kg/s)')}\n{ROW}\n"
    assert "unused-column" in codes(analyse(text))
    assert "unused-column" not in codes(analyse(text, columns={"flow_shell": "none"}))
    assert analyse(text, columns={"flow_shell": "FT-2"})["points"][0]["flow_annulus"] == 0.2


def test_a_column_may_give_each_rows_arrangement(analyse):
    rows = [f"{label},{ROW}" for label in ("Co-current", "", "Counter flow")]
    points = analyse("\n".join([f"Set-up,{OWN}", *rows]))["points"]
    parallel, counter = log_mean(42, 42.45 - 22.38), log_mean(60 - 22.38, 42.45 - 18)
    assert [point["lmtd_k"] for point in points] == pytest.approx([parallel, parallel, counter])


def test_no_constant_is_advised_for_an_outlet_and_one_that_is_given_is_flagged(analyse):
    text = "t_tube_in,t_annulus_in,t_annulus_out,flow_annulus\n60,18,22.38,0.2\n"
    with pytest.raises(coilrig.CoilrigError, match="no constant can stand") as caught:
        analyse(text)
    assert '--constant "t_tube_out' not in str(caught.value)
    assert "stated-outlet" in codes(analyse(text, constants={"t_tube_out": "42 degC"}))


def test_two_wall_thermometers_do_not_stop_a_file_from_being_read(analyse):
    analysis = analyse(f"{OWN},t_wall,Wall temperature (C)\n{ROW},30,31\n")
    assert "ambiguous-column" in codes(analysis)
