"""The files in cases/ hold 24 scans, 30 s apart, from 10:00:00 on 14 May 2024."""

import csv
import random
import re
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

import coilrig
from coilrig import CoilrigError
from coilrig.logs import limits
from tests.host.logs.examples import codes
from tests.host.logs.loggers.shapes import SHAPES

CASES = Path(__file__).with_name("cases")
MEANS = {"degC": [35, 29, 15, 17.25], "degF": [95, 84.2, 59, 63.05], None: [35, 29, 15, 17.25]}
NAMED = ["hot in", "hot out", "cold in", "cold out"]
NUMBERED = ["1", "2", "3", "4"]
# Format, unit, what a user calls the channels, and the one that lacks a reading.
FILES = {
    "labview-no-comments.lvm": ("LabVIEW", "degC", NAMED, None),
    "labview-no-x.lvm": ("LabVIEW", "degC", NAMED, None),
    "labview-comments-degF.lvm": ("LabVIEW", "degF", NAMED, None),
    "yokogawa-degF.txt": ("Yokogawa", "degF", ["0001", "0002", "3", "4"], None),
    "yokogawa-over-range.txt": ("Yokogawa", "degC", NUMBERED, 1),
    "hobo-degF.csv": ("HOBO", "degF", NAMED, None),
    "keithley-scan-long.csv": ("Keithley", "degC", ["101", "102", "103", "104"], None),
    "graphtec-spaced-sign.csv": ("Graphtec", "degC", ["CH1", "2", "cold in", "cold out"], 2),
    "arduino-monitor-header.txt": ("Arduino", None, NAMED, None),
    "arduino-monitor.txt": ("Arduino", None, NUMBERED, None),
}


def check(summary, name):
    maker, unit, _, faulty = FILES[name]
    assert summary.format.startswith(maker)
    assert (summary.kind, summary.rows, summary.interval_s) == ("log", 24, 30)
    assert summary.duration_s == 690
    assert maker == "Arduino" or summary.start.startswith("2024-05-14T10:00:00")
    assert [c.unit for c in summary.channels] == [unit] * 4
    assert [c.mean for c in summary.channels] == pytest.approx(MEANS[unit], abs=5e-4)
    assert [c.missing for c in summary.channels] == [index == faulty for index in range(4)]
    expected = ["missing-readings"] if faulty else ["no-header"] * (name == "arduino-monitor.txt")
    assert codes(summary) == expected


@pytest.mark.parametrize("name", FILES)
def test_each_is_read_and_gives_the_known_duty(inspect, name):
    check(inspect(CASES / name), name)
    quantities = ["t_tube_in", "t_tube_out", "t_annulus_in", "t_annulus_out"]
    read = {
        "columns": dict(zip(quantities, FILES[name][2], strict=True)),
        "constants": {"flow_tube": "3 L/min", "flow_annulus": "8 L/min"},
    }
    (point,) = coilrig.analyze("double-pipe", CASES / name, read=read, windows=[(0, 1e5)])["points"]
    assert (point["q_w"], point["u_w_m2k"]) == pytest.approx((1250.8, 756.2), rel=2e-3)


def test_an_export_without_scans_is_refused_as_such(inspect):
    text = (CASES / "benchlink-no-scans.csv").read_text()
    for content in (text, text[: text.index("Scan  Control")], text.splitlines()[-1]):
        with pytest.raises(CoilrigError, match="no scans"):
            inspect(content)


@pytest.mark.parametrize("name", [name for name in FILES if "arduino" not in name])
def test_a_header_alone_is_refused_as_having_no_scans(inspect, name):
    lines = (CASES / name).read_text("utf-8").splitlines()
    with pytest.raises(CoilrigError, match="no scans"):
        inspect("\n".join(lines[: -96 if "keithley" in name else -24]))


def cells(name):
    text = (CASES / name).read_text("utf-8-sig")
    return list(csv.reader(text.splitlines(), delimiter="\t" if "\t" in text else ","))


def saved(path, rows, separator, decimal, encoding, end, pad=False):
    width = max(map(len, rows)) if pad else 0
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator, lineterminator=end).writerows(
            [re.sub(r"(?<![A-Za-z])\.(?=\d)", decimal, cell) for cell in row]
            + [""] * (width - len(row))
            for row in rows
        )
    return path


