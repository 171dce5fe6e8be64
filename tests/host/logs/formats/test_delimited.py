"""However a table is saved, it reads as the clean one does, or the cause is named."""

import math
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from coilrig import CoilrigError
from coilrig.logs import limits
from coilrig.logs.formats import decoding
from coilrig.logs.structure import grid
from tests.host.logs.examples import HEADER, POINTS, ROWS, VALUES, benchlink, codes, log, values

NAMES = re.sub(r" \[.*?\]", "", HEADER)
BODY = POINTS.partition("\n")[2]
SAVED = {
    "crlf": POINTS.replace("\n", "\r\n"),
    "cr": POINTS.replace("\n", "\r"),
    "doubled line ends": POINTS.replace("\n", "\r\r\n"),
    "no last line end": POINTS.rstrip(),
    "tabs": POINTS.replace(",", "\t"),
    "bars": POINTS.replace(",", "|"),
    "spaces": POINTS.replace(",", "   "),
    "semicolons": POINTS.replace(",", ";"),
    "decimal commas": POINTS.replace(",", ";").replace(".", ","),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', POINTS),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', POINTS),
    "padded": POINTS.replace(",", " , "),
    "trailing separators": POINTS.replace("\n", ",,\n") + ",,,,,,\n",
    "trailing separator in rows": f"{HEADER}\n{BODY.replace(chr(10), ',' + chr(10))}",
    "title": "Condenser, March\n\n" + POINTS,
    "details": "sep=,\nOperator,lab\nExported,2024-03-06,12:00\nRuns,3,of,5\n\n" + POINTS,
    "units row": f"{NAMES}\n(kPa),°C,[degC],C,kg/s\n{BODY}",
    "units above": f"kPa,°C,degC,C,kg/s\n{NAMES}\n{BODY}",
    "group row": f"Tube,,Annulus,,\n{POINTS}",
    "comment header": "# " + POINTS,
    "comments": POINTS.replace("\n6.8", "\n# opened the valve\n\n6.8"),
    "words": POINTS.upper().replace("_", " "),
    "unit endings": "p_tube_kpa,t_tube_out_c,t_annulus_in / °C,t_annulus_out in degC,"
    "flow_annulus_kg_s\n" + BODY,
    "labels": "Tube pressure (kPa),Tube outlet,Ánnulus inlet temperature,annulus outlet,"
    "Annulus flow rate\n" + BODY,
    "exponents": POINTS.replace("5.712", "+5.71200000E+00"),
    "full width": POINTS.replace("24.5", "\uff12\uff14\uff0e\uff15").replace(
        "[kPa]", "\uff08kPa\uff09"
    ),
    "header repeated": POINTS.replace("\n6.8", f"\n\ufeff{HEADER}\n6.8"),
    "power cut": POINTS + "\0" * 500,
    "many words": "\n".join(f"{line},a,b,c,d,e,f" for line in POINTS.splitlines()),
    "a note of two lines": POINTS.replace("]\n", "],note\n").replace("0.07", '0.07,"a\nb"'),
}


@pytest.mark.parametrize("text", SAVED.values(), ids=SAVED)
def test_a_table_reads_the_same_however_it_is_laid_out(read, text):
    measurements = read(text)
    assert (values(measurements), codes(measurements)) == (VALUES, [])


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "gbk", "cp932"],
)
def test_the_encoding_is_found(read, save, encoding):
    assert values(read(save(POINTS, encoding))) == VALUES


def test_a_guessed_code_page_is_reported_and_can_be_stated(read, save):
    path = save(POINTS.replace("\n", ",опыт\n").replace("опыт", "series", 1), "cp1251")
    assert "--encoding" in read(path).notices[0].message
    stated = read(path, encoding="cp1251")
    assert (stated.columns["series"][0], stated.notices) == ("опыт", [])


def test_line_ends_and_characters_survive_the_edge_of_a_block(read, save, monkeypatch):
    monkeypatch.setattr(decoding, "_BLOCK", 1)
    text = POINTS.replace("\n", "\r\n").replace("25.75", "oops")
    for encoding in ("utf-8", "utf-16"):
        assert "line 3 has 'oops'" in read(save(text, encoding)).notices[0].message


def test_repeated_names_are_told_apart_by_the_row_above(inspect):
    summary = inspect("Tube,,Annulus,\nT1,T2,T1,T2\n1.5,2.5,3.5,4.5\n")
    assert [c.name for c in summary.channels] == ["Tube T1", "Tube T2", "Annulus T1", "Annulus T2"]


def test_channel_numbers_alone_make_a_header(inspect):
    summary = inspect("Time,101,102\n0,20.5,21.5\n1,20.5,22.5\n")
    assert [(c.channel, c.mean) for c in summary.channels] == [(101, 20.5), (102, 22.0)]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [("−4.5", -4.5), ("(4.5)", -4.5), ("4.5-", -4.5), ('"1,234.5"', 1234.5), ("1 234.5", 1234.5)],
)
def test_numbers_as_people_write_them(inspect, cell, expected):
    assert inspect(f"a,b\n0.5,{cell}\n").channels[1].mean == expected


@pytest.mark.parametrize(
    ("text", "decimal"), [('a,b\n0.5,"1,234"\n', "point"), ("a;b\n0,5;1.234\n", "comma")]
)
def test_a_mark_that_could_be_for_thousands_is_never_guessed(inspect, text, decimal):
    with pytest.raises(CoilrigError, match=r"line 2, column 'b'.*--decimal"):
        inspect(text)
    assert inspect(text, decimal=decimal).channels[1].mean == 1234


