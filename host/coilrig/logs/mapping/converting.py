"""A table's mapped columns as quantities in default units."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from coilrig.errors import CoilrigError
from coilrig.logs.mapping import plausibility
from coilrig.logs.mapping.columns import (
    amounts,
    holds,
    meant,
    named_quantity,
    stated_units,
    written_by_coilrig,
)
from coilrig.logs.mapping.faults import Faults
from coilrig.logs.mapping.signals import Reading, read_signal
from coilrig.logs.options import ReadOptions
from coilrig.logs.structure.cells import NUMBER, STAMP, TEXT
from coilrig.logs.structure.table import Column, Table, either, listing, on_lines, some
from coilrig.physics.arrays import Array, positive
from coilrig.rig import flows
from coilrig.rig.channels import Channel
from coilrig.rig.measurements import to_default_units
from coilrig.rig.meters import HOW_TO_METER, TimeColumn
from coilrig.rig.model import Rig
from coilrig.rig.names import stated_advice
from coilrig.rig.quantities import LABELS, MEASURED
from coilrig.rig.units import Unit, parse_amount, parse_unit, says_gauge_or_absolute

_GLITCHES = 0.1  # the share of a log's values that may be impossible before the unit is blamed


class Conversion:
    def __init__(
        self,
        table: Table,
        mapped: Mapping[str, Column],
        rig: Rig,
        options: ReadOptions,
        worded: Collection[str] = (),
    ) -> None:
        """`worded` are the quantities whose columns were known only by their headers' words."""
        self.worded, self.present = worded, {n for n in MEASURED if n in mapped}
        self.present |= {*options.constants, *options.deferred, *rig.constants}
        self.table, self.mapped, self.rig, self.options = table, mapped, rig, options
        self.unitless: dict[str, Column] = {}  # temperatures, which are told of together
        self.units = stated_units(table, mapped, options)
        self.accepted = {
            meant(table, mapped, "--accept-suspect", key) for key in options.accept_suspect
        }

    def columns(self, choices: list[Column], *, is_log: bool) -> dict[str, NDArray[Any]]:
        """Every quantity found, a value for each of the table's rows.

        `choices` are the columns to offer for one that is missing.
        """
        self._check_present(choices)
        readings: dict[str, Reading] = {}
        for name in MEASURED:
            if name in self.mapped and (reading := self._read(name, readings)):
                readings[name] = self._over_time(name, reading)
                self._note_unused_channel(name, reading)
        if self.unitless:
            self.table.note(
                "assumed-unit",
                f"no unit is stated for {some([*self.unitless.values()])}, so degC was taken; "
                f'--unit "{next(iter(self.unitless))}=UNIT" says otherwise.',
            )
        stated: dict[str, tuple[ArrayLike, Unit]] = {
            name: (np.where(np.isfinite(reading.values), reading.values, np.nan), reading.unit)
            for name, reading in readings.items()
        }
        for name, text in self.options.constants.items():
            if name in MEASURED:
                try:
                    amount = parse_amount(text, *MEASURED[name].dimensions)
                except CoilrigError as error:
                    raise CoilrigError(f"--constant {name}: {error}") from error
                stated[name] = amount.value, amount.unit
                self._note_replaced(name, choices)
        with np.errstate(all="ignore"):
            converted = to_default_units(self.rig, stated)
        columns = {n: np.array(np.broadcast_to(x, len(self.table))) for n, x in converted.items()}
        # The barometer and the temperatures first: a fault in them shows in the others too.
        for name in sorted(stated, key=lambda name: (name != "p_ambient", name[0] != "t")):
            self._check_possible(name, columns[name], readings.get(name), is_log)
        for name, (_, unit) in stated.items():
            for doubt in flows.doubts(self.rig, name, unit, columns):
                self.table.note(*doubt)
        return columns | self._labels()

    def _supplied(self, name: str) -> bool:
        return name in (*self.options.constants, *self.options.deferred, *self.rig.constants)

    def _check_present(self, choices: list[Column]) -> None:
        """What the rig file has a channel for must be there, even if it could be done without."""
        needed, rig = self.rig.model.needs(self.present), self.rig
        expected = [n for n in rig.required if n in rig.channels and n not in self.options.columns]
        missing = [name for name in dict.fromkeys((*expected, *needed)) if name not in self.present]
        spare = [column for column in choices if column not in self.mapped.values()]
        if not missing:
            self._note_spare(spare)
            return
        described = [
            f"{name} (channel {channel.channel} in the rig file)"
            if (channel := rig.channels.get(name)) and channel.channel
            else name
            for name in missing
        ]
        advice = " ".join(f'--column "{name}=HEADER"' for name in missing)
        if optional := [name for name in missing if name not in needed]:
            advice += f", or if it was not measured --column {optional[0]}=none"
        held = next((name for name in missing[::-1] if not name.endswith("_out")), "")
        advice += stated_advice(
            [n for n in missing if n in needed or n == held],
            f'it as --constant "{held}=AMOUNT UNIT"',
        )
        units = {
            column.heading.unit.dimension for column in self.table.columns if column.heading.unit
        }
        if (
            units & {"time", "mass", "volume", "pressure"}
            and any(map(flows.is_flow, missing))
            and not rig.channels
        ):
            advice += ". A column of times, amounts or pressure drops can be a flow's channel: "
            advice += HOW_TO_METER
        raise CoilrigError(
            f"no column for {', '.join(described)}. {listing(choices)}. Add {advice}"
        )

    def _note_spare(self, spare: list[Column]) -> None:
        """A quantity that is done without may be there under a header that was not understood."""
        for name in self.rig.model.needs(MEASURED):
            dimensions = MEASURED[name].dimensions
            like = [c for c in spare if c.heading.unit and c.heading.unit.dimension in dimensions]
            cure = f'give --column "{name}=HEADER"'
            if not like and flows.is_flow(name):
                like, cure = amounts(spare), f"add [channels.{name}] to a rig file, and "
                cure += HOW_TO_METER
            if like and name not in {*self.present, *self.options.columns}:
                self.table.note(
                    "unused-column",
                    f"the points were reduced without {name}, though {either(like)} is not used. "
                    f"If that is it, {cure}; if not, --column {name}=none.",
                )

    def _over_time(self, name: str, reading: Reading) -> Reading:
        """An amount collected, as a flow, where another column holds the time that it took."""
        over = self.rig.channels[name].over if name in self.rig.channels else None
        if not isinstance(over, TimeColumn) or reading.unit.dimension not in ("mass", "volume"):
            return reading
        column = self.table.require(f"channels.{name}.over", over.column)
        unit = self.units.get(column, column.heading.unit)
        if column.kind != NUMBER or unit is None or unit.dimension != "time":
            raise CoilrigError(
                f"column {column} must hold numbers with a unit of time, as channels.{name}.over "
                f'says; put the unit in its header, or give --unit "{column.heading.text}=s"'
            )
        flow = reading.unit.to_default(reading.values) / positive(unit.to_default(column.values))
        return Reading(flow, parse_unit("kg/s" if reading.unit.dimension == "mass" else "m3/s"))

    def _read(self, name: str, earlier: Mapping[str, Reading]) -> Reading | None:
        column = self.mapped[name]
        needed = name in self.rig.model.needs(self.present) or (
            name == "p_ambient" and any(reading.unit.gauge for reading in earlier.values())
        )
        needed = needed and not self._supplied(name)
        if column.kind != NUMBER:
            found = "dates or times" if column.kind == STAMP else repr(max(column.values[:9]))
            raise CoilrigError(
                f"column {column} is {name}, but it holds {found}, not numbers. Put any unit in "
                f"the header, or choose another column with --column {name}=HEADER"
            )
        if np.isnan(column.values).all():
            if needed:
                raise CoilrigError(
                    f"column {column} is {name}, but it is empty. If it holds formulas, save the "
                    f"workbook in a spreadsheet program; or give --column {name}=none"
                    + stated_advice([name], f'it as --constant "{name}=AMOUNT UNIT"')
                )
            return None
        reading = read_signal(name, column, self._channel(name), self.units.get(column))
        faults = Faults.of(column, reading.out_of_range)
        about = f"column {column} ({name}): {faults}"
        if faults.suspect and column not in self.accepted:
            advice = (
                f"{about}, so its other values cannot be trusted. Check its wiring, map another "
                f"column with --column {name}=HEADER, or insist with --accept-suspect {name}"
            )
            if needed:
                raise CoilrigError(advice)
            self.table.note("suspect-channel", f"left out {advice}.")
            return None
        if faults.count:
            code = "suspect-channel" if faults.suspect else "missing-readings"
            self.table.note(code, f"{about}; they count as missing.")
        self._note_assumptions(name, column, reading)
        return reading

    def _channel(self, name: str) -> Channel | None:
        """None for a column that coilrig calibrated itself, even if the channel names it."""
        ours = named_quantity(self.mapped[name].heading) == name and written_by_coilrig(self.table)
        return None if ours else self.rig.channels.get(name)

    def _note_unused_channel(self, name: str, reading: Reading) -> None:
        column, channel = self.mapped[name], self._channel(name)
        if channel is None or not reading.final:
            return
        if channel.correction:
            self.table.note(
                "unused-correction",
                f"column {column} was taken as calibrated already, so the correction of "
                f"channels.{name} was not applied. If it holds the sensor's own readings, add "
                f"column = {column} under [channels.{name}] in the rig file.",
            )
        own = channel.unit
        stated = column in self.units or says_gauge_or_absolute(column.heading.unit_text)
        if own.gauge and channel.signal == "value" and own.name == reading.unit.name and not stated:
            self.table.note(
                "assumed-unit",
                f"column {column} was taken as absolute pressure, though channels.{name} is in "
                f'{own}. Say which it is with --unit "{name}={own}" or '
                f'--unit "{name}={own.name} abs".',
            )

    def _note_replaced(self, name: str, readings: list[Column]) -> None:
        if name in self.options.columns:
            return
        channel = self.rig.channels.get(name)
        header = (channel and channel.column) or ""
        for column in readings:
            spare = column not in self.mapped.values() and column.kind == NUMBER
            logged = holds(column, name, channel, readings) or column.heading.matches(header)
            if spare and logged and np.isfinite(column.values).any():
                self.table.note(
                    "replaced-readings",
                    f"--constant replaced the readings of {name} in column {column}. Leave it out "
                    f"to use them, or add --column {name}=none if they are wrong.",
                )

    def _note_assumptions(self, name: str, column: Column, reading: Reading) -> None:
        if column in self.units:
            return
        if reading.assumed and name in self.worded and not name.startswith("t_"):
            raise CoilrigError(
                f'column {column} is {name}, but states no unit; give --unit "{name}=UNIT"'
            )
        if reading.assumed and name in (*self.options.columns, *self.worded):
            if reading.unit.name == "degC":
                self.unitless[name] = column
                return
            message = f"column {column} states no unit, and was taken as {reading.unit}"
            cure = f'--unit "{name}=UNIT" says otherwise'
        elif self._may_be_gauge(name, column) and not reading.unit.gauge:
            unit = reading.unit.name
            message = f"column {column} was taken as absolute pressure, though a dial reads gauge"
            cure = f'say which with --unit "{name}={unit} gauge" or --unit "{name}={unit} abs"'
        else:
            return
        self.table.note("assumed-unit", f"{message}; {cure}.")

    def _may_be_gauge(self, name: str, column: Column) -> bool:
        """A unit of dials, or a lab's own "Steam pressure", that does not say which it is."""
        unit = column.heading.unit
        if unit is None or unit.dimension != "pressure" or name[:2] != "p_" or name == "p_ambient":
            return False
        doubtful = unit.name in ("psi", "kgf/cm2") or name in self.worded
        return doubtful and not says_gauge_or_absolute(column.heading.unit_text)

    def _check_possible(
        self, name: str, values: Array, reading: Reading | None, is_log: bool
    ) -> None:
        limits = plausibility.bounds(self.rig, name, assumed=bool(reading and reading.assumed))
        rows = np.flatnonzero(plausibility.impossible(values, limits))
        if not len(rows):
            return
        default = MEASURED[name].default_unit
        possible = f"{name} lies between {limits[0]:.4g} and {limits[1]:.5g} {default}"
        if limits[0] == -limits[1]:
            possible = f"this exchanger cannot pass more than {limits[1]:.3g} {default}"
        if reading is None:
            constant = self.options.constants[name]
            raise CoilrigError(f"--constant {name}={constant} is impossible: {possible}")
        column, row = self.mapped[name], rows[0]
        given = f"{reading.values[row]:g} {reading.unit}"
        if str(reading.unit) != default:
            given += f" ({values[row]:.5g} {default})"
        lines = self.table.lines[rows].tolist()
        about = f"{on_lines(lines)}, column {column}: {given} is impossible, since {possible}"
        few = is_log and len(rows) <= _GLITCHES * np.isfinite(values).sum()
        if not few and column not in self.accepted:
            gauge = ", with gauge if it is one" if default == "kPa" else ""
            raise CoilrigError(
                f'{about}. Is the unit wrong? Give --unit "{name}=UNIT"{gauge}. If the unit is '
                f"right, --accept-suspect {name} counts such values as missing"
            )
        values[rows] = np.nan
        self.table.note("impossible-values", f"{about}; such values count as missing.")

    def _labels(self) -> dict[str, NDArray[Any]]:
        labels: dict[str, NDArray[Any]] = {}
        for name in LABELS:
            column = self.mapped.get(name)
            if name in self.options.constants:
                labels[name] = np.full(len(self.table), self.options.constants[name], object)
            elif column and column.kind == TEXT and any(column.values):
                labels[name] = column.values
        return labels
