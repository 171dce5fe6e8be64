import pytest

from coilrig.device.doctor.findings import ChannelState
from coilrig.device.doctor.sensors import sensor_findings
from coilrig.rig.loader import parse_rig
from tools.pico import thermometers


@pytest.mark.parametrize("rig", [None, parse_rig(thermometers.RIG)], ids=["guessed", "by rig"])
@pytest.mark.parametrize(
    ("quantity", "signal", "status", "said", "advice"),
    [
        ("t_tube_in", "thermocouple", "absent", "every byte reads 0x00", "CS, SCK"),
        ("t_tube_out", "rtd", "absent", "every byte reads 0xFF", "CS, SCK"),
        ("t_tube_out", "rtd", "open", "", "RTD is broken"),
        ("t_tube_out", "rtd", "shorted", "fault register 0x18", "leads touch"),
        ("t_annulus_out", "value", "absent", "found 28ff 28fe", "`rom`"),
        ("t_annulus_in", "value", "silent", "the probe does not convert", "three wires"),
        ("p_tube", "voltage", "supply", "its supply is 0.02 V", "nominal_v"),
        ("flow_annulus", "frequency", "overload", "too fast for the debounce time", "debounce"),
    ],
)
def test_each_sensors_fault_has_its_own_cure(rig, quantity, signal, status, said, advice):
    channel = ChannelState(quantity, signal, status, None, "", None, "", None, "")
    (finding,) = sensor_findings([channel], {"source": f"{quantity}: {said}"}, rig)
    assert said in finding.message
    assert advice in finding.advice
