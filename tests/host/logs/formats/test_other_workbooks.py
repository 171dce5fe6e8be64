from datetime import datetime, timedelta

import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from coilrig.logs import limits
from tests.host.logs.examples import HEADER, VALUES, values

TABLE = [HEADER.split(","), *zip(*VALUES.values(), strict=True)]
START = datetime(2024, 5, 14, 23, 59, 50)


def xls(path, sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm:ss")
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for line, row in enumerate(rows):
            for place, value in enumerate(row):
                if value is not None:
                    sheet.write(line, place, value, *[dated] * isinstance(value, datetime))
    book.save(path)
    return path


def ods_cell(value, **repeat):
    if isinstance(value, datetime):
        return TableCell(valuetype="date", datevalue=value.isoformat())
    if not isinstance(value, str):
        return TableCell() if value is None else TableCell(valuetype="float", value=value, **repeat)
    cell = TableCell(valuetype="string")
    cell.addElement(P(text=value))
    return cell


def ods(path, sheets, last=None):
    book = OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := Table(name=title))
        for row in rows:
            sheet.addElement(line := TableRow())
            for value in row:
                line.addElement(ods_cell(value))
        # Spreadsheet programs end a sheet with its empty remainder.
        sheet.addElement(line := TableRow(numberrowsrepeated=1_000_000))
        line.addElement(last or TableCell(numbercolumnsrepeated=1024))
    book.save(path)
    return path


@pytest.fixture(params=[xls, ods])
def workbook(request, tmp_path):
    return lambda **sheets: request.param(tmp_path / f"book.{request.param.__name__}", sheets)


def test_a_table_anywhere_on_any_sheet(read, inspect, workbook):
    path = workbook(Empty=[], Notes=[["see"]], Data=[[None], *([None, *row] for row in TABLE)])
    assert values(read(path)) == VALUES
    assert values(read(path, columns={"p_tube": "#2"})) == VALUES
    assert (inspect(path).format, inspect(path).read_as["header_line"]) == (path.suffix[1:], 2)


def test_dates_across_midnight_under_channel_numbers(inspect, workbook):
    rows = [[START + timedelta(seconds=10 * n), 20.125, 30] for n in range(3)]
    summary = inspect(workbook(Data=[["Time", 101, 102], *rows]))
    assert (summary.start, summary.duration_s, summary.rows) == (START.isoformat(), 20, 3)
    assert [(c.channel, c.mean) for c in summary.channels] == [(101, 20.125), (102, 30)]


def test_a_damaged_or_large_workbook(refusal, workbook, monkeypatch):
    path = workbook(Data=TABLE)
    assert "not a whole" in refusal(path.read_bytes()[:700])
    monkeypatch.setattr(limits, "HELD_WORKBOOK_BYTES", 1000)
    assert "more than 1,000 bytes" in refusal(path)


def test_a_cell_repeated_a_billion_times_is_refused_unread(refusal, tmp_path):
    path = ods(tmp_path / "a.ods", {"Data": TABLE}, ods_cell(1.5, numbercolumnsrepeated=1000))
    assert "cells, the most coilrig reads" in refusal(path)
