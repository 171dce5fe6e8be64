"""The form of a warning in result.json."""

from collections.abc import Iterable
from typing import TypedDict

from coilrig.analysis.points.selection import number_list
from coilrig.rig.measurements import Level

_MOST_LISTED = 60  # characters


class Finding(TypedDict):
    code: str
    level: Level
    message: str
    points: list[int]


def finding(code: str, message: str, rows: Iterable[int] = (), level: Level = "warning") -> Finding:
    """The message says what was found and what to do. A note needs no action."""
    return Finding(code=code, level=level, message=message, points=[int(row) + 1 for row in rows])


def named_points(rows: Iterable[int]) -> str:
    """As in "point 3" or "points 3,7-9"."""
    numbers = [int(row) + 1 for row in rows]
    listed = number_list(numbers)
    if len(listed) > _MOST_LISTED:
        return f"{len(numbers)} points ({listed[:_MOST_LISTED].rpartition(',')[0]}, ...)"
    return f"point {listed}" if len(numbers) == 1 else f"points {listed}"


def named_series(names: list[str]) -> str:
    more = f" and {len(names) - 6} more" if len(names) > 6 else ""
    return f"series {'; '.join(names[:6])}{more}"


def extent(values: Iterable[float], form: str) -> str:
    """As in "84 to 87", or "84" where both ends print alike."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(end, form) for end in (ordered[0], ordered[-1])))
