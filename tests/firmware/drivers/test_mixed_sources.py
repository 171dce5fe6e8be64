import pytest

from coilrig import shipped
from coilrig.emulator.instruments.ads1115 import EmulatedAds1115
from coilrig.emulator.instruments.max31856 import EmulatedMax31856
from coilrig.emulator.instruments.modbus import EmulatedModbusBus

TEMPERATURES = {"t_tube_in": 40.0, "t_tube_out": 30.0, "t_annulus_in": 20.0, "t_annulus_out": 28.0}
OTHERS = {
    "p_tube": 6.25,  # 1.2 V across 150 ohm is 8 mA
    "p_ambient": 85.0,
    "p_annulus": 300.0,  # 1.5 V behind the divider is 2.5 V
    "flow_annulus": 5.0,  # 37.5 Hz at 450 pulses a litre
    "flow_tube": 2.5,
    "distillate": "not-set",
}


def read_the_example(bench, select_pins):
    chips = map(EmulatedMax31856, TEMPERATURES.values())
    bench.spi_chips = dict(zip(select_pins, chips, strict=True))
    bench.i2c_chips = [EmulatedAds1115((1.2, 1.25, 0, 0))]
    bench.volts[26] = lambda _: 1.5
    bench.counters[14] = lambda seconds: (int(seconds * 37.5), int(seconds * 37.5) / 37.5)
    bench.uarts[0] = EmulatedModbusBus()
    bench.wire((shipped.EXAMPLES / "direct-sensors.toml").read_text(encoding="utf-8"), head="")
    bench.uarts[0].show(bench.rig.channels["flow_tube"].modbus, 2.5)
    return {
        name: raw if isinstance(raw, str) else bench.rig.channels[name].calibrate(raw)
        for name, raw in bench.read().items()
    }


def test_the_example_reads_every_kind_of_sensor_side_by_side(bench):
    assert read_the_example(bench, (17, 13, 12, 11)) == pytest.approx(
        TEMPERATURES | OTHERS, abs=1e-4
    )
    assert bench.took_ms < 450  # one after another they would take over 700 ms


def test_a_bus_that_cannot_be_opened_costs_only_its_own_channels(bench):
    lost = dict.fromkeys(TEMPERATURES, "bus-error")
    assert read_the_example(bench, (17, 13, 12, 99)) == pytest.approx(lost | OTHERS, abs=1e-4)
    assert bench.problems["thermocouples"].startswith("cannot open")
