"""Which column holds which quantity."""

from collections.abc import Callable, Mapping, Sequence

from coilrig.errors import CoilrigError, suggest
from coilrig.logs.options import NO_COLUMN, ReadOptions
from coilrig.logs.structure.cells import NUMBER
from coilrig.logs.structure.headings import Heading, fold
from coilrig.logs.structure.table import Column, Table, either
from coilrig.rig.channels import Channel
from coilrig.rig.quantities import LABELS, MEASURED
from coilrig.rig.units import Unit, parse_unit

_NAMES = {fold(name): name for name in (*MEASURED, *LABELS)} | {
    fold(quantity.label + ending): name
    for name, quantity in MEASURED.items()
    for ending in ("", *quantity.dimensions[:1], "rate")
}

# Many logs have a column of such a name, which must not stop them from being read.
_INCIDENTAL = ("t_ambient", "t_wall", "p_tube_out")

# Headers by which an export and a points.csv are known.
_OWN_HEADERS = ({"boot", "seq"}, {"number", "lmtd_k", "alpha_tube_w_m2k"})


def check_names(options: ReadOptions) -> None:
    names = (*MEASURED, *LABELS)
    for flag, given, known in (
        ("--column", options.columns, ("time", *names)),
        ("--constant", options.constants, names),
    ):
        for name in given:
            if name not in known:
                raise CoilrigError(f"{flag}: {name!r} is not a quantity; {suggest(name, known)}")
    for name in options.constants:
        if options.columns.get(name, NO_COLUMN).lower() != NO_COLUMN:
            raise CoilrigError(f"{name} has both --column and --constant; keep one")


def named_quantity(heading: Heading) -> str | None:
    keys = (key.replace("shell", "annulus") for key in (heading.key, heading.alias))
    return next((_NAMES[key] for key in keys if key in _NAMES), None)


def written_by_coilrig(table: Table) -> bool:
    headers = {column.heading.text for column in table.columns}
    return any(marks <= headers for marks in _OWN_HEADERS)


def count_matches(
    headings: Sequence[Heading], channels: Mapping[str, Channel], options: ReadOptions
) -> int:
    """How many of a header's columns would be used."""
    numbers = {channel.channel for channel in channels.values()} - {None}
    wanted = [*options.columns.values(), *(c.column for c in channels.values() if c.column)]
    return sum(
        named_quantity(heading) in MEASURED
        or heading.channel in numbers
        or any(heading.matches(text) for text in wanted)
        for heading in headings
    )


def map_columns(
    table: Table,
    readings: Sequence[Column],
    channels: Mapping[str, Channel],
    options: ReadOptions,
    note: Callable[[str, str], None] | None = None,
) -> dict[str, Column]:
    """By --column, then the rig file's `column`; else by name and by channel, which must agree.

    `readings` are the table's channels, as against its times, counters and alarms. With `note`,
    a quantity with two candidates is reported to it and left out, where it would be an error.
    """
    chosen = {
        name: table.require(f"--column {name}={wanted}", wanted)
        for name, wanted in options.columns.items()
        if name != "time" and wanted.lower() != NO_COLUMN
    }
    settled = {*options.columns, *options.constants}
    for name, channel in channels.items():
        column = table.find(channel.column) if channel.column and name not in settled else None
        if column and all(_one_bath(name, other) for other in chosen if chosen[other] is column):
            chosen[name] = column

    taken = list(chosen.values())
    for name in (*MEASURED, *LABELS):
        if name in settled or name in chosen:
            continue
        candidates = [
            column
            for column in table.columns
            if column not in taken and holds(column, name, channels.get(name), readings)
        ]
        if len(candidates) > 1:
            doubt = f"{name} could be {either(candidates)}; choose with --column {name}=HEADER"
            if note is None and name not in _INCIDENTAL:
                raise CoilrigError(doubt)
            (note or table.note)("ambiguous-column", f"{doubt}.")
        elif candidates and (name not in _INCIDENTAL or _could_be(candidates[0], name)):
            chosen[name] = candidates[0]
    _check_one_use_each(chosen)
    return chosen


def _could_be(column: Column, name: str) -> bool:
    unit, known = column.heading.unit, (*MEASURED[name].dimensions, "voltage", "current")
    return column.kind == NUMBER and (
        unit.dimension in known if unit else not column.heading.unit_text
    )


def _one_bath(one: str, other: str) -> bool:
    """A stirred tank's one thermometer is both its inlet and its outlet."""
    return {one, other} == {"t_annulus_in", "t_annulus_out"}


def holds(column: Column, name: str, channel: Channel | None, readings: Sequence[Column]) -> bool:
    """Whether a column has a quantity's name, or the number of its channel."""
    number = channel.channel if channel else None
    numbered = bool(number) and column.heading.channel == number and column in readings
    return numbered or named_quantity(column.heading) == name


def amounts(columns: Sequence[Column]) -> list[Column]:
    """Those of masses or volumes, such as a bucket holds."""
    return [c for c in columns if c.heading.unit and c.heading.unit.dimension in ("mass", "volume")]


def meant(table: Table, mapped: Mapping[str, Column], flag: str, key: str) -> Column | None:
    """The column that an option names by its quantity or by its header."""
    return mapped.get(key) if key in (*MEASURED, *LABELS, "time") else table.require(flag, key)


def stated_units(
    table: Table, mapped: Mapping[str, Column], options: ReadOptions
) -> dict[Column, Unit]:
    pairs = ((meant(table, mapped, "--unit", key), text) for key, text in options.units.items())
    return {column: parse_unit(text) for column, text in pairs if column}


def _check_one_use_each(chosen: Mapping[str, Column]) -> None:
    users: dict[Column, str] = {}
    for name, column in chosen.items():
        other = users.setdefault(column, name) if name in MEASURED else name
        if other != name and not _one_bath(name, other):
            raise CoilrigError(
                f"column {column} would be both {other} and {name}. Mend the rig file's channel "
                "numbers, or give each its own column with --column QUANTITY=HEADER"
            )
