import pytest

from tests.host.logs.examples import VALUES, channels, codes, values

UNITS = ["kPa", "°C", "C", "degC", "kg/s"]


@pytest.mark.parametrize(("gap", "separator", "decimal"), [(" ", ",", "."), ("", ";", ",")])
def test_units_in_every_cell(read, gap, separator, decimal):
    columns = [
        [name, *(f"{x}{gap}{unit}".replace(".", decimal) for x in row)]
        for (name, row), unit in zip(VALUES.items(), UNITS, strict=True)
    ]
    measurements = read("".join(separator.join(row) + "\n" for row in zip(*columns, strict=True)))
    assert (values(measurements), codes(measurements)) == (VALUES, [])


def test_each_cell_counts_in_its_own_unit(inspect):
    summary = inspect("T (C),flow\n68 °F,3 L/min\n20,0.18 m3/h\n293.15 K,3 bar\n")
    assert channels(summary) == [("T (C)", "degC", 20, 0), ("flow", "L/min", 3, 1)]
    assert "'3 bar'" in summary.warnings[0].message


def test_one_stray_unit_is_not_the_columns(inspect):
    assert channels(inspect("a,b\n20,1.5\n300 K,1.5\n22,1.5\n"))[0] == ("a", None, 21, 1)


def test_amounts_in_a_header_are_names(inspect):
    assert [c.name for c in inspect("time,5 V,12 V\n0,5.1,12.1\n1,5.1,12.1\n").channels] == [
        "5 V",
        "12 V",
    ]


def test_a_column_for_each_point_with_units_in_the_cells(inspect):
    text = "Run,1,2\nHot in,60 °C,62 °C\nHot out,50 °C,52 °C\nCold flow,3 L/min,5 L/min\n"
    assert [c[1:3] for c in channels(inspect(text))] == [("degC", 61), ("degC", 51), ("L/min", 4)]
