"""The MAX31855 and MAX6675."""

import random

import pytest

from coilrig.emulator.instruments.linear_chips import EmulatedMax6675, EmulatedMax31855

CHIPS = {"max31855": EmulatedMax31855, "max6675": EmulatedMax6675}
HALF_A_STEP_K = 0.2  # of 0.25 K on the chip's own line, with ITS-90's 0.06 K
either = pytest.mark.parametrize("driver", CHIPS)


def plug(bench, driver, kind="K", keys=""):
    bench.spi_chips[17] = chip = CHIPS[driver](100.0, bench.clock, probe=kind)
    bench.wire(f"""
        [sources]
        chips = {{ driver = "{driver}" }}
        [channels.t_tube_in]
        source = "chips"
        pin = 17
        signal = "thermocouple"
        thermocouple = "{kind}"
        unit = "degC"
        {keys}
    """)
    return chip


def read(bench, after_s=2.0):
    return bench.read(after_s)["t_tube_in"]


@pytest.mark.parametrize(
    ("driver", "kind", "temperatures"),
    [
        ("max31855", "T", (-100, 0, 20, 40, 100, 300)),
        ("max31855", "K", (-100, 0, 20, 40, 100, 300)),
        ("max6675", "K", (10, 40, 100, 300)),
    ],
)
def test_the_chips_straight_line_is_undone(bench, driver, kind, temperatures):
    chip = plug(bench, driver, kind)
    for chip.celsius in temperatures:
        assert read(bench) == pytest.approx(chip.celsius, abs=HALF_A_STEP_K)


def test_uncorrected_a_type_t_at_100_degc_would_read_88(bench):
    chip = plug(bench, "max31855", "T")
    read(bench)
    assert chip._word >> 18 == 88 * 4  # 25 + 3.2865 mV / 52.18 uV/K


@pytest.mark.parametrize(
    ("kind", "microvolts_per_k", "at_25_mv", "at_200_mv"),  # from the NIST tables
    [("E", 76.373, 1.495, 13.421), ("J", 57.953, 1.277, 10.779), ("N", 36.256, 0.659, 5.913)],
)
def test_the_other_types(bench, kind, microvolts_per_k, at_25_mv, at_200_mv):
    quarters = round(4 * (25 + 1000 * (at_200_mv - at_25_mv) / microvolts_per_k))
    plug(bench, "max31855", kind)._convert = lambda: quarters << 18 | 0x190 << 4
    assert read(bench) == pytest.approx(200, abs=HALF_A_STEP_K)


def test_a_cold_chip_and_an_ice_bath(bench):
    chip = plug(bench, "max31855", "T", 'junction = "0 degC"')
    chip.bath_c, chip.junction_c = 0.0, -10.0
    assert read(bench) == pytest.approx(100, abs=HALF_A_STEP_K)


@either
def test_a_chip_that_was_just_powered_is_waited_for(bench, driver):
    plug(bench, driver)
    assert read(bench, after_s=0) == pytest.approx(100, abs=HALF_A_STEP_K)


@pytest.mark.parametrize(
    ("driver", "fault", "value", "expected"),
    [
        *((driver, "stuck_at", byte, "absent") for driver in CHIPS for byte in (0x00, 0xFF)),
        *((driver, "open", True, "open") for driver in CHIPS),
        ("max31855", "on_ground", True, "shorted"),
        ("max31855", "on_supply", True, "voltage-fault"),
        ("max31855", "junction_c", 127, "cold-junction"),
        ("max6675", "celsius", -20, "absent"),  # it shows 0, as a line held low does
    ],
)
def test_a_fault_is_named_and_ends_by_itself(bench, driver, fault, value, expected):
    chip = plug(bench, driver)
    read(bench)
    before = getattr(chip, fault)
    setattr(chip, fault, value)
    assert read(bench) == expected
    setattr(chip, fault, before)
    assert [read(bench) for _ in range(3)][-1] == pytest.approx(100, abs=HALF_A_STEP_K)


@either
def test_a_floating_data_line_gives_no_number(bench, driver):
    noise = random.Random(1)
    plug(bench, driver).exchange = lambda _: noise.randrange(256)
    assert {read(bench) for _ in range(30)} == {"garbled"}
