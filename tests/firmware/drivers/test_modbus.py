import pytest

from coilrig.emulator.instruments.modbus import EmulatedModbusBus

METERS = """
    [sources]
    bus = { driver = "modbus" }
    [channels]
    flow_tube = { source = "bus", unit = "kg/h", modbus = { meter = 1, address = 0 } }
    t_tube_in = { source = "bus", unit = "degC", modbus = { meter = 1, address = 2 } }
    flow_annulus = { source = "bus", unit = "L/min", modbus = { meter = 7, address = 0 } }
"""
GOOD = {"flow_tube": 12.5, "t_tube_in": 40.25, "flow_annulus": 5.5}


@pytest.fixture
def bus(bench):
    bus = bench.uarts[0] = EmulatedModbusBus()
    bench.wire(METERS)
    for name, value in GOOD.items():
        bus.show(bench.rig.channels[name].modbus, value)
    return bus


@pytest.mark.parametrize("echo", [False, True])
@pytest.mark.parametrize("stray_zeros", [False, True])
def test_reads_through_an_adapters_echo_and_a_floating_line(bench, bus, echo, stray_zeros):
    bus.echo, bus.stray_zeros = echo, stray_zeros
    assert [bench.read(), bench.read()] == [GOOD, GOOD]


@pytest.mark.parametrize("echo", [False, True])
def test_a_silent_meter_costs_one_timeout_and_only_its_own_channels(bench, bus, echo):
    bus.echo, bus.silent = echo, {1}
    assert bench.read() == GOOD | {"flow_tube": "silent", "t_tube_in": "silent"}
    assert bench.took_ms < 600  # of the simulated clock
    bus.silent = set()
    assert bench.read() == GOOD


def test_a_bad_crc_is_garbled(bench, bus):
    bus.corrupt = True
    assert set(bench.read().values()) == {"garbled"}
    bus.corrupt = False
    assert bench.read() == GOOD


def test_an_exception_costs_one_channel(bench, bus):
    del bus.meters[1]["holding", 0]
    assert bench.read() == GOOD | {"flow_tube": "refused"}
    assert "exception 2" in bench.problems["bus"]


def test_low_word_first_read_as_high_word_first_is_no_number(bench, bus):
    place = bench.rig.channels["flow_tube"].modbus
    bus.show(place.model_copy(update={"order": "CDAB"}), 123.456)
    assert bench.read() == GOOD | {"flow_tube": "garbled"}
    assert "0xE97942F6 as ABCD" in bench.problems["bus"]


@pytest.mark.parametrize("value", [float("nan"), float("inf")])
def test_a_meter_that_shows_no_number(bench, bus, value):
    bus.show(bench.rig.channels["flow_tube"].modbus, value)
    assert bench.read() == GOOD | {"flow_tube": "garbled"}


def test_a_late_reply_is_not_taken_for_the_next_register(bench, bus):
    due = []

    class Slow:
        def feed(self, data):
            if data:
                due.append((bench.seconds + 0.7 * (data[0] == 1), bus.feed(data)))
                due.sort()
            return due.pop(0)[1] if due and bench.seconds >= due[0][0] else b""

    bench.uarts[0] = Slow()
    for _ in range(8):
        assert bench.read(0.1) == GOOD | {"flow_tube": "silent", "t_tube_in": "silent"}


def test_a_line_that_is_never_quiet(bench, bus):
    class Babbling:
        def feed(self, data):
            return b"\x01\x03\x04\x55"

    bench.uarts[0] = Babbling()
    assert set(bench.read().values()) == {"garbled"}
    bench.uarts[0] = bus
    assert bench.read() == GOOD
