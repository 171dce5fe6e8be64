"""Which column is which quantity, and what its numbers mean."""

import re

import numpy as np
import pytest

from coilrig.rig.loader import parse_rig, preset_text
from coilrig.rig.units import parse_amount
from tests.host.logs.examples import HEADER, POINTS, VALUES, benchlink, codes, log, values

WATER_AT_20_C = 998.21  # kg/m3, CRC Handbook
CORRECTED = parse_rig(
    preset_text("helical-condenser").replace(
        "channel = 102", "channel = 102\ncorrection = [0.5, 1]"
    )
)


def one_point(**changes):
    cells = {"p_tube": 8, "t_tube_out": 25, "t_annulus_in": 20, "t_annulus_out": 24}
    cells |= {"flow_annulus": 0.07, "p_ambient": 86}
    pairs = [changes.get(name, (name, value)) for name, value in cells.items()]
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*pairs, strict=True))


def first(measurements):
    return {name: column[0] for name, column in measurements.columns.items()}


def test_a_loggers_channels_go_through_the_rig_files_calibration(read):
    # 1.25 V is 85 kPa; 0.9 V is a tenth of the span from -101.35 to 103.42 kPa; 8 mA is 3.75 L/min.
    assert first(read(benchlink())) == pytest.approx(
        {
            "time": 0,
            "p_ambient": 85,
            "p_tube": 85 - 101.35 + 20.477,
            "t_tube_out": 24.512,
            "t_annulus_in": 20,
            "t_annulus_out": 22.875,
            "flow_annulus": 3.75e-3 / 60 * WATER_AT_20_C,
        },
        rel=2e-5,
    )


def test_channels_whose_units_a_spreadsheet_dropped(read):
    bare = benchlink().replace(" (C),A", ",A").replace(" (VDC),", ",").replace(" (ADC),", ",")
    assert values(read(bare)) == values(read(benchlink()))


def test_a_correction_applies_to_a_channel_and_not_to_a_named_column(read):
    fahrenheit = benchlink(units={102: "F"}, cells={102: ["77"] * 4})
    assert first(read(fahrenheit, rig=CORRECTED))["t_tube_out"] == pytest.approx(25.5)
    assert values(read(POINTS, rig=CORRECTED)) == VALUES


@pytest.mark.parametrize(
    ("name", "header", "cell", "expected"),
    [
        ("t_tube_out", "t_tube_out (K)", 300, 26.85),
        ("t_tube_out", "t_tube_out [deg F]", 212, 100),
        ("p_tube", "p_tube (Pa)", 8200, 8.2),
        ("p_tube", "p_tube [mbar]", 82, 8.2),
        ("p_tube", "p_tube [torr]", 760, 101.325),
        ("p_tube", "p_tube [inHg]", 29.9213, 101.325),
        ("p_tube", "p_tube (psia)", 14.6959, 101.325),
        ("p_tube", "p_tube (psig)", 14.6959, 187.325),
        ("p_tube", "p_tube [bar(g)]", -0.78, 8),
        ("p_tube", "p_tube (bar) gauge", -0.78, 8),
        ("p_tube", "p_tube [mV]", 2500, 86 + 1.035),
        ("flow_annulus", "flow_annulus [kg/h]", 360, 0.1),
        ("flow_annulus", "flow_annulus [m³/h]", 0.36, 1e-4 * WATER_AT_20_C),
        ("flow_annulus", "flow_annulus (GPM)", 1, 6.30902e-5 * WATER_AT_20_C),
        ("flow_annulus", "flow_annulus [mA]", 12, 1.25e-4 * WATER_AT_20_C),
    ],
)
def test_units_in_headers(read, name, header, cell, expected):
    assert first(read(one_point(**{name: (header, cell)})))[name] == pytest.approx(
        expected, rel=2e-5
    )


@pytest.mark.parametrize(
    ("name", "header", "cell", "words"),
    [
        ("t_tube_out", "t_tube_out [K]", 25, ["25 K", "impossible", "--unit"]),
        ("t_annulus_in", "t_annulus_in [C]", 293.15, ["293.15 degC", "line 2"]),
        ("p_tube", "p_tube [kPa]", -78, ["-78 kPa", "gauge"]),
        ("p_tube", "p_tube", 0.082, ["0.082 kPa", "impossible"]),
        ("p_ambient", "p_ambient", 860, ["860 kPa", "30 and 120"]),
        ("flow_annulus", "flow_annulus", 4.5, ["4.5 kg/s", "cannot pass"]),
        ("p_tube", "p_tube [furlong]", 8, ["furlong", "mbar"]),
        ("p_tube", "p_tube [C]", 8, ["temperature", "cannot be p_tube"]),
        ("p_tube", "p_tube [Hz]", 8, ["no calibration", 'signal = "frequency"']),
    ],
)
def test_a_value_that_cannot_be_in_its_unit_is_an_error(refusal, name, header, cell, words):
    message = refusal(one_point(**{name: (header, cell)}))
    assert [word for word in words if word not in message] == []