@pytest.mark.parametrize("name", FILES)
def test_each_reads_the_same_when_saved_another_way(inspect, tmp_path, name):
    encodings = ["utf-8", "utf-16", "cp1252", "utf-8-sig", "utf-16-be", "cp932", "utf-32"]
    ways = [(s, d, pad) for s in ",;\t|" for d in ".," for pad in (False, True)]
    for index, (separator, decimal, pad) in enumerate(ways):
        encoding, end = encodings[index % 7], ["\n", "\r\n", "\r"][index % 3]
        path = saved(tmp_path / "x.txt", cells(name), separator, decimal, encoding, end, pad)
        check(inspect(path), name)


@pytest.mark.parametrize("name", FILES)
def test_each_reads_the_same_from_a_workbook(inspect, tmp_path, name):
    book = Workbook()
    for row in cells(name):
        book.active.append([float(c) if re.fullmatch(r"-?\d*\.?\d+", c) else c for c in row])
    book.save(tmp_path / "x.xlsx")
    check(inspect(tmp_path / "x.xlsx"), name)


@pytest.mark.parametrize("name", [name for name in FILES if name != "arduino-monitor.txt"])
def test_commas_for_both_jobs_are_refused(inspect, name):
    text = "\n".join(",".join(f'"{c}"' if "," in c else c for c in row) for row in cells(name))
    with pytest.raises(CoilrigError, match=r"fields|commas"):
        inspect(re.sub(r"(?<=\d\d)\.(?=\d\d)", ",", text) + "\n")


@pytest.mark.parametrize("name", FILES)
def test_a_title_above_the_makers_mark(inspect, name):
    check(inspect("Monday\n\n" + (CASES / name).read_text("utf-8-sig")), name)


@pytest.mark.parametrize("name", FILES)
def test_the_size_limits_hold(inspect, monkeypatch, name):
    for limit, value in (("CELLS", 60), ("COLUMNS", 3), ("TEXT_BYTES", 500)):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, value)
            with pytest.raises(CoilrigError, match="the most coilrig reads"):
                inspect(CASES / name)


PIECES = [
    *',;\t"\n\r .:-/\0',
    *("", "", "0", "1e999", "-1e30", "NaN", "12:00", "3/4/2024", "é", "²", "9" * 30, "5 K", "Min"),
    *("X_Value", "Comment", "Ch", "Unit", "CH1", "Reading", " -> ", "***Start_Special***"),
]


def damaged(text, rng):
    for _ in range(rng.randint(1, 4)):
        parts = re.split(rng.choice([r"(\n)", r"([,\t\n])", r"([,\t\n])", r"(\W)"]), text)
        at, other = rng.randrange(0, len(parts), 2), rng.randrange(0, len(parts), 2)
        at = at // 8 * 2 if rng.random() < 0.4 else at  # the header decides the most
        match rng.randrange(6):
            case 0:
                del parts[at : at + 2]
            case 1:
                parts[at] = parts[other]
            case 2:
                del parts[at + 1 :]
            case 3:
                parts[at] += rng.choice(PIECES)
            case _:
                parts[at] = rng.choice(PIECES)
        text = "".join(parts)
    return text


def fuzz(inspect, texts, seed, rounds):
    rng, refused = random.Random(seed), 0
    for _ in range(rounds):
        text = damaged(rng.choice(texts), rng)
        try:
            summary = inspect(text)
        except CoilrigError:
            refused += 1
            continue
        except Exception as error:
            raise AssertionError(text) from error
        numbers = [summary.duration_s, *(c.mean for c in summary.channels)]
        assert summary.rows, text
        assert np.isfinite([x for x in numbers if x is not None]).all(), text
    assert 0 < refused < rounds


@pytest.mark.parametrize("rounds", [400, pytest.param(8000, marks=pytest.mark.extended)])
def test_a_damaged_file_gives_a_result_or_a_clear_error(inspect, rounds):
    texts = [(CASES / name).read_text("utf-8") for name in FILES]
    fuzz(inspect, texts + list(SHAPES.values()), seed=rounds, rounds=rounds)
