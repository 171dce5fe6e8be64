"""What a user can say about a file that the file does not say itself."""

import codecs
from dataclasses import dataclass, field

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