@pytest.mark.parametrize(
    "cell",
    ["", "-9.9E+37", "+9.90000000E+37", "OVLD", "#N/A", "#DIV/0!", "NaN", "inf", "2_4", "ca. 24"],
)
def test_a_cell_without_a_reading_is_missing(read, cell):
    first, missing, last = read(POINTS.replace("25.75", cell)).columns["t_tube_out"]
    assert (first, math.isnan(missing), last) == (24.5, True, 27.1)


@pytest.mark.parametrize(
    "row", ["Total,77.35,52.5,72,0.245", "20.73,77.35,52.5,72,0.245", "6.91,25.783,17.5,24,0.0817"]
)
def test_totals_and_means_are_not_points(read, row):
    measurements = read(f"{POINTS}{row}\n")
    assert values(measurements) == VALUES
    assert "line 5" in measurements.notices[0].message


def test_a_repeated_point_is_not_taken_for_a_mean(read):
    assert len(read("\n".join([HEADER, *[ROWS[0]] * 4]))) == 4


def test_a_log_cut_at_any_byte_gives_no_wrong_value(read):
    text = log(range(25)).replace("0.07", "0.0725")
    whole = read(text).columns
    for end in range(text.rindex("\n24,") + 2, len(text) - 1):
        cut = read(text[:end])
        for name, column in cut.columns.items():
            assert ((column == whole[name][: len(column)]) | np.isnan(column)).all(), text[:end]
        assert len(cut) >= 24


def test_joined_files_may_order_and_scale_their_columns_differently(read):
    other = "Second day\nt_tube_out [K],p_tube [mbar],flow_annulus [g/s],t_annulus_in [C]\n"
    joined = read(POINTS + other + "300.15,90,100,18\n").columns
    last = {name: column[-1] for name, column in joined.items()}
    assert math.isnan(last.pop("t_annulus_out"))
    assert last == pytest.approx(
        {"p_tube": 9, "t_tube_out": 27, "t_annulus_in": 18, "flow_annulus": 0.1}
    )


def test_joined_logger_files_lose_their_second_preamble_and_nothing_else(read):
    first, second = benchlink(minute=5).encode("utf-16"), benchlink(minute=9).encode("utf-16")
    joined = read(first + second)
    assert joined.columns["time"].tolist() == [0, 10, 20, 30, 240, 250, 260, 270]
    assert (set(joined.columns["t_tube_out"]), joined.notices) == ({24.512}, [])


def test_a_line_cut_before_a_joint_is_left_out_and_reported(read):
    joined = read(benchlink(minute=5)[:-40] + "\n" + benchlink(minute=9))
    assert (len(joined), codes(joined)) == (7, ["skipped-lines"])


def test_a_second_table_is_reported_and_can_be_chosen(inspect):
    text = POINTS + "\nx,y\n1.5,2.5\n"
    assert "line 6" in inspect(text).warnings[0].message
    assert [channel.name for channel in inspect(text, header_line=6).channels] == ["x", "y"]


def test_odd_rows_deep_in_a_long_log_are_found(read):
    size = 3 * grid.BATCH_ROWS
    lines = [f"time,{HEADER}", *(f"{n},{ROWS[n % 3]}" for n in range(size))]
    lines[2500] = lines[2500].replace(".", ",", 1)  # one field too many
    lines[4500:4500] = [lines[0], "", "pump restarted"]
    measurements = read("\n".join(lines) + "\n")
    assert measurements.columns["time"].tolist() == [n for n in range(size) if n != 2499]
    assert set(measurements.columns["p_tube"]) == set(VALUES["p_tube"])
    assert ["line 2501" in notice.message for notice in measurements.notices] == [True]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER + "\n", "no rows of numbers"),
        (BODY, "The columns found are '1', '2'"),
        (POINTS.replace(".", ","), "line 2 has 10 fields"),
        (POINTS.replace("p_tube", "p, tube"), "header on line 1 has 6"),
        (POINTS.replace("0.07", '0.07,"note'), "quote opened on line 2"),
        (POINTS + POINTS.replace("kPa", "psig"), "separate files"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as .xlsx"),
        ("x" * (limits.LINE_CHARACTERS + 1), "characters in a line"),
        ("a," * 3000 + "\n" + "1," * 3000, "2,000 columns"),
    ],
    ids=lambda value: repr(value)[:25],
)
def test_what_cannot_be_read_is_refused_with_its_cause(refusal, content, cause):
    message = refusal(content)
    assert "log1.csv" in message
    assert cause in message


PIECES = st.sampled_from(
    [*',;\t"\n\r .:-/\0', "1", "9.9E+37", "12:00", "3/4/2024", "time", "Total", "(C)", "é", "1e999"]
)


@settings(max_examples=150, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from([POINTS, benchlink(), log(["23:59:50", "0:00:00", "0:00:10"]), log(range(4))]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), PIECES), min_size=1, max_size=4),
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, text, edits):
    for place, length, piece in edits:
        start = int(place * len(text))
        text = text[:start] + piece + text[start + length :]
    try:
        columns = read(text).columns
    except CoilrigError:
        return
    assert not any(np.isinf(column).any() for column in columns.values())
    assert (np.diff(columns.get("time", [0])) >= 0).all()