def test_a_stated_unit_replaces_the_headers(read):
    text = one_point(p_tube=("p_tube [kPa]", -78))
    for key in ("p_tube", "p_tube [kPa]", "#1"):
        assert first(read(text, units={key: "kPa gauge"}))["p_tube"] == pytest.approx(8)


def test_a_units_row_that_contradicts_the_header_is_not_resolved_silently(refusal):
    assert "kPa or bar" in refusal(POINTS.replace("]\n", "]\nbar,C,C,C,kg/s\n"))


def test_gauge_pressure_is_never_given_a_standard_atmosphere(read, refusal):
    text = one_point(p_tube=("p_tube [psig]", 1), p_ambient=("other", 1))
    assert "p_ambient" in refusal(text)
    assert first(read(text, constants={"p_ambient": "86 kPa"}))["p_tube"] == pytest.approx(92.8948)


def test_a_scaled_channel_of_a_gauge_sensor_must_say_which_it_is(read, refusal):
    text = benchlink(units={105: "KPA"}, cells={105: ["8.2"] * 4})
    assert "gauge or absolute" in refusal(text)
    assert first(read(text, units={"p_tube": "kPa abs"}))["p_tube"] == 8.2


def test_a_lone_impossible_value_in_a_log_is_missing(read):
    measurements = read(log(range(20)).replace(",20.3,", ",-9999,"))
    assert np.flatnonzero(np.isnan(measurements.columns["t_tube_out"])).tolist() == [3]
    assert codes(measurements) == ["impossible-values"]


def test_a_mostly_open_thermocouple_is_distrusted_as_a_whole(read, refusal, inspect):
    text = benchlink(cells={104: ["-9.9E+37", "31.7", "-9.9E+37", "9.9E+37"]})
    assert "in 3 of 4 rows" in refusal(text)
    channel = inspect(text).channels[2]
    assert (channel.missing, channel.mean, channel.suspect) == (3, None, True)
    kept = read(text, accept_suspect=("t_annulus_out",))
    assert (np.nanmean(kept.columns["t_annulus_out"]), codes(kept)) == (31.7, ["suspect-channel"])


def test_a_suspect_channel_that_is_not_needed_is_left_out(read):
    measurements = read(benchlink(units={101: "C"}, cells={101: ["9.9E+37"] * 3 + ["35"]}))
    assert ("t_tube_in" in measurements.columns, codes(measurements)) == (
        False,
        ["suspect-channel"],
    )


def test_a_broken_current_loop_is_not_a_negative_flow(read):
    measurements = read(benchlink(cells={121: ["0.008", "0", "0.008", "0.008"]}))
    assert np.isnan(measurements.columns["flow_annulus"]).tolist() == [False, True, False, False]
    assert "outside the sensor's range" in measurements.notices[0].message


def test_a_missing_quantity_lists_the_columns_and_the_flag(read, refusal):
    text = POINTS.replace("t_tube_out", "Température sortie")
    message = refusal(text)
    assert "'Température sortie [°C]'" in message
    assert '--column "t_tube_out=HEADER"' in message
    for wanted in ("Température sortie [°C]", "temperature  SORTIE", "#2"):
        assert values(read(text, columns={"t_tube_out": wanted})) == VALUES


def test_a_quantity_that_was_not_logged(read):
    text = POINTS.replace("flow_annulus", "other")
    assert values(read(text, constants={"flow_annulus": "90 g/s"}))["flow_annulus"] == [0.09] * 3
    assert "flow_annulus" not in read(text, deferred=("flow_annulus",)).columns


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (f"{HEADER},P Tube (bar)\n8,25,20,24,0.07,0.08\n", {}, "p_tube could be"),
        (benchlink().replace("103 (C)", "103 <t_tube_out> (C)"), {}, "t_tube_out could be"),
        (POINTS, {"columns": {"t_tube_out": "#3", "t_tube_in": "#3"}}, "would be both"),
        (POINTS, {"columns": {"t_tube_ot": "#3"}}, "did you mean t_tube_out"),
        (POINTS, {"columns": {"t_tube_out": "nowhere"}}, "no column 'nowhere'"),
        (POINTS, {"constants": {"flow_annulus": "5"}}, "--constant flow_annulus"),
        (POINTS, {"constants": {"t_annulus_in": "20 K"}}, "impossible"),
    ],
    ids=range(7),
)
def test_doubt_about_a_column_is_never_settled_by_a_guess(refusal, text, options, words):
    assert words in refusal(text, **options)


