import pytest

from coilrig.device.doctor.physics import physics_findings
from coilrig.logs import read_measurements
from coilrig.rig.loader import load_rig
from coilrig.shipped import EXAMPLES

KEYS = ("p_tube", "t_tube_in", "t_tube_out", "t_annulus_in", "t_annulus_out")
# Water boils at 40.0 degC under 7.384 kPa, 61.6 degC under 21.5 kPa and 120.2 degC under 200 kPa.
POINTS = {
    "vacuum": ("condenser", (7.384, 41, 30, 20, 23)),
    "pressure": ("condenser", (200, 121, 115, 20, 45)),
    "evaporator": ("evaporator", (21.5, 31, 64, 79.5, 76.5)),
    "hot tube": ("liquid", (150, 70, 55, 15, 25)),
    "cold tube": ("liquid", (150, 15, 25, 70, 55)),
}


def found(point, gauges=(), **changes):
    service, numbers = POINTS[point]
    values = dict(zip(KEYS, numbers, strict=True)) | {"p_ambient": 85.0} | changes
    return [(each.code, *each.quantities) for each in physics_findings(service, values, gauges)]


@pytest.mark.parametrize("point", POINTS)
@pytest.mark.parametrize("side", ["tube", "annulus"])
def test_either_pair_swapped_in_every_service(point, side):
    assert found(point) == []
    values = dict(zip(KEYS, POINTS[point][1], strict=True))
    inlet, outlet = f"t_{side}_in", f"t_{side}_out"
    swapped = found(point, **{inlet: values[outlet], outlet: values[inlet]})
    assert swapped == [("swapped", inlet, outlet)]


@pytest.mark.parametrize("point", ["vacuum", "pressure", "evaporator"])
def test_a_gauge_taken_as_absolute(point):
    assert found(point, p_tube=POINTS[point][1][0] - 85) == [("gauge-as-absolute", "p_tube")]


@pytest.mark.parametrize("point", ["vacuum", "pressure", "evaporator"])
def test_an_absolute_sensor_taken_as_gauge(point):
    wrong = found(point, ["p_tube"], p_tube=POINTS[point][1][0] + 85)
    assert wrong == [("absolute-as-gauge", "p_tube")]


def test_a_pressure_that_neither_reading_explains():
    assert found("vacuum", p_tube=900) == [("pressure-conflict", "p_tube")]


def test_a_barometer_in_the_wrong_unit():
    assert found("vacuum", p_ambient=1013) == [("ambient-pressure", "p_ambient")]


def test_an_idle_rig_and_missing_readings_raise_no_false_alarm():
    assert found("vacuum", **dict(zip(KEYS, (85, 21.2, 21.0, 20.9, 20.8), strict=True))) == []
    assert list(physics_findings("liquid", {}, ())) == []


def test_no_published_point_is_found_at_fault():
    table = read_measurements(
        [EXAMPLES / "evaporator-2020-measured.csv"], load_rig("helical-evaporator")
    )
    assert len(table) == 33
    for row in range(len(table)):
        values = {name: column[row] for name, column in table.columns.items()}
        assert list(physics_findings("evaporator", values, ())) == []
