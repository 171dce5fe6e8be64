import json
from dataclasses import replace

import pytest

from coilrig.bundle.building import Coefficients, build_bundle, with_coefficients
from coilrig.bundle.laws import OverallCoefficients
from coilrig.device.results import read_fit
from coilrig.errors import CoilrigError
from coilrig.rig.loader import PRESETS, load_rig
from coilrig_core import flags
from coilrig_core.bundle import MAX_SIZE, Bundle
from tests.shared.online_device import CHECK_POINT, Device, rig_like

FIT = Coefficients(1.7, 0.69, 0.33, 1.1, (7000.0, 23000.0), "joint")
OVERALL = OverallCoefficients(4e-3, 1e-3, 8e-4, 0.8, {"flow_tube": (0.02, 0.06)})


@pytest.mark.parametrize("preset", PRESETS)
def test_swapping_the_correlation_is_the_same_as_building_afresh(preset):
    rig = load_rig(preset)
    law = FIT if rig.model.annulus.film else OVERALL
    assert with_coefficients(build_bundle(rig), law) == build_bundle(rig, law)
    assert len(build_bundle(rig, law)) < MAX_SIZE - 2000  # room for more channels and limits


def test_a_law_leaves_nothing_of_the_one_before():
    rig = load_rig("steam-heater")
    data = build_bundle(rig, replace(FIT, annulus=(9e3, 0.0, 0.0), fouling=1e-4))
    for law in (OVERALL, FIT):
        data = with_coefficients(data, law)
        assert Bundle(data).meta == Bundle(build_bundle(rig, law)).meta


@pytest.mark.parametrize(
    ("preset", "law", "cure"),
    [("unknown-bench", FIT, "push the overall fit"), ("double-pipe", OVERALL, "add --rig")],
)
def test_a_law_that_the_bundle_cannot_use_is_refused(preset, law, cure):
    with pytest.raises(CoilrigError, match=cure):
        with_coefficients(build_bundle(load_rig(preset)), law)


@pytest.mark.parametrize(
    "edit",
    [
        ("[method]", '[method]\nduty = "tube"'),
        ("[method]", '[method]\nzone_film = "xin-ebadian"'),
        (
            "[geometry]",
            '[fluids]\nannulus = { heat_capacity = "3500 J/(kg K)", density = "1 kg/L", '
            'viscosity = "2 cP", conductivity = "0.5 W/(m K)" }\n[geometry]',
        ),
        ("[channels.flow_annulus]", '[channels.flow_annulus]\nmeter_at = "outlet"'),
    ],
)
def test_what_the_first_services_would_get_wrong_names_a_service_that_they_lack(edit):
    assert Bundle(build_bundle(rig_like("helical-condenser"))).meta["service"] == "condenser"
    changed = Bundle(build_bundle(rig_like("helical-condenser", edit)))
    assert changed.meta["service"] == "general.condenser"


def test_a_gauge_pressure_without_an_ambient_is_an_error():
    rig = rig_like("helical-condenser", ('source = "daq"\nchannel = 106\n', ""))
    with pytest.raises(CoilrigError, match="p_ambient for the gauge pressure p_tube"):
        build_bundle(rig)


@pytest.mark.parametrize(
    ("limit", "inside", "outside"),
    [
        ('{ low = "4 L/min", hysteresis = "0.1 L/min" }', 0.0666, 0.0665),  # 0.06658 kg/s
        ('{ high = "300 kg/h", hysteresis = "1 L/h" }', 0.0833, 0.0834),
    ],
)
def test_a_flow_limit_holds_in_the_unit_it_was_written_in(limit, inside, outside):
    edit = ("# limits.t_annulus_out", f"limits.flow_annulus = {limit}\n#")
    device = Device(rig_like("helical-condenser", edit))
    for flow, alarms in ((inside, 0), (outside, flags.limit_alarm("flow_annulus"))):
        device.show(CHECK_POINT | {"flow_annulus": flow})
        assert device.monitor.alarms == alarms


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_result_is_read_as_a_shell_saved_it(tmp_path, encoding):
    result = {
        "format": 1,
        "correlation": {"a": 1.5, "b": 0.7, "c": 0.3, "re_range": [5e3, 2e4]},
        "rig": {"text": load_rig("double-pipe").text},
    }
    (tmp_path / "result.json").write_text(json.dumps(result), encoding=encoding)
    coefficients, rig, _ = read_fit(tmp_path)
    assert (coefficients.a, rig.id) == (1.5, "double-pipe")


@pytest.mark.parametrize("content", [b"", b"[]", b"a,b\n1,2", b'{"format": 1}', b"\xff\xfe\x00"])
def test_what_is_not_a_result_says_so(tmp_path, content):
    (tmp_path / "x.json").write_bytes(content)
    with pytest.raises(CoilrigError, match="coilrig analyze"):
        read_fit(tmp_path / "x.json")
