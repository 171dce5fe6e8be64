"""Reference junctions, RTDs, thermistors and supplies on a 34970A, and the cards it may hold."""

import pytest

from coilrig.emulator.instruments.agilent34970a import Emulated34970A
from coilrig.emulator.instruments.resistors import Rtd

TYPE_T = 'signal = "thermocouple", thermocouple = "T", unit = "degC"'
RTD = 'signal = "rtd", unit = "degC"'
NTC = 'signal = "thermistor", unit = "degC", thermistor = '
LOOP = 'signal = "current", unit = "kPa", polynomial = [0, 1]'
VOLTS = 'signal = "voltage", unit = "kPa", span = { signal = [0.5, 4.5], value = [0, 100] }'


def plug(bench, signals, channels, **instrument):
    """`channels` gives each quantity its number and its other keys."""
    bench.uarts[1] = daq = Emulated34970A(lambda: signals, **instrument)
    lines = (
        f'{name} = {{ source = "daq", channel = {number}, {keys} }}'
        for name, (number, keys) in channels.items()
    )
    bench.wire('[sources]\ndaq = { driver = "34970a" }\n[channels]\n' + "\n".join(lines))
    return daq


@pytest.mark.parametrize(("stated", "bath_c"), [("0 degC", 0.0), ("122 degF", 50.0)])
def test_a_reference_junction_outside_the_instrument(bench, stated, bath_c):
    channels = {"t_tube_in": (101, f'{TYPE_T}, junction = "{stated}"'), "t_tube_out": (102, TYPE_T)}
    plug(bench, {101: 40.0, 102: 40.0}, channels, baths={101: bath_c, 102: 0.0})
    # ITS-90: 1.6118 mV and the terminals' 0.9107 mV are 2.5225 mV, or 61.2 degC.
    assert bench.read() == pytest.approx({"t_tube_in": 40.0, "t_tube_out": 61.2}, abs=0.05)


@pytest.mark.parametrize(
    ("keys", "probe", "expected"),
    [
        ("", Rtd(), 50.0),
        (", wires = 2", Rtd(lead_ohm=0.5), 52.6),  # 1 ohm at 0.385 ohm/K
        (", wires = 4", Rtd(lead_ohm=0.5), 50.0),
        (", wires = 4, r0_ohm = 1000", Rtd(1000), 50.0),
        ("", Rtd(1000), "open"),
    ],
)
def test_an_rtd(bench, keys, probe, expected):
    plug(bench, {102: 50.0}, {"t_tube_in": (102, RTD + keys)}, probes={102: probe})
    assert bench.read() == pytest.approx({"t_tube_in": expected}, abs=0.02)


def test_an_rtds_own_r0_and_alpha_reach_the_instrument(bench):
    daq = plug(
        bench, {102: 50.0}, {"t_tube_in": (102, RTD + ", r0_ohm = 100.014, alpha = 0.00391")}
    )
    bench.read()
    assert daq.feed(b"TEMP:TRAN:RTD:RES? (@102);TYPE? (@102)\n") == b"+1.00014000E+02;+91\r\n"


@pytest.mark.parametrize(
    ("curve", "ohms", "expected"),
    [
        ('"44004"', 2252, 25.0),  # the 44000 series' tables
        ('"44004"', 152.8, 100.0),
        ('"44007"', 5000, 25.0),
        ("44006", 10000, 25.0),
        ("{ r25_ohm = 10000, beta_k = 3950 }", 3588, 50.0),  # 10000 exp(3950 (1/323.15 - 1/298.15))
        ("[1.129241e-3, 2.341077e-4, 8.775468e-8]", 32650, 0.0),
        ("44006", 0.2, "shorted"),
        ("44006", 5e7, "open"),
        ("44006", None, "open"),
    ],
)
def test_a_thermistor(bench, curve, ohms, expected):
    plug(bench, {103: ohms}, {"t_tube_in": (103, NTC + curve)})
    assert bench.read() == pytest.approx({"t_tube_in": expected}, abs=0.05)


def test_ratiometric_transducers_share_one_reading_of_their_supply(bench):
    follows = VOLTS + ", supply = { channel = 110 }"
    signals = {101: 0.96, 102: 2.4, 103: 2.4, 110: 4.8}
    plug(
        bench,
        signals,
        {"p_tube": (101, follows), "p_annulus": (102, follows)} | {"p_ambient": (103, VOLTS)},
    )
    assert bench.read() == pytest.approx({"p_tube": 1.0, "p_annulus": 2.5, "p_ambient": 2.4})
    signals[110] = 3.3
    assert bench.read() == pytest.approx(
        {"p_tube": "supply", "p_annulus": "supply", "p_ambient": 2.4}
    )
    assert bench.problems["daq"] == "p_tube: its supply is 3.30 V"


@pytest.mark.parametrize("model", ["34970A", "DAQ970A"])
def test_a_34908a_has_forty_channels(bench, model):
    channels = {"t_tube_in": (121, TYPE_T), "t_tube_out": (140, RTD)}
    plug(bench, {121: 30.0, 140: 40.0}, channels, cards={1: 908}, model=model)
    assert bench.read() == pytest.approx({"t_tube_in": 30.0, "t_tube_out": 40.0})


@pytest.mark.parametrize(
    ("card", "name", "number", "keys", "reason"),
    [
        (901, "t_tube_in", 221, TYPE_T, "a 34901A measures that only up to 220"),
        (902, "t_tube_in", 217, TYPE_T, "a 34902A measures that only up to 216"),
        (908, "p_tube", 221, LOOP, "a 34908A measures no current"),
        (908, "t_tube_in", 201, RTD + ", wires = 4", "a 34908A has no four-wire channel 201"),
        (902, "t_tube_in", 209, RTD + ", wires = 4", "a 34902A has no four-wire channel 209"),
        (903, "t_tube_in", 201, TYPE_T, "slot 200 holds a 34903A, which is no multiplexer"),
    ],
)
def test_a_channel_that_the_card_lacks_costs_only_itself(bench, card, name, number, keys, reason):
    plug(bench, {101: 30.0}, {"t_tube_out": (101, TYPE_T), name: (number, keys)}, cards={2: card})
    assert bench.read() == {"t_tube_out": 30.0, name: "refused"}
    assert bench.problems["daq"] == f"{name}: {reason}"


@pytest.mark.parametrize(("card", "partner"), [(901, 112), (902, 110)])
def test_four_wires_do_not_take_another_quantitys_channel(bench, card, partner):
    channels = {"t_tube_in": (102, RTD + ", wires = 4"), "t_tube_out": (partner, TYPE_T)}
    plug(bench, {102: 20.0, partner: 30.0}, channels, cards={1: card})
    assert bench.read() == {"t_tube_in": "refused", "t_tube_out": 30.0}
    assert f"need channel {partner}" in bench.problems["daq"]
