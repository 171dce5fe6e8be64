import zipfile
from datetime import datetime, time, timedelta

import pytest
from openpyxl import Workbook

from coilrig.logs import limits
from tests.host.logs.examples import HEADER, VALUES, values

TABLE = [HEADER.split(","), *zip(*VALUES.values(), strict=True)]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = Workbook(write_only=True)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook


def rewritten(path, change):
    copy = path.with_name("changed.xlsx")
    with (
        zipfile.ZipFile(path) as source,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name == SHEET else source.read(name))
    return copy


def test_a_table_anywhere_on_any_sheet(read, workbook):
    shifted = [["Condenser"], [], *([None, *row] for row in TABLE), [], [None, "checked"]]
    assert values(read(workbook(Notes=[["see next sheet"]], Data=shifted))) == VALUES


def test_the_sheet_with_the_quantities_is_chosen_but_never_one_of_two(read, refusal, workbook):
    assert values(read(workbook(Fits=[["a", "b"], *[[1.5, 2.5]] * 20], Data=TABLE))) == VALUES
    path = workbook(Monday=TABLE[:2], Tuesday=TABLE)
    assert "--sheet" in refusal(path)
    assert values(read(path, sheet="tuesday")) == VALUES
    assert "'Monday', 'Tuesday'" in refusal(path, sheet="Friday")


def test_a_time_column_for_each_channel(inspect, workbook):
    start = datetime(2024, 2, 1, 14, 6, 30, 313000)
    header = ["Scan Sweep Time (Sec)", "Scan Number", "101Time (Sec)", "101 (Vdc)- inlet"]
    header += ["102Time (Sec)", "102 (°C)"]
    moments = [start + timedelta(seconds=2 * n) for n in range(3)]
    rows = [[t, n, t, 1.5, t + timedelta(seconds=0.05), 20.125] for n, t in enumerate(moments, 1)]
    summary = inspect(workbook(Scan=[["Start Time", start], ["Modules", 1], [], header, *rows]))
    assert (summary.format, summary.start) == ("BenchVue xlsx", start.isoformat())
    assert [(c.channel, c.unit, c.mean) for c in summary.channels] == [
        (101, "V", 1.5),
        (102, "degC", 20.125),
    ]


@pytest.mark.parametrize(
    "cells",
    [
        [time(23, 59, 50), time(0), time(0, 0, 10)],
        [timedelta(seconds=86390 + 10 * n) for n in range(3)],
    ],
)
def test_cells_that_hold_a_time_of_day_or_a_duration(read, workbook, cells):
    rows = [[cell, *row] for cell, row in zip(["time", *cells], TABLE, strict=True)]
    assert values(read(workbook(Data=rows)))["time"] == [86390, 86400, 86410]


def test_numbers_stored_as_text_and_error_cells(inspect, workbook):
    summary = inspect(workbook(Data=[["a", "b"], [1.125, "2,5"], ["#DIV/0!", "3,5"], [1.375, "3"]]))
    assert [(c.mean, c.missing) for c in summary.channels] == [(1.25, 1), (3.0, 0)]


def test_formulas_that_were_never_calculated(refusal, workbook):
    assert "formulas" in refusal(workbook(Data=[TABLE[0], ["=2*4", 25, 20, 24, 0.07]]))


def test_a_wrong_declared_size_hides_no_rows(read, workbook):
    declared = b'<dimension ref="A1:B2"/><sheetViews>'
    path = rewritten(workbook(Data=TABLE), lambda xml: xml.replace(b"<sheetViews>", declared))
    assert values(read(path)) == VALUES


def test_a_workbook_past_the_limits_is_refused_unread(refusal, workbook, monkeypatch):
    path = rewritten(workbook(Data=TABLE), lambda xml: b"not even XML" * 500_000)
    monkeypatch.setattr(limits, "LARGE_UNPACKED", 1_000_000)
    assert "bytes unpacked for each byte" in refusal(path)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    assert "more than 1,000,000 bytes unpacked" in refusal(path)


def test_a_row_number_beyond_excels_is_refused(refusal, workbook, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_ROWS", 1000)
    far = rewritten(workbook(Data=TABLE), lambda xml: xml.replace(b'r="4"', b'r="4000000000"'))
    assert "rows in a sheet" in refusal(far)


def test_a_damaged_workbook(refusal, workbook):
    path = workbook(Data=TABLE)
    assert "not a whole xlsx workbook" in refusal(path.read_bytes()[:-200])
    assert "not a whole xlsx workbook" in refusal(rewritten(path, lambda xml: xml[:-400]))
