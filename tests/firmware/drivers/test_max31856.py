import pytest

from coilrig.emulator.instruments.max31856 import EmulatedMax31856


def plug(bench, keys="", kind="T"):
    chip = EmulatedMax31856(100.0, probe=kind, clock=bench.clock)
    bench.spi_chips = {17: chip, 13: EmulatedMax31856(25.0, clock=bench.clock)}
    bench.wire(f"""
        [sources]
        chips = {{ driver = "max31856"{keys} }}
        [channels.t_tube_in]
        source = "chips"
        pin = 17
        signal = "thermocouple"
        thermocouple = "{kind}"
        unit = "degC"
        [channels.t_tube_out]
        source = "chips"
        pin = 13
        signal = "thermocouple"
        thermocouple = "T"
        unit = "degC"
    """)
    return chip


def first(bench):
    """The first channel, while the second must carry on."""
    sample = bench.read()
    assert sample["t_tube_out"] == 25.0
    return sample["t_tube_in"]


def test_reads_the_codes_in_the_data_sheet(bench):
    chip = plug(bench, kind="K")
    for code, celsius in (
        ("064F00", 100.9375),
        ("019000", 25),
        ("FFFF00", -0.0625),
        ("FFF000", -1),
        ("3E8000", 1000),
    ):
        chip.celsius = celsius
        assert first(bench) == celsius
        assert chip.registers[0x0C:0x0F] == bytes.fromhex(code)


@pytest.mark.parametrize(
    ("keys", "cr0", "cr1"),
    [
        ("", 0x11, 0x07),
        (", mains_hz = 60, averages = 16", 0x10, 0x47),
        (", averages = 4", 0x11, 0x27),
    ],
)
def test_sets_the_chip_up_and_outwaits_its_slowest_conversion(bench, keys, cr0, cr1):
    chip = plug(bench, keys)
    assert first(bench) == 100.0
    assert list(chip.registers[:2]) == [cr0, cr1]


@pytest.mark.parametrize("byte", [0x00, 0xFF])
@pytest.mark.parametrize("from_the_start", [True, False])
def test_a_chip_that_returns_one_byte_is_absent_not_at_zero_degrees(bench, byte, from_the_start):
    chip = plug(bench)
    if not from_the_start:
        assert first(bench) == 100.0
    chip.stuck_at = byte
    assert [first(bench), first(bench)] == ["absent", "absent"]
    assert f"0x{byte:02X}" in bench.problems["chips"]
    chip.stuck_at = None
    chip.brown_out()
    assert first(bench) == 100.0
    assert not bench.problems["chips"]


def test_a_chip_that_fell_back_to_type_k_is_set_up_again(bench):
    chip = plug(bench)
    first(bench)
    chip.brown_out()
    assert [first(bench), first(bench)] == ["reset", 100.0]


def test_a_brown_out_during_the_conversion_gives_no_number(bench):
    chip = plug(bench)
    select, began = chip.select, bench.seconds + 2.1

    def select_after_a_brown_out(selected):
        if bench.seconds > began:
            chip.brown_out()
            chip.select = select
        select(selected)

    chip.select = select_after_a_brown_out
    assert [first(bench), first(bench)] == ["reset", 100.0]


def test_an_open_thermocouple_must_prove_itself_before_it_counts_again(bench):
    chip = plug(bench)
    chip.open = True
    assert first(bench) == "open"
    chip.open = False
    assert [first(bench) for _ in range(3)] == ["suspect", "suspect", 100.0]


@pytest.mark.parametrize(
    ("attribute", "value", "expected"),
    [
        ("over_voltage", True, "voltage-fault"),
        ("junction_c", 126.0, "cold-junction"),
        ("celsius", 450.0, "overload"),
    ],
)
def test_a_flagged_result_is_never_a_number(bench, attribute, value, expected):
    chip = plug(bench)
    first(bench)
    healthy = getattr(chip, attribute)
    setattr(chip, attribute, value)
    assert [first(bench), first(bench)] == [expected, expected]
    setattr(chip, attribute, healthy)
    chip.celsius = 60.0
    assert first(bench) == 60.0


def test_a_bit_flipped_on_the_wire_is_noticed(bench):
    chip = plug(bench)
    exchange = chip.exchange

    def flip_once(byte):
        reply = exchange(byte)
        if reply != 0x06:  # the high byte of 100 degC
            return reply
        chip.exchange = exchange
        return 0x07

    chip.exchange = flip_once
    assert [first(bench), first(bench)] == ["garbled", 100.0]


@pytest.mark.parametrize("bath_c", [0, -10, 50])
def test_a_reference_junction_outside_the_chip(bench, bath_c):
    bench.spi_chips[17] = chip = EmulatedMax31856(80.0, clock=bench.clock)
    chip.bath_c = bath_c
    bench.wire(f"""
        [sources]
        chips = {{ driver = "max31856" }}
        [channels.t_tube_in]
        source = "chips"
        pin = 17
        signal = "thermocouple"
        thermocouple = "T"
        junction = "{bath_c} degC"
        unit = "degC"
    """)
    assert [bench.read(), bench.read()] == [{"t_tube_in": 80.0}] * 2
