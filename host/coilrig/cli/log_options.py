"""The options of every command that reads a user's table or log."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from coilrig.errors import CoilrigError
from coilrig.logs.options import DECIMAL_MARKS, SEPARATORS, ReadOptions


def valued_option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


ColumnOption = Annotated[
    list[str] | None,
    valued_option(
        "--column",
        "QUANTITY=HEADER",
        "The column that holds a quantity; QUANTITY=none leaves it out. Repeatable.",
    ),
]
ConstantOption = Annotated[
    list[str] | None,
    valued_option(
        "--constant",
        "QUANTITY=AMOUNT",
        'A quantity that was not logged, as in "flow_annulus=5 L/min". Repeatable.',
    ),
]
UnitOption = Annotated[
    list[str] | None,
    valued_option(
        "--unit",
        "COLUMN=UNIT",
        'The unit of a column, named by quantity or header, as in "p_tube=psig". Repeatable.',
    ),
]
AcceptSuspectOption = Annotated[
    list[str] | None,
    valued_option(
        "--accept-suspect", "COLUMN", "Use what is left of a mostly faulty channel. Repeatable."
    ),
]
DateOrderOption = Annotated[
    str | None,
    valued_option("--date-order", "dmy|mdy|ymd", "How to read a date such as 03/06/2023."),
]
DecimalOption = Annotated[
    str | None, valued_option("--decimal", "point|comma", "The decimal mark.")
]
SeparatorOption = Annotated[
    str | None, valued_option("--separator", "NAME", "tab, semicolon, comma, bar or space.")
]
EncodingOption = Annotated[
    str | None, valued_option("--encoding", "NAME", "The text encoding, such as cp1251.")
]
SheetOption = Annotated[
    str | None,
    valued_option("--sheet", "NAME", "The sheet of a workbook, or the group of a TDMS file."),
]
HeaderLineOption = Annotated[
    int | None, valued_option("--header-line", "N", "The line that holds the column names.")
]


def read_options(
    *,
    column: Sequence[str] | None = None,
    constant: Sequence[str] | None = None,
    unit: Sequence[str] | None = None,
    accept_suspect: Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    header_line: int | None = None,
    deferred: Sequence[str] = (),
) -> ReadOptions:
    """ReadOptions from the values of the options above, each under its flag's name."""
    return ReadOptions(
        columns=pairs("--column", column, "t_tube_out=Outlet (C)"),
        constants=pairs("--constant", constant, "flow_annulus=5 L/min"),
        units=pairs("--unit", unit, "p_tube=psig"),
        accept_suspect=tuple(accept_suspect or ()),
        date_order=date_order and date_order.lower(),
        decimal=_named(decimal, DECIMAL_MARKS),
        separator=_named(separator, SEPARATORS),
        encoding=encoding,
        sheet=sheet,
        header_line=header_line,
        deferred=tuple(deferred),
    )


def pairs(flag: str, entries: Sequence[str] | None, example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for entry in entries or ():
        key, _, value = (part.strip() for part in entry.partition("="))
        if not (key and value):
            raise CoilrigError(f'{flag} {entry!r} needs two sides, as in {flag} "{example}"')
        if found.setdefault(key, value) != value:
            raise CoilrigError(f"{flag} gives {key} twice: {found[key]!r} and {value!r}; keep one")
    return found


def _named(given: str | None, characters: dict[str, str]) -> str | None:
    """A character may be typed as itself or by its name."""
    names = {character: name for name, character in characters.items()}
    return None if given is None else names.get(given, given.lower())
