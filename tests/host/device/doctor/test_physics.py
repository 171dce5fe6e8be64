import pytest

from coilrig.device.doctor.physics import physics_findings
from coilrig.logs import read_measurements
from coilrig.physics.services.catalogue import service_of
from coilrig.rig.fluids import read_fluid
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
    return findings(service, values, gauges)


def findings(service, values, gauges=(), changing="tube", tube="water"):
    fluids = {"tube": read_fluid(tube), "annulus": read_fluid("water")}
    every = physics_findings(service_of(service, changing), fluids, values, gauges)
    return [(each.code, *each.quantities) for each in every]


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
    assert findings("liquid", {}) == []


def test_no_published_point_is_found_at_fault():
    table = read_measurements(
        [EXAMPLES / "evaporator-2020-measured.csv"], load_rig("helical-evaporator")
    )
    assert len(table) == 33
    for row in range(len(table)):
        values = {name: column[row] for name, column in table.columns.items()}
        assert findings("evaporator", values) == []


STEAM_OUTSIDE = {"p_annulus": 200, "t_annulus_in": 120, "t_annulus_out": 121, "p_ambient": 85}
STEAM_OUTSIDE |= {"t_tube_in": 20, "t_tube_out": 110}


@pytest.mark.parametrize(
    "tube",
    [{"heat_capacity": "2 kJ/(kg K)"}, pytest.param("air", marks=pytest.mark.extended)],
)
def test_oil_or_air_may_be_hotter_than_water_could(tube):
    values = STEAM_OUTSIDE | {"p_tube": 90}
    assert findings("condenser", values, changing="annulus", tube=tube) == []
    assert findings("condenser", values, changing="annulus") == [("gauge-as-absolute", "p_tube")]
    below_zero = findings("condenser", values | {"p_tube": -3}, changing="annulus", tube=tube)
    assert below_zero == [("gauge-as-absolute", "p_tube")]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"p_annulus": 115}, [("gauge-as-absolute", "p_annulus")]),
        ({"t_tube_in": 110, "t_tube_out": 20}, [("swapped", "t_tube_in", "t_tube_out")]),
    ],
)
def test_steam_outside_the_tube(changes, expected):
    assert findings("condenser", STEAM_OUTSIDE | changes, changing="annulus") == expected
