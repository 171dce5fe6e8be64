import random

import pytest

from coilrig.emulator.instruments.agilent34970a import XOFF, XON, Emulated34970A
from coilrig.emulator.instruments.max31856 import EmulatedMax31856

# Not in channel order, as the instrument will scan them.
SCAN = """
    [sources]
    daq = { driver = "34970a" }
    [channels.flow_annulus]
    source = "daq"
    channel = 121
    signal = "current"
    unit = "L/min"
    polynomial = [0, 1]
    [channels.t_tube_in]
    source = "daq"
    channel = 203
    signal = "thermocouple"
    thermocouple = "K"
    unit = "degC"
    [channels.t_tube_out]
    source = "daq"
    channel = 102
    signal = "thermocouple"
    thermocouple = "T"
    unit = "degC"
    [channels.p_tube]
    source = "daq"
    channel = 101
    signal = "voltage"
    unit = "kPa"
    polynomial = [0, 1]
    [channels.flow_tube]
    source = "daq"
    channel = 106
    signal = "frequency"
    unit = "L/min"
    polynomial = [0, 1]
"""
SIGNALS = {121: 0.012, 203: 140.5, 102: 100.0, 101: -1.25, 106: 7.5}
GOOD = {"flow_annulus": 12.0, "t_tube_in": 140.5, "t_tube_out": 100.0, "p_tube": -1.25}
GOOD["flow_tube"] = 7.5


class Cable:
    """Lets a test change what the instrument sends."""

    def __init__(self, instrument, change):
        self.feed = lambda data: change(instrument.feed(data))


def plug(bench, signals=SIGNALS, **options):
    daq = Emulated34970A(lambda: signals, probes={102: "T", 203: "K"}, **options)
    bench.uarts[1] = daq
    bench.wire(SCAN)
    return daq


def good(**except_for):
    return pytest.approx(GOOD | except_for)


def all_are(name):
    return dict.fromkeys(GOOD, name)


def test_reads_every_kind_of_signal_with_one_scan_a_sample(bench):
    daq = plug(bench)
    assert [bench.read(), bench.read()] == [good(), good()]
    assert (daq.mainframe.scans, daq.mainframe.errors, bench.problems) == (2, [], {"daq": ""})


def test_takes_over_an_instrument_left_in_any_state(bench):
    daq = plug(bench)
    daq.feed(b"SYST:REM\nCONF:TEMP TC,J,(@101:110)\nUNIT:TEMP F,(@101:110)\nTRIG:SOUR BUS\n")
    daq.feed(b"FORM:READ:TIME ON\n" + b"NONSENSE\n" * 12 + b"CONF:VO")
    assert bench.read() == good()


def test_an_open_thermocouple_that_touches_now_and_then_gives_no_number(bench):
    daq = plug(bench)
    for _ in range(2):
        daq.open_thermocouple(102)
        assert bench.read() == good(t_tube_out="open")
        daq.mend_thermocouple(102)
        assert [bench.read(), bench.read()] == [good(t_tube_out="suspect")] * 2
    assert bench.read() == good()


@pytest.mark.parametrize("amperes", [0.5, -0.5])
def test_overload_of_either_sign(bench, amperes):
    plug(bench, SIGNALS | {121: amperes})
    assert bench.read() == good(flow_annulus="overload")


def test_a_frequency_too_low_to_count_is_not_zero_flow(bench):
    plug(bench, SIGNALS | {106: 2.0})
    assert bench.read() == good(flow_tube="under-range")


def test_a_missing_card_costs_only_its_channels_and_is_looked_for_again(bench):
    slots = {1}
    plug(bench, slots=slots)
    assert bench.read() == good(t_tube_in="refused")
    assert bench.problems["daq"] == "t_tube_in: slot 200 is empty"
    slots.add(2)
    assert bench.read(61) == good()


def test_silence_is_named_does_not_hold_up_later_samples_and_ends_by_itself(bench):
    daq = plug(bench)
    bench.read()
    daq.go_silent()
    assert [bench.read(), bench.read()] == [all_are("silent")] * 2
    said = bench.problems["daq"][:80]  # as much as a status frame carries
    assert all(cause in said for cause in ("cable", "baud rate", "interface setting"))
    assert bench.took_ms < 600  # of the simulated clock
    daq.resume()
    assert bench.read() == good()


@pytest.mark.parametrize("fault", ["restart", "restart_mid_reply"])
def test_a_restart_is_named_and_the_instrument_set_up_again(bench, fault):
    daq = plug(bench)
    bench.read()
    getattr(daq, fault)()
    assert bench.read() == all_are("reset")
    assert bench.read() == good()


def test_a_cards_memory_fault_is_not_taken_for_a_restart(bench):
    daq = plug(bench)
    bench.read()
    daq.mainframe.report(913)
    assert bench.read() == all_are("refused")
    assert "memory fault" in bench.problems["daq"][:80]
    assert bench.read() == good()


def test_the_labs_relays_outputs_and_other_channels_outlast_every_fault(bench):
    daq = plug(bench, cards={3: 907})
    daq.feed(b"ROUT:CLOS (@301,302)\nSOUR:VOLT 2.5,(@304)\nCONF:TEMP TC,E,(@110)\n")
    daq.feed(b"CALC:LIM:UPP:STAT ON,(@110)\n")
    before = daq.mainframe.state_apart_from(SIGNALS)
    assert set(before) == {110, 301, 302, 304}
    for fault in (daq.resume, daq.restart, daq.restart_mid_reply, lambda: daq.feed(b"x\n")):
        fault()
        bench.read()
        assert bench.read() == good()
    assert daq.mainframe.state_apart_from(SIGNALS) == before


