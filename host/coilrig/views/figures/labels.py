"""Numbers and names as the report prints them."""

import math
import unicodedata
from collections.abc import Iterable

from coilrig.rig.quantities import MEASURED

ABSENT = "–"
FILM_UNIT = "W/(m² K)"

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_REORDERING = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
_SOURCES = {
    "scatter": "scatter of the readings",
    "annulus_correlation": "annulus correlation",
    "fit": "scatter about the fit",
}


def visible(text: str, keep: str = "") -> str:
    """`text` with a spelling for each character that would not show, or would break a file."""
    if text.isprintable():
        return text
    return "".join(
        char.encode("unicode_escape").decode() if char not in keep and _hidden(char) else char
        for char in text
    )


def _hidden(char: str) -> bool:
    return (
        unicodedata.category(char) in ("Cc", "Cs", "Cn", "Zl", "Zp")
        or unicodedata.bidirectional(char) in _REORDERING
    )


def shortened(text: str, most: int) -> str:
    """Cut in the middle, as names tend to differ at one end or the other."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def fixed(value: float | None, places: int, sign: str = "") -> str:
    if value is None or not math.isfinite(value):
        return ABSENT
    if abs(value) >= 1e7:
        return number(value, 3)
    return f"{value:{sign}z.{places}f}".replace("-", "−")


def number(value: float | None, digits: int = 4) -> str:
    """To so many significant digits, with a power of ten where it is very large or small."""
    if value is None or not math.isfinite(value):
        return ABSENT
    if value == 0:
        return "0"
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    if -4 < int(power) < 6:
        return fixed(value, max(0, digits - 1 - int(power)))
    return f"{mantissa.replace('-', '−')}×{_power_of_ten(int(power))}"


def _power_of_ten(power: int) -> str:
    return f"10{str(power).translate(_RAISED)}"


def percent(share: float | None, sign: str = "") -> str:
    if share is None or not math.isfinite(share):
        return ABSENT
    if 0 < share < 5e-5 and not sign:
        return "<0.01\N{NO-BREAK SPACE}%"
    places = 2 if abs(share) < 0.00995 else 1 if abs(share) < 0.0995 else 0
    return f"{fixed(100 * share, places, sign)}\N{NO-BREAK SPACE}%"


def extent(ends: Iterable[float] | None, digits: int = 3) -> str:
    """As in "0.37 to 1.02", with more digits where the ends would print alike."""
    ends = [] if ends is None else list(ends)
    if not ends or not all(map(math.isfinite, ends)):
        return ABSENT
    for shown in range(digits, digits + 3):
        low, high = (number(end, shown) for end in ends)
        if low != high:
            return f"{low} to {high}"
    return number(ends[0], digits)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def source_name(source: str) -> str:
    """A source of error in words."""
    kind, _, law = source.partition("_")
    if kind in ("film", "friction"):  # a rival to one of the march's local laws
        name = law if law in ("uniform", "homogeneous") else law.title().replace("_", "–")
        return f"{name} {kind}"
    if source not in MEASURED:
        return _SOURCES.get(source, source.replace("_", " "))
    return MEASURED[source].label + " temperature" * source.startswith("t_")
