import pytest

from tests.host.logs.examples import VALUES, channels, codes, values
from tests.host.logs.loggers.shapes import SHAPES

READINGS = [
    (10 * scan, place, name, row[scan])
    for scan in range(3)
    for place, (name, row) in enumerate(VALUES.items())
]


def table(header, form, readings=READINGS):
    rows = (form.format(t=t, late=t + k / 10, name=name, x=x) for t, k, name, x in readings)
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(
    "text",
    [
        table("time,channel,value", "{t},{name},{x}"),
        table("time,channel,value", "{late},{name},{x}"),
        table("Wert;Zeit;Was", "{x};{t};{name}"),
        table("tag,timestamp,value", "{name},2024-05-14 10:00:{t:02},{x}"),
        table("time,channel,value", "{t},{name},{x}", sorted(READINGS, key=lambda r: r[1])),
    ],
)
def test_a_row_for_each_reading(read, text):
    measurements = read(text)
    assert (values(measurements), codes(measurements)) == ({"time": [0, 10, 20], **VALUES}, [])


def test_a_lost_reading_shifts_no_other(read):
    columns = values(
        read(table("time,channel,value", "{late},{name},{x}", READINGS[:5] + READINGS[6:]))
    )
    assert str(columns.pop("p_tube")) == "[5.712, nan, 8.203]"
    assert columns["t_tube_out"] == VALUES["t_tube_out"]


def test_a_unit_column(inspect):
    expected = [("in [°C]", "degC", 22.5, 0), ("flow [L/min]", "L/min", 2, 0)]
    assert channels(inspect(SHAPES["long"])) == expected
    in_cells = SHAPES["long"].replace(",unit", "").replace(",°", " °").replace(",L/", " L/")
    assert [c[1:] for c in channels(inspect(in_cells))] == [c[1:] for c in expected]


def test_numbered_channels_with_the_unit_in_the_header(inspect):
    text = "time,channel,temperature (F)\n0,101,70.5\n0,102,80.5\n5,101,71.5\n5,102,81.5\n"
    assert [(c.channel, c.unit, c.mean) for c in inspect(text).channels] == [
        (101, "degF", 71),
        (102, "degF", 81),
    ]


def test_a_state_that_lasts_is_no_channel(inspect):
    rows = (f"{t},{'on' if t < 4 else 'off'},20.5" for t in range(8))
    assert channels(inspect("\n".join(["time,heater,T", *rows]))) == [("T", None, 20.5, 0)]


def test_a_short_one_is_not_a_sheet_of_one_point(inspect):
    summary = inspect(SHAPES["long"].replace("2,in,22.5,°C", "2,In,22.5,degC"))
    assert (summary.kind, [channel.mean for channel in summary.channels]) == ("log", [22.5, 2])
