import csv
from datetime import UTC, datetime

import numpy as np
import pytest
from openpyxl import load_workbook

from coilrig import CoilrigError
from coilrig.logs import write_table
from coilrig.logs.writing import EXCEL_ROWS
from tests.host.logs.examples import VALUES, values

LABELS = ["=1+1", "-5 °C", "@home"]


def test_csv_keeps_labels_from_running_and_leaves_numbers_alone(tmp_path):
    path = tmp_path / "table.csv"
    write_table(path, {"+name": LABELS, "x": np.array([-1.5, np.nan, np.inf])})
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")  # without it Excel shows Â°C
    rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert rows == [["'+name", "x"], ["'=1+1", "-1.5"], ["'-5 °C", ""], ["'@home", ""]]


def test_xlsx_holds_labels_as_text_and_missing_values_as_blanks(tmp_path):
    path = tmp_path / "table.xlsx"
    write_table(path, {"name": ["=1+1", "a\x07"], "x": [np.nan, 2.5]})
    sheet = load_workbook(path).active
    assert list(sheet.values) == [("name", "x"), ("=1+1", None), ("a\\x07", 2.5)]
    assert sheet["A2"].data_type == "s"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_what_is_written_reads_back(tmp_path, read, suffix):
    path = tmp_path / f"table{suffix}"
    times = [datetime(2024, 3, 6, 12, 0, second, tzinfo=UTC) for second in range(3)]
    write_table(path, {"time": times, "series": LABELS, **VALUES})
    back = read(path)
    assert (back.start, values(back)) == (times[0], {"time": [0, 1, 2], "series": LABELS, **VALUES})


def test_too_many_rows_for_excel_leave_the_old_file_whole(tmp_path):
    path = tmp_path / "table.xlsx"
    path.write_text("old")
    with pytest.raises(CoilrigError, match=r"\.csv"):
        write_table(path, {"x": np.zeros(EXCEL_ROWS)})
    assert path.read_text() == "old"
