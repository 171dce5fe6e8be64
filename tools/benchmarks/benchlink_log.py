"""Synthetic BenchLink logs of the helical-condenser preset, from the emulator's plant.

`python -m tools.benchmarks.benchlink_log` writes examples/benchlink-condenser.csv again.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from coilrig.emulator.plant import Plant
from coilrig.physics.arrays import Array
from coilrig.rig.flows import metered_density
from coilrig.rig.loader import parse_rig, preset_text

_START = datetime(2025, 3, 18, 9, 30, 0, 140_000)
_POINTS = 30
# Quantity: the name typed into the logger, its function, unit label, digits and noise.
_CHANNELS = {
    "t_tube_in": ("steam", "Temp (Type T)", "C", 3, 0.03),
    "t_tube_out": ("condensate", "Temp (Type T)", "C", 3, 0.03),
    "t_annulus_in": ("water in", "Temp (Type T)", "C", 3, 0.03),
    "t_annulus_out": ("water out", "Temp (Type T)", "C", 3, 0.03),
    "p_tube": ("vacuum", "DC Voltage", "VDC", 6, 3e-4),
    "p_ambient": ("barometer", "DC Voltage", "VDC", 6, 2e-4),
    "flow_annulus": ("water flow", "DC Current", "ADC", 8, 2e-5),
}


def write_log(
    path: Path, points: Sequence[int], rows: int, interval: int, encoding: str = "utf-8"
) -> None:
    """Visit these points of the preset's campaign, for an equal share of the rows each."""
    text = preset_text("helical-condenser").replace(
        'interval = "10 s"', f'interval = "{interval} s"'
    )
    plant = Plant(parse_rig(text))
    numbers = [plant.rig.channels[name].channel for name in _CHANNELS]
    formats = ",".join(f"{{:.{digits}f}},0" for _, _, _, digits, _ in _CHANNELS.values())
    noise = np.random.default_rng(0)
    scan = 0
    with path.open("w", encoding=encoding, newline="\n") as file:
        file.writelines(f"{line}\n" for line in _preamble(numbers))
        for point in points:
            for signals in _signals(plant, point, rows // len(points), noise).tolist():
                moment = _START + timedelta(seconds=scan * interval)
                scan += 1
                stamp = f"{moment.month}/{moment.day}/{moment:%Y %H:%M:%S:%f}"[:-3]
                file.write(f"{scan},{stamp},{formats.format(*signals)}\n")


def write_campaign(folder: Path, count: int, rows: int, encoding: str) -> list[Path]:
    """A log for each point, a day apart. Past the preset's 30 points, their readings repeat."""
    paths = [folder / f"{index:04}.csv" for index in range(count)]
    for index, path in enumerate(paths[:_POINTS]):
        write_log(path, [index], rows, 1, encoding)
    texts = [path.read_text(encoding) for path in paths[:_POINTS]]
    for index, path in enumerate(paths):
        day = _START + timedelta(days=index)
        dated = texts[index % _POINTS].replace("3/18/2025", f"{day.month}/{day.day}/{day.year}")
        path.write_text(dated, encoding, newline="\n")
    return paths


def _preamble(numbers: list[int | None]) -> Iterator[str]:
    yield "Name:,Helical condenser 3/18/2025 09:30:00"
    yield "Owner:,coilrig"
    yield "Comments:,Synthetic: computed by the coilrig emulator and never measured"
    yield "Acquisition Date:,3/18/2025 9:30:00 AM"
    yield "&Instrument:,34970A,Address:,ASRL1::INSTR,Modules:,1,Slot1:,34901A"
    yield f"Total Channels:,{len(numbers)}"
    yield "Channel,Name,Function,Range,Scale,Gain,Offset,Label,Test,Low,High,HWAlarm"
    columns = []
    for number, (name, function, label, _, _) in zip(numbers, _CHANNELS.values(), strict=True):
        yield f"{number},{name},{function},Auto,False,1,0,{label},Off,0,1,Alarm 1"
        columns.append(f"{number} <{name}> ({label}),Alarm {number}")
    yield "Scan  Control:,Start Action:,Immediately,Stop Action:,User Terminated"
    yield f"Scan,Time,{','.join(columns)}"


def _signals(plant: Plant, point: int, rows: int, noise: np.random.Generator) -> Array:
    plant.visit([point])
    states = [plant.step() for _ in range(min(rows, 1000))]  # by then nothing moves
    true = {
        name: np.pad([state[name] for state in states], (0, rows - len(states)), "edge")
        for name in _CHANNELS
    }
    true["flow_annulus"] = true["flow_annulus"] / metered_density(plant.rig, "flow_annulus", true)
    true["p_tube"] = true["p_tube"] - true["p_ambient"]
    columns = []
    for name, (_, _, label, _, scatter) in _CHANNELS.items():
        channel = plant.rig.channels[name]
        zero, slope = channel.coefficients
        raw = (channel.unit.from_default(true[name]) - zero) / slope
        columns.append(raw / (1e3 if label == "ADC" else 1) + noise.normal(0, scatter, rows))
    return np.column_stack(columns)


if __name__ == "__main__":
    example = Path(__file__).parents[2] / "examples" / "benchlink-condenser.csv"
    # Three pressures, at four flows each.
    write_log(example, [6 * p + f for p in (1, 2, 4) for f in (0, 2, 3, 5)], rows=540, interval=20)