def test_a_plant_tag_is_not_a_channel_number(refusal):
    assert "no column for t_tube_out" in refusal(POINTS.replace("t_tube_out", "TT-102"))


def test_labels_stay_text(read):
    rows = zip(POINTS.splitlines(), ["Series", "1.10", "1.1", "Se\u0301rie\xa0A "], strict=True)
    labels = read("".join(f"{row},{label}\n" for row, label in rows)).columns["series"]
    assert labels.tolist() == ["1.10", "1.1", "Série A"]


def test_an_export_is_not_calibrated_a_second_time(read):
    header = f"time,elapsed [s],boot,seq,{HEADER},raw_p_tube [V],status_p_tube,bundle\n"
    rows = (
        f"2025-03-18T09:30:0{n}.250-06:00,{n}.0,7,{n},{row},0.9,ok,0x1234e567\n"
        for n, row in enumerate(POINTS.splitlines()[1:])
    )
    back = read(header + "".join(rows), rig=CORRECTED)
    assert back.start.isoformat() == "2025-03-18T09:30:00.250000-06:00"
    assert (values(back), codes(back)) == ({"time": [0, 1, 2], **VALUES}, [])


def test_a_units_row_counts_however_few_of_its_units_are_known(read, refusal):
    def table(units):
        names = "p_tube,t_tube_out,t_annulus_in,t_annulus_out,flow_annulus,a,b,c,d"
        return f"{names}\n{units}\n2,77,68,75,0.07,1,1,1,1\n"

    assert first(read(table("bar,,,,,ohm,ft,rpm,lux")))["p_tube"] == 200
    assert "'atü' is not a unit" in refusal(table("atü,grd,grd,grd,,,,ohm,ohm"))
    gauge = one_point(p_tube=("p_tube [kPa]", 8)).replace("\n", "\ngauge,C,C,C,kg/s,kPa\n", 1)
    assert first(read(gauge))["p_tube"] == 94


def test_a_correction_that_is_not_applied_is_reported_with_its_cure(read):
    (notice,) = read(one_point(), rig=CORRECTED).notices
    assert notice.code == "unused-correction"
    assert "column = 't_tube_out' under [channels.t_tube_out]" in notice.message
    assert "unused-correction" not in codes(read(benchlink(), rig=CORRECTED))


def test_a_log_in_the_unit_of_a_gauge_channel_is_absolute_with_a_warning(read):
    wired = r'source = "daq"\nchannel = 105\nsignal = "voltage"\n(unit.*\n)span.*\n'
    rig = parse_rig(re.sub(wired, r"\1", preset_text("helical-condenser")))
    text = one_point(p_tube=("p_tube (kPa)", 8))
    found = read(text, rig=rig)
    assert (first(found)["p_tube"], codes(found)) == (8, ["assumed-unit"])
    assert not read(text, rig=rig, units={"p_tube": "kPa abs"}).notices
    assert not read(text.replace("(kPa)", "(kPa abs)"), rig=rig).notices
    assert not read(text).notices  # the preset's channel describes volts, not this column


@pytest.mark.parametrize("unit", ["kPa vacuum", "kPa (vac)"])
def test_a_vacuum_is_taken_from_the_ambient_pressure(read, refusal, unit):
    text, columns = one_point(p_tube=("Vacuum (kPa)", 77)), {"p_tube": "Vacuum"}
    assert '--unit "p_tube=kPa vacuum"' in refusal(text, columns=columns)
    assert first(read(text, columns=columns, units={"p_tube": unit}))["p_tube"] == 9
    assert parse_amount(f"0.5 {unit}").difference == 0.5


def test_a_constant_that_replaces_a_logged_column_says_so(read):
    constants = {"flow_annulus": "90 g/s"}
    for text in (one_point(), benchlink()):
        assert "replaced-readings" in codes(read(text, constants=constants))
    assert not read(one_point(), constants=constants, columns={"flow_annulus": "none"}).notices
    assert not read(one_point(flow_annulus=("other", 1)), constants=constants).notices
