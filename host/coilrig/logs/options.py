"""What a user can say about a file that the file does not say itself."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from coilrig.errors import CoilrigError, suggest

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = {"point": ".", "comma": ","}
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
NO_COLUMN = "none"  # as in --column time=none


@dataclass(frozen=True)
class ReadOptions:
    """Each field but `deferred` is a command-line option; None leaves it to the file."""

    columns: dict[str, str] = field(default_factory=dict)  # quantity: header, or "none"
    constants: dict[str, str] = field(default_factory=dict)  # quantity: "5 L/min"
    deferred: tuple[str, ...] = ()  # quantities that the caller supplies for each window
    units: dict[str, str] = field(default_factory=dict)  # quantity or header: the column's unit
    accept_suspect: tuple[str, ...] = ()  # quantities or headers to use although mostly faulty
    date_order: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header_line: int | None = None

    def __post_init__(self) -> None:
        self._check_types()
        for flag, value, choices in (
            ("--date-order", self.date_order, DATE_ORDERS),
            ("--decimal", self.decimal, DECIMAL_MARKS),
            ("--separator", self.separator, SEPARATORS),
        ):
            if value is not None and value not in choices:
                raise CoilrigError(f"{flag} cannot be {value!r}; {suggest(value, choices)}")
        if self.header_line is not None and self.header_line < 1:
            raise CoilrigError("--header-line counts from 1, as an editor does")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "".encode(self.encoding)  # refuses codecs that are not for text
            except (LookupError, UnicodeError) as error:
                raise CoilrigError(
                    f"--encoding {self.encoding!r} is not a text encoding; "
                    "use a name such as utf-8, utf-16, cp1250, cp1251, cp932 or gbk"
                ) from error

    def _check_types(self) -> None:
        for name in ("columns", "constants", "units"):
            if not isinstance(given := getattr(self, name), Mapping):
                raise CoilrigError(f"{name} is {given!r}; pass a dict of text by quantity")
            object.__setattr__(self, name, {str(key): str(text) for key, text in given.items()})
        suspect: Any = self.accept_suspect or ()
        listed = suspect if isinstance(suspect, list | tuple | set) else [suspect]
        object.__setattr__(self, "accept_suspect", tuple(map(str, listed)))
        for name in ("date_order", "decimal", "separator", "encoding", "sheet"):
            if not isinstance(given := getattr(self, name), str | None):
                raise CoilrigError(f"{name} is {given!r}; it must be text")
        if not isinstance(self.header_line, int | None):
            raise CoilrigError(f"header_line is {self.header_line!r}; it must be a whole number")


ReadLike = ReadOptions | Mapping[str, Any] | None


def read_options(given: ReadLike) -> ReadOptions:
    """From a caller's `read`, which may be a dict of the fields."""
    if given is None or isinstance(given, ReadOptions):
        return given or ReadOptions()
    if not isinstance(given, Mapping):
        raise CoilrigError(f'read is {given!r}; pass a dict such as {{"decimal": "comma"}}')
    known = [each.name for each in fields(ReadOptions) if each.name != "deferred"]
    for name in given:
        if name not in known:
            raise CoilrigError(f"read has no option {name!r}; {suggest(str(name), known)}")
    return ReadOptions(**given)
