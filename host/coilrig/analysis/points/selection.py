"""Reading the user's own choices: windows, values for each window, and points to leave out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

from coilrig.errors import CoilrigError
from coilrig.rig.measurements import Window
from coilrig.rig.quantities import LABELS, quantity
from coilrig.rig.units import Amount, parse_amount

Given = Amount | str  # a quantity's value, or a label

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_WINDOW_FORM = 'write START..END, as in "10 min..20 min,flow_annulus=5 L/min" or "14:05..14:15"'


@dataclass(frozen=True)
class HandWindow:
    """A window as typed; its ends become times once the log is read."""

    text: str
    start: str
    end: str
    given: dict[str, Given] = field(default_factory=dict)

    def on(self, origin: datetime | None) -> Window:
        start = self._seconds(self.start, origin, 0.0)
        end = self._seconds(self.end, origin, start)
        if end <= start:
            raise CoilrigError(f"window {self.text!r} does not end after it starts")
        return Window(start, end)

    def _seconds(self, text: str, origin: datetime | None, after: float) -> float:
        if ":" not in text:
            try:
                return parse_seconds(text)
            except CoilrigError as error:
                raise CoilrigError(f"window {self.text!r}: {error}; {_WINDOW_FORM}") from error
        if origin is None:
            raise CoilrigError(
                f"window {self.text!r} has a clock time, but the log has only elapsed time; "
                'write it as in "10 min..20 min"'
            )
        try:
            moment = _moment(text, origin, after)
        except (ValueError, OverflowError) as error:
            raise CoilrigError(f"window {self.text!r}: {error}; {_WINDOW_FORM}") from error
        return (moment - origin).total_seconds()


def _moment(text: str, origin: datetime, after: float) -> datetime:
    """A date and time, or the first such time of day from `after` seconds into the log."""
    if re.match(r"\d{1,2}:", text):
        earliest = origin + timedelta(seconds=after)
        clock = time.fromisoformat(text if text[2] == ":" else f"0{text}")
        moment = datetime.combine(earliest.date(), clock, origin.tzinfo)
        # A start typed as the round minute before the log began is not tomorrow's.
        late = moment < earliest - timedelta(hours=1)
        return moment + timedelta(days=late)
    moment = datetime.fromisoformat(text)
    if moment.tzinfo and not origin.tzinfo:
        raise ValueError("the log's times have no time zone, so leave it out")
    return moment if moment.tzinfo else moment.replace(tzinfo=origin.tzinfo)


def parse_seconds(text: str) -> float:
    """Read "3 min", or a bare number of seconds."""
    bare = re.fullmatch(_NUMBER, text.strip())
    return parse_amount(f"{text} s" if bare else text, "time").default


def parse_exponents(entries: Iterable[str]) -> dict[str, float]:
    """Read entries such as "c=0.4" or "c=1/3"."""
    exponents = {}
    for entry in entries:
        match = re.fullmatch(rf"\s*(\w+)\s*=\s*({_NUMBER})(?:/([1-9]\d?))?\s*", entry)
        if match is None:
            raise CoilrigError(f"--exponent {entry!r} is not understood; write b=0.8 or c=1/3")
        exponents[match[1]] = float(match[2]) / int(match[3] or 1)
    return exponents


def parse_window(text: str) -> HandWindow:
    """Read "START..END[,NAME=VALUE]...": a unit after END serves for both."""
    span, *settings = re.split(r",\s*(?=\w+\s*=)", text)
    start, _, end = (part.strip() for part in span.partition(".."))
    if not start or not end:
        raise CoilrigError(f"window {text!r} is not understood; {_WINDOW_FORM}")
    if ":" not in end:
        start, end = _sharing_unit([start, end])
    pairs = (_assignment(setting) for setting in settings)
    return HandWindow(text, start, end, {name: _given(name, value) for name, value in pairs})


def parse_per_window(text: str) -> tuple[str, list[Given]]:
    """Read "flow_annulus=4,4.5,5 L/min": a unit after the last number serves for all."""
    name, listed = _assignment(text)
    items = [item.strip() for item in listed.split(";" if ";" in listed else ",")]
    if name not in LABELS:
        items = _sharing_unit(items)
    return name, [_given(name, item) for item in items]


def _sharing_unit(items: list[str]) -> list[str]:
    """Bare numbers take the unit of the last item."""
    number = rf"{_NUMBER}(,\d+)?"
    unit = re.sub(f"^{number}", "", items[-1]).strip()
    return [f"{item} {unit}" if unit and re.fullmatch(number, item) else item for item in items]


def _assignment(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not value:
        raise CoilrigError(f'{text!r} needs a name and a value, as in "flow_annulus=5 L/min"')
    return name, value


def _given(name: str, text: str) -> Given:
    if name in LABELS:
        return text
    dimensions = quantity(name).dimensions
    try:
        return parse_amount(text.strip(), *dimensions)
    except CoilrigError as error:
        raise CoilrigError(f"{name}: {error}") from error


def point_numbers(listed: Iterable[int | str], count: int) -> list[int]:
    """Read point numbers such as 3 or "3,7-9". The first point is 1."""
    numbers: set[int] = set()
    for item in (part.strip() for text in listed for part in str(text).split(",")):
        match = re.fullmatch(r"(\d{1,9})(?:\s*(?:-|\.\.)\s*(\d{1,9}))?", item)
        if match is None:
            raise CoilrigError(f"cannot exclude {item!r}; list point numbers, as in 3,7-9")
        low, high = int(match[1]), int(match[2] or match[1])
        if not 1 <= low <= high <= count:
            raise CoilrigError(f"cannot exclude {item}: the points are numbered 1 to {count}")
        numbers.update(range(low, high + 1))
    return sorted(numbers)


def number_list(numbers: Iterable[int]) -> str:
    """Ascending point numbers as `point_numbers` reads them: "3,7-9"."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ",".join(str(low) if low == high else f"{low}-{high}" for low, high in runs)
