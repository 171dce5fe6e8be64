"""The emulated 34970A must be as unforgiving as its Command Reference says the real one is."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coilrig.emulator.instruments.agilent34970a import Emulated34970A

SIGNALS = {101: 100.0, 102: 26.195, 105: 0.0042715, 106: 10.0, 121: 0.012}


@pytest.fixture
def daq():
    daq = Emulated34970A(lambda: SIGNALS, slots=[1], probes={101: "T"})
    daq.feed(b"SYST:REM\n")
    return daq


def ask(daq, *lines):
    return daq.feed("".join(line + "\r\n" for line in lines).encode()).decode().removesuffix("\r\n")


def errors(daq):
    return [
        int(reply.split(",")[0]) for reply in iter(lambda: ask(daq, "SYST:ERR?"), '+0,"No error"')
    ]


def test_identifies_itself_and_its_cards(daq):
    assert daq.feed(b"*idn?\n") == b"HEWLETT-PACKARD,34970A,0,13-2-2\r\n"
    assert ask(daq, "SYST:CTYP? 100") == "HEWLETT-PACKARD,34901A,0,2.3"
    assert ask(daq, "system:ctype? 200") == "HEWLETT-PACKARD,0,0,0"


def test_each_conf_replaces_the_scan_list_and_resets_the_formats(daq):
    ask(daq, "CONF:VOLT:DC (@101:103)", "FORM:READ:CHAN ON;UNIT ON")
    assert ask(daq, "ROUT:SCAN?") == "#214(@101,102,103)"
    assert ask(daq, "CONF:VOLT:DC 10,(@105)", "READ?") == "+4.27150000E-03"
    assert ask(daq, "*RST", "ROUT:SCAN?") == "#13(@)"


def test_scans_in_ascending_order_with_the_fields_in_the_manuals_order(daq):
    ask(daq, "CONF:CURR:DC 0.1,(@121)", "ROUT:SCAN (@121,105)", "FORM:READ:ALAR 1;CHAN 1;UNIT 1")
    assert ask(daq, "READ?") == "+4.27150000E-03 VDC,105,0,+1.20000000E-02 ADC,121,0"


def test_a_forgotten_cold_junction_or_a_wrong_type_gives_a_plausible_wrong_number(daq):
    # ITS-90: 4.2785 mV - 0.9107 mV at the terminals' 23 degC is 3.3678 mV, or 80.2 degC.
    assert float(ask(daq, "CONF:TEMP TC,T,(@101)", "READ?")) == pytest.approx(80.2, abs=0.1)
    assert float(ask(daq, "TEMP:TRAN:TC:RJUN:TYPE INT,(@101)", "READ?")) == 100.0
    assert float(ask(daq, "TEMP:TRAN:TC:TYPE K,(@101)", "READ?")) == pytest.approx(104.6, abs=0.1)


def test_an_open_thermocouple_can_look_valid_until_the_check_is_on(daq):
    ask(daq, "CONF:TEMP TC,T,(@101)")
    daq.open_thermocouple(101)
    assert any(0 < float(ask(daq, "READ?")) < 100 for _ in range(4))
    ask(daq, "TEMP:TRAN:TC:CHEC ON,(@101)")
    assert {ask(daq, "READ?") for _ in range(4)} == {"+9.90000000E+37"}
    assert errors(daq) == []


def test_a_slow_frequency_reads_zero_until_the_filter_is_lowered(daq):
    assert float(ask(daq, "CONF:FREQ (@106)", "READ?")) == 0
    assert float(ask(daq, "FREQ:RANG:LOW 3,(@106)", "READ?")) == 10


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("CONFIG:VOLT (@101)", -113),
        ("READ?", 113),
        ("CONF:VOLT (@201)", 111),
        ("CONF:VOLT (@123)", 112),
        ("CONF:CURR (@101)", 308),
        ("CONF:TEMP TC,T,(@121)", 308),
        ("CONF:VOLT:DC AUTO,0.001,(@101)", -221),
        ("VOLT:NPLC 500,(@101)", -222),
        ("ROUT:SCAN", -109),
        ("ROUT:SCAN (@101);:TRIG:SOUR BUS;:READ?", -214),
        ("SYST:LOC;:READ?", 550),
        ("FETC?", -230),
    ],
)
def test_a_bad_command_gets_no_reply_and_leaves_an_error(daq, line, code):
    assert ask(daq, line) == ""
    assert errors(daq) == [code]


def test_the_queue_holds_ten_errors_through_rst_but_not_cls(daq):
    ask(daq, *["NONSENSE"] * 12, "*RST")
    assert errors(daq) == [-113] * 9 + [-350]
    ask(daq, "NONSENSE", "*CLS")
    assert errors(daq) == []


@pytest.mark.parametrize("command", ["*RST", "SYST:PRES", "SYST:CPON ALL", "*RCL 1"])
def test_a_reset_of_any_kind_opens_the_relays_and_zeroes_the_outputs(command):
    daq = Emulated34970A(dict, cards={2: 903, 3: 907})
    ask(daq, "ROUT:CLOS (@201)", "SOUR:VOLT 5,(@304)")
    assert daq.mainframe.state_apart_from(()) == {201: "closed", 304: 5.0}
    ask(daq, command)
    assert (daq.mainframe.state_apart_from(()), errors(daq)) == ({}, [])


def test_xoff_holds_a_reply_until_xon_even_through_device_clear(daq):
    assert ask(daq, "\x13\x03*OPC?") == ""
    assert daq.feed(b"\x11") == b"+1\r\n"


def test_a_second_query_before_the_first_is_read_is_an_error(daq):
    assert ask(daq, "*OPC?", "*IDN?") == "+1"
    assert errors(daq) == [-410]


def test_device_clear_drops_half_a_command_and_keeps_the_set_up(daq):
    daq.feed(b"ROUT:SCAN (@105)\nCONF:VO\x03")
    assert (ask(daq, "ROUT:SCAN?"), errors(daq)) == ("#16(@105)", [])


WORDS = [
    "CONF:TEMP ",
    "CONF:VOLT ",
    "ROUT:SCAN ",
    "READ?",
    "TC,",
    "T,",
    "(@101)",
    "(@",
    "1",
    ",",
    ";",
    ":",
    "\n",
    " ",
]


@given(st.lists(st.sampled_from(WORDS).map(str.encode) | st.binary(max_size=4), max_size=20))
def test_answers_again_after_any_input(pieces):
    daq = Emulated34970A(lambda: SIGNALS)
    daq.feed(b"SYST:REM\n" + b"".join(pieces) + b"\n")
    assert daq.feed(b"\x03\x11*OPC?\n") == b"+1\r\n"
