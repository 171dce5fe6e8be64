import pytest

from coilrig.emulator.instruments.max31865 import EmulatedMax31865
from coilrig.emulator.instruments.resistors import Rtd
from coilrig_fw.drivers.max31865 import celsius

HALF_A_STEP_K = 0.02


def plug(bench, keys="reference_ohm = 430", **module):
    chip = EmulatedMax31865(100.0, bench.clock, **module)
    bench.spi_chips = {17: chip, 13: EmulatedMax31865(0.0, bench.clock, reference_ohm=400)}
    common = 'source = "chips", signal = "rtd", unit = "degC"'
    bench.wire(f"""
        [sources]
        chips = {{ driver = "max31865" }}
        [channels]
        t_tube_in = {{ {common}, pin = 17, {keys} }}
        t_tube_out = {{ {common}, pin = 13, reference_ohm = 400 }}
    """)
    return chip


def first(bench):
    """The first channel, while the second must carry on."""
    sample = bench.read()
    assert sample["t_tube_out"] == pytest.approx(0.0, abs=1e-6)
    return sample["t_tube_in"]


@pytest.mark.parametrize(
    ("ohms", "expected"),
    [(18.52, -200), (60.26, -100), (100, 0), (138.51, 100), (247.09, 400), (390.48, 850)],
)
def test_the_curve_is_that_of_iec_60751(ohms, expected):
    assert celsius(ohms / 100) == pytest.approx(expected, abs=0.015)  # the table's last digit


def test_reads_the_codes_in_the_data_sheet(bench):
    chip = plug(bench, "reference_ohm = 400")
    for code, expected in ((0x81FE, 275), (0x9E24, 400), (0xBE64, 550)):
        chip._code = lambda _, code=code: code >> 1
        assert first(bench) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    ("wired", "stated", "expected"), [(4, 4, 100.0), (3, 3, 100.0), (2, 2, 102.64), (3, 2, 101.32)]
)
def test_leads_count_as_the_wiring_makes_them(bench, wired, stated, expected):
    plug(bench, f"reference_ohm = 430, wires = {stated}", wires=wired, rtd=Rtd(lead_ohm=0.5))
    assert first(bench) == pytest.approx(expected, abs=HALF_A_STEP_K + 0.01)  # at 0.379 ohm/K


def test_a_pt1000_has_time_to_settle_and_no_current_between_samples(bench):
    chip = plug(bench, "reference_ohm = 4300, r0_ohm = 1000", rtd=Rtd(1000), reference_ohm=4300)
    assert [first(bench), first(bench)] == pytest.approx([100.0] * 2, abs=HALF_A_STEP_K)
    assert 0.15 < chip.biased_s < 0.25


@pytest.mark.parametrize(
    ("fault", "value", "expected"),
    [
        ("stuck_at", 0x00, "absent"),
        ("stuck_at", 0xFF, "absent"),
        ("open", True, "open"),
        ("shorted", True, "shorted"),
        ("grounded", True, "shorted"),
        ("over_voltage", True, "voltage-fault"),
    ],
)
def test_a_fault_is_named_and_ends_by_itself(bench, fault, value, expected):
    chip = plug(bench)
    first(bench)
    before = getattr(chip, fault)
    setattr(chip, fault, value)
    assert [first(bench), first(bench)] == [expected] * 2
    setattr(chip, fault, before)
    assert [first(bench) for _ in range(3)][-1] == pytest.approx(100.0, abs=HALF_A_STEP_K)


@pytest.mark.parametrize("after_s", [0.005, 0.025, 0.06])
def test_a_chip_that_was_just_powered_gives_no_number(bench, after_s):
    chip = plug(bench)
    select = chip.select

    def select_after_a_brown_out(selected):
        if bench.seconds > 2 + after_s:
            chip.brown_out()
            chip.select = select
        select(selected)

    chip.select = select_after_a_brown_out
    assert first(bench) == "reset"
    assert first(bench) == pytest.approx(100.0, abs=HALF_A_STEP_K)
