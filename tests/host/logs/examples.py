"""One set of readings as a hand-made table and as a logger's file."""

HEADER = "p_tube [kPa],t_tube_out [°C],t_annulus_in [°C],t_annulus_out [°C],flow_annulus [kg/s]"
ROWS = ["5.712,24.5,17.25,22.8,0.07", "6.815,25.75,17.5,23.9,0.08", "8.203,27.1,17.75,25.3,0.095"]
POINTS = "\n".join([HEADER, *ROWS, ""])
VALUES = {
    "p_tube": [5.712, 6.815, 8.203],
    "t_tube_out": [24.5, 25.75, 27.1],
    "t_annulus_in": [17.25, 17.5, 17.75],
    "t_annulus_out": [22.8, 23.9, 25.3],
    "flow_annulus": [0.07, 0.08, 0.095],
}
LOGGER_UNITS = {102: "C", 103: "C", 104: "C", 105: "VDC", 106: "VDC", 121: "ADC"}
LOGGER_ROW = {102: "24.512", 103: "20.0", 104: "22.875", 105: "0.9", 106: "1.25", 121: "0.008"}


def values(measurements):
    return {name: column.tolist() for name, column in measurements.columns.items()}


def codes(result):
    return [
        notice.code
        for notice in getattr(result, "notices", None) or getattr(result, "warnings", [])
    ]


def log(times, name="time", separator=","):
    """A row for each time, whose outlet temperature tells which row it was."""
    rest = ["5.7", "{:.1f}", "17.5", "22.8", "0.07"]
    rows = (separator.join([str(t), *rest]).format(20 + n / 10) for n, t in enumerate(times))
    return "\n".join([f"{name}{separator}{HEADER.replace(',', separator)}", *rows, ""])


def benchlink(scans=4, date="4/19/2024", named="4/19/2024", minute=5, units=None, cells=None):
    """`cells` maps a channel to its cell in each scan."""
    units = LOGGER_UNITS | (units or {})
    lines = [
        f"Name:,Data {named} 12:00:00",
        "Owner:,lab",
        "Comments:,",
        f"Acquisition Date:,{date} 12:00:00",
        "&Instrument:,34970A,Address:,ASRL1::INSTR,Modules:,1,Slot1:,34901A",
        f"Total Channels:,{len(units)}",
        "Channel,Name,Function,Range,Resolution,Scale,Gain,Offset,Label,Test,Low,High,HWAlarm",
        *(
            f"{n},,{'Temp (Type K)' if u == 'C' else 'DC'},10,5.5,False,1,0,{u},Off,0,1,Alarm 1"
            for n, u in units.items()
        ),
        "Scan  Control:,Start Action:,Immediately,Stop Action:,User Terminated",
        "Scan,Time," + ",".join(f"{n} ({u}),Alarm {n}" for n, u in units.items()),
    ]
    for scan in range(scans):
        row = LOGGER_ROW | {n: each[scan] for n, each in (cells or {}).items()}
        stamp = f"{date} 12:{minute + scan // 6:02}:{scan % 6}0:042"
        lines.append(f"{scan + 1},{stamp}," + ",".join(f"{row[n]},0" for n in units))
    return "\n".join(lines) + "\n"


def channels(summary):
    """Name, unit, mean and missing readings of each."""
    return [
        (c.name, c.unit, None if c.mean is None else round(c.mean, 6), c.missing)
        for c in summary.channels
    ]
