"""A rig file drafted from a log: the preset's sections, with the log's channels."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import tomlkit

from coilrig.errors import CoilrigError
from coilrig.logs.mapping import columns as mapping
from coilrig.logs.mapping.faults import Faults
from coilrig.logs.mapping.measuring import by_wording, respelled
from coilrig.logs.mapping.signals import SIGNALS
from coilrig.logs.opening import naming, read_table
from coilrig.logs.options import ReadOptions
from coilrig.logs.structure import roles
from coilrig.logs.structure.table import Column, Table
from coilrig.rig.loader import parse_rig, preset_text
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import Unit, find_unit
from coilrig.text import printable

_ABOUT_HARDWARE = re.compile(r"\[(sources|channels|device|alarms|campaign|mqtt)\b")
# These presets' sizes are of no real exchanger, and left in a draft would give a plausible U.
_INVENTED = ("steam-heater", "air-heater")
_SIZES = re.compile(r'^(?=tubes |tube_|length |wall_conductivity |annulus = "nusselt")', re.M)
_THERMOCOUPLE = re.compile(r"\b(?:type|typ|tipo) ([BEJKNRST])\b", re.IGNORECASE)


@dataclass(frozen=True)
class Draft:
    text: str
    filled: dict[str, str]  # quantity: header
    unfinished: list[str]  # quantities whose sections are comments still


def draft_rig(path: Path, preset: str, options: ReadOptions) -> Draft:
    """Only what the file or the options state is filled in. The rest is left as comments."""
    template = preset_text(preset)
    if preset in _INVENTED:
        template = _SIZES.sub("# ", template)
    rig = parse_rig(template)
    options = respelled(options, rig)
    mapping.check_names(options)
    with naming(path):
        table = read_table(path, options)
        readings = roles.channels(table, roles.time_columns(table, options))
        mapped = mapping.map_columns(table, readings, {}, options, table.note)
        with suppress(CoilrigError):  # what is in doubt stays for the user to fill in
            mapped |= by_wording(readings, mapped, rig, options)
        units = mapping.stated_units(table, mapped, options)
        constants = {name: text for name, text in options.constants.items() if name in MEASURED}
        sections, filled, unfinished = [], {}, []
        gauge = any((u := units.get(c, c.heading.unit)) and u.gauge for c in mapped.values())
        for name in MEASURED:
            if column := mapped.get(name):
                lines, complete = _channel(name, column, units.get(column), table)
            elif name not in constants and (
                name in rig.required or (gauge and name == "p_ambient")
            ):
                lines, complete = _blank_channel(name), False
            else:
                continue
            sections.append("\n".join(lines if complete else [f"# {line}" for line in lines]))
            if complete and column:
                filled[name] = column.heading.text
            else:
                unfinished.append(name)
        spare = [column for column in readings if column not in mapped.values()]
        text = _assembled(template, path, constants, [*sections, _inventory(spare)])
        parse_rig(text, "the draft")
    return Draft(text, filled, unfinished)


def _quoted(text: str) -> str:
    return tomlkit.string(text).as_string()


def _channel(
    name: str, column: Column, stated: Unit | None, table: Table
) -> tuple[list[str], bool]:
    """A channel's lines, and whether they are complete."""
    heading, quantity = column.heading, MEASURED[name]
    unit = stated or heading.unit
    if unit is None and not heading.unit_text and mapping.named_quantity(heading):
        unit = find_unit(quantity.default_unit)
    lines = [f"[channels.{name}]"]
    if heading.channel:
        lines.append(f"channel = {heading.channel}")
    else:
        lines.append(f"column = {_quoted(heading.text)}")
    if stated and heading.unit and stated.name != heading.unit.name:
        lines.append(f"# The header says {heading.unit}, and only --unit overrules a header.")
    if unit is None:
        return [*lines, 'unit = "?"  # the file does not say'], False
    if unit.dimension in SIGNALS:
        span = "span = { signal = [?, ?], value = [?, ?] }  # from the sensor's certificate"
        return [*lines, f'signal = "{unit.dimension}"', 'unit = "?"', span], False
    if unit.name == "degC" and (kind := _thermocouple(table, heading.channel)):
        lines += ['signal = "thermocouple"', f'thermocouple = "{kind}"']
    limit = '# limit = "?"  # the sensor\'s limit of error, for the uncertainty'
    return [*lines, f"unit = {_quoted(str(unit))}", limit], True


def _blank_channel(name: str) -> list[str]:
    return [f"[channels.{name}]", 'column = "?"  # or channel = NUMBER', 'unit = "?"']


def _thermocouple(table: Table, channel: int | None) -> str | None:
    """The type that the logger's list of channels gives."""
    for row in table.preamble:
        if row[0].strip() == str(channel) and (match := _THERMOCOUPLE.search(" ".join(row[2:]))):
            return match[1].upper()
    return None


def _inventory(columns: list[Column]) -> str:
    lines = ["# Columns that are not used yet:"] if columns else []
    for column in columns:
        good, faults = column.values[np.isfinite(column.values)], Faults.of(column)
        about = f"{good.min():.5g} to {good.max():.5g}" if len(good) else "empty"
        about = f"suspect, {faults}" if faults.suspect else about
        lines.append(printable(f"#   {_quoted(column.heading.text)}: {about}"))
    return "\n".join(lines)


def _assembled(template: str, path: Path, constants: dict[str, str], channels: list[str]) -> str:
    blocks = [
        block for block in template.strip().split("\n\n") if not _ABOUT_HARDWARE.search(block)
    ]
    document = tomlkit.parse("\n\n".join(blocks))
    document["name"] = f"Drafted from {path.name}".encode(errors="replace").decode()
    body = re.sub(
        r"^\[geometry\]",
        "# These are the preset's dimensions: a log does not hold yours. Replace them.\n[geometry]",
        tomlkit.dumps(document),
        flags=re.MULTILINE,
    )
    if constants:
        entries = "".join(f"\n{name} = {_quoted(text)}" for name, text in constants.items())
        body, found = re.subn(
            r"^\[constants\].*", lambda match: match[0] + entries, body, flags=re.MULTILINE
        )
        body += "" if found else f"\n\n[constants]{entries}"
    advice = (
        "# Where each quantity is in the log. To finish a section, fill in each ? and drop the #."
    )
    return "\n\n".join(filter(None, [body, advice, *channels])) + "\n"
