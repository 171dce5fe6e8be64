import pytest

from coilrig.emulator.instruments.ads1115 import EmulatedAds1115

LOOP_AND_VOLTS = """
    [sources]
    adc = { driver = "ads1115", address = 0x49, rate = %d }
    [channels.p_tube]
    source = "adc"
    channel = 2
    signal = "current"
    shunt_ohm = 150
    unit = "kPa"
    span = { signal = [4, 20], value = [0, 25] }
    [channels.p_annulus]
    source = "adc"
    channel = 0
    signal = "voltage"
    divider = 0.6
    unit = "kPa"
    span = { signal = [0.5, 4.5], value = [0, 600] }
"""
MILLIVOLTS = """
    [sources]
    adc = { driver = "ads1115", address = 0x49 }
    [channels.p_tube]
    source = "adc"
    channel = 1
    minus = 3
    signal = "voltage"
    unit = "kPa"
    span = { signal = [-0.1, 0.1], value = [0, 25] }
"""
GOOD = pytest.approx({"p_tube": 12.0, "p_annulus": 2.5})


@pytest.fixture
def chip(bench):
    bench.i2c_chips = [EmulatedAds1115((1.5, 0.0, 1.8, 0.0), address=0x49, clock=bench.clock)]
    return bench.i2c_chips[0]


@pytest.mark.parametrize("rate", [8, 128, 860])
def test_reads_a_loop_and_a_divided_voltage_from_a_slow_chip(bench, chip, rate):
    bench.wire(LOOP_AND_VOLTS % rate)
    assert bench.read() == GOOD
    assert chip.registers[0] == 12000  # 1.5 V in steps of 125 uV


def test_writes_the_configuration_word_of_the_data_sheet(bench, chip):
    bench.wire(LOOP_AND_VOLTS % 128)
    bench.read()
    assert chip.registers[1] & ~0x0008 == 0xC383  # but for the idle comparator's polarity


def test_a_small_differential_signal_gets_the_finest_range_and_keeps_its_sign(bench, chip):
    chip.volts = [0, 1.0, 0, 1.0 + 7.8125e-6 * 6401]
    bench.wire(MILLIVOLTS)
    assert bench.read()["p_tube"] == pytest.approx(-7.8125e-6 * 6401, abs=1e-9)


@pytest.mark.parametrize("volts", [0.7, 1.3])
def test_a_clipped_result_is_an_overload(bench, chip, volts):
    chip.volts = [0, volts, 0, 1.0]
    bench.wire(MILLIVOLTS)
    assert bench.read() == {"p_tube": "overload"}


def test_an_input_above_the_supply_costs_only_its_own_channel(bench, chip):
    chip.volts[0] = 5.0
    bench.wire(LOOP_AND_VOLTS % 128)
    assert bench.read() == pytest.approx({"p_tube": 12.0, "p_annulus": "overload"})


@pytest.mark.parametrize(("fault", "expected"), [("present", "absent"), ("hung", "silent")])
def test_a_lost_chip_is_named_and_comes_back(bench, chip, fault, expected):
    bench.wire(LOOP_AND_VOLTS % 128)
    bench.read()
    setattr(chip, fault, not getattr(chip, fault))
    assert bench.read() == {"p_tube": expected, "p_annulus": expected}
    setattr(chip, fault, not getattr(chip, fault))
    assert bench.read() == GOOD


def test_a_conversion_left_from_before_is_not_taken_for_the_next_channel(bench, chip):
    bench.wire(LOOP_AND_VOLTS % 8)
    for byte in (1, 0xC3, 0x03):  # A0 at 8 a second, begun just before a restart of the board
        chip.write_byte(byte)
    assert bench.read(after_s=0) == GOOD


def test_a_brown_out_during_a_conversion_is_not_zero_volts(bench, chip):
    bench.wire(LOOP_AND_VOLTS % 8)
    start = chip.start

    def start_after_a_brown_out():
        if bench.seconds > 2.05:
            chip.brown_out()
            chip.start = start
        return start()

    chip.start = start_after_a_brown_out
    assert bench.read() == pytest.approx({"p_tube": "reset", "p_annulus": 2.5})
    assert bench.read() == GOOD


def test_a_chip_left_in_continuous_mode_is_brought_back(bench, chip):
    bench.wire(LOOP_AND_VOLTS % 128)
    for byte in (1, 0x52, 0x03):  # A1, converting for ever at 8 a second
        chip.write_byte(byte)
    assert [bench.read(), bench.read()] == [GOOD, GOOD]


def test_a_ratiometric_transducer_reads_the_same_on_any_good_supply(bench, chip):
    bench.wire(LOOP_AND_VOLTS % 128 + "supply = { channel = 3, divider = 0.6 }")
    for supply_v, expected in ((5.0, 2.5), (4.6, 2.5), (5.25, 2.5), (0.0, "supply")):
        chip.volts[0], chip.volts[3] = 0.6 * supply_v / 2, 0.6 * supply_v
        assert bench.read() == pytest.approx({"p_tube": 12.0, "p_annulus": expected}, abs=3e-4)


@pytest.mark.parametrize(
    ("ohms", "expected"), [(10000, 25.0), (3588, 50.0), (1e9, "open"), (0, "shorted")]
)
def test_a_thermistor_in_a_divider_on_the_chips_own_supply(bench, chip, ohms, expected):
    chip.volts = [3.28 * ohms / (ohms + 4700), 0, 0, 3.28]
    bench.wire("""
        [sources]
        adc = { driver = "ads1115", address = 0x49 }
        [channels.t_tube_in]
        source = "adc"
        channel = 0
        signal = "thermistor"
        thermistor = { r25_ohm = 10000, beta_k = 3950 }
        series_ohm = 4700
        supply = { channel = 3, nominal_v = 3.3 }
        unit = "degC"
    """)
    assert bench.read() == pytest.approx({"t_tube_in": expected}, abs=0.01)