def test_scaling_and_alarms_that_another_program_left_on_are_turned_off(bench):
    daq = plug(bench)
    daq.feed(b"CALC:SCAL:GAIN 1.02,(@101:106,121);STAT ON,(@101:106,121)\n")
    daq.feed(b"CALC:LIM:UPP:STAT ON,(@102);:CALC:LIM:LOW:STAT ON,(@102)\n")
    assert bench.read() == good()
    assert daq.feed(b"CALC:LIM:UPP:STAT? (@102);:CALC:LIM:LOW:STAT? (@102)\n") == b"0;0\r\n"
    assert daq.feed(b"CALC:SCAL:STAT? (@103)\n") == b"1\r\n"  # not the rig file's


@pytest.mark.parametrize("change", [b"CALC:SCAL:OFFS 1,(@102);STAT ON", b"TEMP:TRAN:TC:TYPE K"])
def test_a_change_that_no_scan_shows_is_found_by_reading_back_in_turn(bench, change):
    daq = plug(bench)
    bench.read()
    daq.feed(change + b",(@102)\n")
    assert any(bench.read() == all_are("reset") for _ in range(45))
    assert bench.read() == good()


def test_an_instrument_stopped_by_a_stray_xoff_is_started_again(bench):
    daq = plug(bench)
    daq.feed(XOFF)
    assert bench.read() == good()
    daq.feed(XOFF)
    assert [bench.read(), bench.read()] == [all_are("silent"), good()]


@pytest.mark.parametrize("model", [{"model": "34972A"}, {"model": "DAQ970A"}, {"gpib": True}])
def test_an_instrument_that_takes_neither_control_characters_nor_remote(bench, model):
    daq = plug(bench, **model)
    daq.feed(b"CONF:VOLT (@101)\nTRIG:SOUR TIM\nINIT\n")  # left logging
    assert [bench.read(), bench.read()] == [good(), good()]


def test_someone_presses_local(bench):
    daq = plug(bench)
    bench.read()
    daq.feed(b"SYST:LOC\n")
    assert [bench.read(), bench.read()] == [all_are("reset"), good()]


def test_a_channel_changed_behind_the_drivers_back_gives_no_number(bench):
    daq = plug(bench)
    bench.read()
    daq.feed(b"UNIT:TEMP F,(@102)\n")
    assert [bench.read(), bench.read()] == [all_are("garbled"), good()]


def test_an_error_in_the_queue_spoils_the_scan(bench):
    daq = plug(bench)
    bench.read()
    daq.mainframe.report(521)
    assert bench.read() == all_are("refused")
    assert "521" in bench.problems["daq"]
    assert bench.read() == good()


@pytest.mark.parametrize("piece", [1, 7])
def test_replies_in_pieces_with_xon_and_xoff_inside(bench, piece):
    plug(bench).split_replies(piece)
    assert [bench.read(), bench.read()] == [good(), good()]


def test_replies_that_end_in_a_bare_line_feed(bench):
    bench.uarts[1] = Cable(plug(bench), lambda reply: reply.replace(b"\r", b""))
    assert bench.read() == good()


def test_nothing_is_sent_between_xoff_and_xon(bench):
    daq = plug(bench)
    bench.read()
    script, sent_at = [(0.0, XOFF), (bench.seconds + 2.5, XON)], []

    class Busy:
        def feed(self, data):
            if data:
                sent_at.append(bench.seconds)
            due = script and bench.seconds >= script[0][0]
            return (script.pop(0)[1] if due else b"") + daq.feed(data)

    released = script[1][0]
    bench.uarts[1] = Busy()
    assert bench.read() == good()
    assert min(sent_at) >= released


def test_an_xoff_whose_xon_never_comes_does_not_last(bench):
    daq = plug(bench)
    bench.read()
    stray = [XOFF]
    bench.uarts[1] = Cable(daq, lambda reply: reply + (stray.pop() if stray else b""))
    assert [bench.read(), bench.read()] == [all_are("silent"), good()]


def test_the_wrong_baud_rate_is_garbled_not_silent(bench):
    daq = plug(bench)
    bench.uarts[1] = Cable(daq, lambda reply: b"\xf8\x80" * (len(reply) // 4))
    assert bench.read() == all_are("garbled")
    bench.uarts[1] = daq
    assert bench.read() == good()


def test_endless_noise_is_survived_in_a_small_heap(bench):
    daq = plug(bench)
    noise = random.Random(1)
    bench.uarts[1] = Cable(daq, lambda _: noise.randbytes(200).replace(b"\n", b""))
    assert bench.read() == all_are("garbled")
    bench.uarts[1] = daq
    assert bench.read() == good()


def test_a_cold_junction_that_does_not_read_back_stops_the_scan(bench):
    bench.uarts[1] = Cable(plug(bench), lambda reply: reply.replace(b"INT\r", b"FIX\r"))
    assert bench.read() == all_are("refused")
    assert "RJUN" in bench.problems["daq"]


def test_other_sources_carry_on_beside_a_silent_instrument(bench):
    bench.uarts[1] = daq = Emulated34970A(lambda: SIGNALS)
    bench.spi_chips[17] = EmulatedMax31856(20.0)
    bench.wire(
        SCAN + '[sources.chip]\ndriver = "max31856"\n[channels.t_annulus_in]\nsource = "chip"\n'
        'pin = 17\nsignal = "thermocouple"\nthermocouple = "T"\nunit = "degC"'
    )
    daq.go_silent()
    assert bench.read() == all_are("silent") | {"t_annulus_in": 20.0}
