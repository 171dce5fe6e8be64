"""Readings to calibrate by: from a live source, a run file, a log or a table.

They come out in each channel's unit, after its span and before its correction.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from coilrig.acquire.client import Client
from coilrig.acquire.runfile.journal import check_device
from coilrig.acquire.runs import is_run_file, load_run
from coilrig.acquire.sources import open_source
from coilrig.errors import CoilrigError
from coilrig.logs.mapping import columns as mapping
from coilrig.logs.mapping.signals import SIGNALS, read_signal
from coilrig.logs.opening import naming, read_table
from coilrig.logs.options import ReadOptions
from coilrig.logs.structure import roles
from coilrig.logs.structure.cells import NUMBER
from coilrig.logs.structure.table import Column, Table, listing, on_lines
from coilrig.logs.time.timeline import read_timeline
from coilrig.physics.arrays import Array
from coilrig.progress import Progress
from coilrig.rig.channels import Channel
from coilrig.rig.measurements import Notice
from coilrig.rig.model import Rig
from coilrig.rig.units import Unit
from coilrig_core import status
from coilrig_core.sample import Sample

REFERENCE = "reference"  # the heading of a table's true values

Readings = dict[str, Array]

_SILENCE_S = 7.0


def in_unit_of(channel: Channel, values: Array, unit: Unit, what: str) -> Array:
    own = channel.unit
    if (unit.dimension, unit.gauge) != (own.dimension, own.gauge):
        raise CoilrigError(
            f"{what} is in {unit}, which does not convert to the channel's {own} by itself; "
            f"state it in {own}"
        )
    return values if unit == own else np.asarray(own.from_default(unit.to_default(values)))


def read_live(
    source: str, rig: Rig, names: Sequence[str], count: int, progress: Progress
) -> Readings:
    """The next `count` samples. The device still keeps them for the recorder."""
    samples: dict[int, Sample] = {}
    with Client(open_source(source, rig)) as client:
        device = client.fetch_status()
        check_device(device, rig)
        if unread := [name for name in names if name not in device.signals]:
            raise CoilrigError(f"the device does not read {unread[0]}; calibrate it from a file")

        def keep(sample: Sample) -> None:
            if sample.boot != device.boot or sample.seq >= device.next_seq:
                samples[sample.seq] = sample

        client.on_sample = keep
        while len(samples) < count:
            progress(f"Reading {count} samples", len(samples) / count)
            client.poll(0.2)
            if time.monotonic() - client.last_heard > _SILENCE_S:
                client.fetch_status()
            for name in names:
                if code := max((each.status[name] for each in samples.values()), default=0):
                    raise CoilrigError(
                        f"{name} has no reading ({status.name(code)}); "
                        "`coilrig doctor` helps to find why"
                    )
    taken = list(samples.values())[:count]
    return {
        name: _bare(rig, name).calibrate(np.array([each.raw[name] for each in taken]))
        for name in names
    }


def read_file(
    path: Path, rig: Rig, names: Sequence[str], options: ReadOptions
) -> tuple[Readings, list[Notice]]:
    """Among `names`, REFERENCE asks for that column, in the unit of the first channel."""
    if is_run_file(path):
        raw = load_run(path, rig).samples.raw
        if missing := [name for name in names if name not in raw]:
            cure = "; give --reference or --match" * (missing[0] == REFERENCE)
            raise CoilrigError(f"{path} holds no {missing[0]}{cure}")
        return {name: _bare(rig, name).calibrate(raw[name]) for name in names}, []
    mapping.check_names(options)
    with naming(path):
        table = read_table(path, options)
        timeline = read_timeline(table, options)
        choices = roles.channels(table, timeline.columns)
        mapped = mapping.map_columns(table, choices, rig.channels, options)
        readings = {
            name: _reference(table, rig.channels[names[0]])
            if name == REFERENCE
            else _channel(table, mapped.get(name), rig, name, options)
            for name in names
        }
    return {name: values[timeline.rows] for name, values in readings.items()}, table.notices


def _bare(rig: Rig, name: str) -> Channel:
    return rig.channels[name].model_copy(update={"correction": None})


def _numbers(column: Column) -> Array:
    if column.kind != NUMBER:
        raise CoilrigError(f"column {column} does not hold numbers; put any unit in the header")
    return column.values


def _reference(table: Table, channel: Channel) -> Array:
    column = table.find(REFERENCE)
    if column is None:
        raise CoilrigError(
            f"there is no column `reference [{channel.unit}]` with the true values; add one, or "
            f"give --reference or --match. {listing(table.columns)}"
        )
    if column.heading.unit is None:
        raise CoilrigError(f"column {column} needs its unit, as in reference [{channel.unit}]")
    if blank := table.lines[~np.isfinite(_numbers(column))].tolist():
        raise CoilrigError(f"{on_lines(blank)}, column {column}: no number; give the true value")
    return in_unit_of(channel, column.values, column.heading.unit, f"column {column}")


def _channel(
    table: Table, mapped: Column | None, rig: Rig, name: str, options: ReadOptions
) -> Array:
    channel = rig.channels[name]
    raw = None if name in options.columns else table.find(f"raw_{name}")
    column = raw or mapped
    if column is None:
        raise CoilrigError(
            f'no column for {name}; add --column "{name}=HEADER". {listing(table.columns)}'
        )
    _numbers(column)
    heading = column.heading
    if heading.key == f"raw{name.replace('_', '')}":  # to be read as a logger's own channel
        column = replace(column, heading=replace(heading, channel=1))
    is_signal = heading.unit is not None and heading.unit.dimension in SIGNALS
    if channel.correction and not (column.heading.channel or is_signal):
        raise CoilrigError(
            f"{name} has a correction already, and column {column} could be from before or after "
            f"it. If these are uncorrected readings, head the column raw_{name}"
        )
    reading = read_signal(name, column, _bare(rig, name), None)
    if reading.assumed and reading.unit != channel.unit:
        raise CoilrigError(f"column {column} needs its unit, as in {name} [{channel.unit}]")
    return in_unit_of(channel, reading.values, reading.unit, f"column {column}")
