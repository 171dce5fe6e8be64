"""A sheet with a column for each point reads as the same table with a row for each."""

import re

import pytest
from openpyxl import Workbook

from tests.host.logs.examples import HEADER, POINTS, VALUES, codes, values

UNITS = re.findall(r"\[(.*?)\]", HEADER)
CELLS = [",".join(map(str, row)) for row in VALUES.values()]
FREE = ["Steam pressure", "Hot out", "Cold in", "Cold out", "Water flow"]


def sheet(top, form, names=VALUES):
    rows = (
        form.format(name=name, unit=unit, cells=cells, number=number)
        for number, (name, unit, cells) in enumerate(zip(names, UNITS, CELLS, strict=True), 1)
    )
    return "\n".join([*top, *rows, ""])


PLAIN = sheet(["quantity,1,2,3"], "{name} ({unit}),{cells}")
SHEETS = {
    "numbered points": PLAIN,
    "named points": sheet([",Run A,Run B,Run C"], "{name} [{unit}],{cells}"),
    "points named by their flow": sheet([",4 L/min,5 L/min,6 L/min"], "{name} [{unit}],{cells}"),
    "no titles": sheet([], "{name} ({unit}),{cells}"),
    "no units": sheet(["quantity,1,2,3"], "{name},{cells}"),
    "unit column": sheet(["Quantity,Unit,1,2,3"], "{name},{unit},{cells}"),
    "unit column last": sheet(["Quantity,A,B,C,Unit"], "{name},{cells},{unit}"),
    "numbered rows": sheet(
        ["No,What,Symbol,Unit,A,B,C"], "{number},x{number},{name},{unit},{cells}"
    ),
    "preamble": "Condenser\nDate,2024-03-06 12:00\n\n" + PLAIN + "\nchecked\n",
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "quoted": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', PLAIN),
}


@pytest.mark.parametrize("text", SHEETS.values(), ids=SHEETS)
def test_a_column_for_each_point(read, text):
    measurements = read(text)
    assert (values(measurements), codes(measurements)) == (VALUES, [])


@pytest.mark.parametrize("form", ["{name} ({unit}),{cells}", "{name},{unit},{cells}"])
def test_free_form_names(read, inspect, form):
    text = sheet([], form, FREE)
    assert values(read(text, columns=dict(zip(VALUES, FREE, strict=True)))) == VALUES
    summary = inspect(text)
    assert [c.unit for c in summary.channels] == ["kPa", "degC", "degC", "degC", "kg/s"]
    assert (summary.rows, summary.read_as["layout"]) == (3, "a column for each point")


def test_free_form_names_without_units(inspect):
    summary = inspect(sheet(["Run,1,2,3"], "{name},{cells}", FREE))
    assert [channel.name for channel in summary.channels] == FREE


def test_a_workbook_with_other_sheets(read, tmp_path):
    book = Workbook()
    for row in [["a", "b"], *[[1.5, 2.5]] * 20]:
        book.active.append(row)
    data = book.create_sheet("Data")
    data.append([None, "Quantity", "Unit", "Run 1", "Run 2", "Run 3"])
    for (name, row), unit in zip(VALUES.items(), UNITS, strict=True):
        data.append([None, name, unit, *row])
    book.save(tmp_path / "book.xlsx")
    assert values(read(tmp_path / "book.xlsx")) == VALUES


def test_one_point_beside_its_uncertainty(read):
    rows = (f"{name},{row[0]},0.01" for name, row in VALUES.items())
    measurements = read("\n".join(["quantity,value,uncertainty", *rows]))
    assert values(measurements) == {name: row[:1] for name, row in VALUES.items()}
    assert "'uncertainty'" in measurements.notices[0].message


def test_a_column_of_means_is_no_point(read):
    measurements = read(sheet(["quantity,1,2,3,Mean"], "{name} ({unit}),{cells},20"))
    assert (values(measurements), codes(measurements)) == (VALUES, ["skipped-columns"])


def test_a_row_of_labels_is_kept(read):
    assert values(read(PLAIN + "series,a,a,b\n"))["series"] == ["a", "a", "b"]


def test_repeated_names_gain_their_group(inspect):
    text = "Hot\nin (C),60,61\nout (C),50,51\nCold\nin (C),20,21\nout (C),30,31\n"
    assert [(c.name, c.mean) for c in inspect(text).channels][1:3] == [
        ("Hot out (C)", 50.5),
        ("Cold in (C)", 20.5),
    ]


def test_a_separator_within_a_number_is_refused(refusal):
    assert "wrong point" in refusal(PLAIN.replace("25.75", "25,75"))


def test_named_rows_of_an_ordinary_table_are_still_points(read):
    names = ["mode", "counter flow (hot in)", "parallel flow", "cross flow"]
    text = "".join(f"{n},{row}\n" for n, row in zip(names, POINTS.splitlines(), strict=True))
    assert values(read("Room (C),21\nBarometer (kPa),99\n" + text)) == VALUES
