"""What a column's header says: a name, a unit, a channel number."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from coilrig.logs.structure.cells import clean
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import Unit, find_unit, says_gauge_or_absolute

_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
_BEFORE_UNIT = re.compile(r"\s+in\s+|\s*[/,]\s*|[\s_]+")
_CHANNEL = re.compile(
    r"(?:ch|chan|channel|canal|canale|kanal|voie)?[\s_#@.-]*([1-9]\d{2,3})(?![\d.,])(.*)", re.I
)
_SIGNALS = ("voltage", "current", "frequency")
_NEVER_A_LAST_WORD = ("length", "area", "viscosity")  # as in "Hot in" and "Water cp"
_LONGEST = 200

known_unit = lru_cache(maxsize=1024)(find_unit)  # many files repeat the same few words


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Text without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


@dataclass(frozen=True)
class Heading:
    position: int  # from 0
    text: str
    key: str  # the name without its unit, folded
    alias: str  # the name that a user gave a logger's channel, folded
    channel: int | None
    unit_text: str
    unit: Unit | None
    written: str = ""  # the file's own header, where `text` is made from it

    def __str__(self) -> str:
        return repr(self.text)

    def matches(self, wanted: str) -> int:
        """How well what a user typed names this column; 0 is not at all."""
        wanted = clean(wanted)
        folded = fold(wanted)
        tests = (
            wanted in (self.text, self.written or self.text, f"#{self.position + 1}"),
            folded and folded == fold(self.text),
            folded and folded in (self.key, self.alias, str(self.channel or "")),
        )
        return next((len(tests) - rank for rank, passed in enumerate(tests) if passed), 0)


@lru_cache(maxsize=4096)
def parse_heading(position: int, text: str, below: str = "") -> Heading:
    """`below` is the column's cell in a row of units."""
    text = clean(text)[:_LONGEST]
    below = re.sub(r"^\[(.*)\]$|^\((.*)\)$", r"\1\2", clean(below)[:_LONGEST])
    name, unit_text = _split_unit(unicodedata.normalize("NFKC", text.replace("º", "°")))
    if fold(below) or below == "%":
        above, unit = find_unit(unit_text), find_unit(below)
        if not above:
            name, unit_text = text, below
            text = f"{text} [{below}]"
        elif not unit and says_gauge_or_absolute(f"{unit_text} {below}"):
            unit_text = f"{unit_text} {below}"
        elif unit and unit != above:
            unit_text = f"{unit_text} or {below}"  # unknown, so the user is asked
    if not unit_text and fold(name) in ("millis", "milliseconds"):
        unit_text = "ms"
    match = _CHANNEL.fullmatch(name.strip())
    return Heading(
        position=position,
        text=text or f"#{position + 1}",
        key=fold(name),
        alias=fold(match[2]) if match else "",
        channel=int(match[1]) if match else None,
        unit_text=unit_text,
        unit=find_unit(unit_text),
    )


def _split_unit(text: str) -> tuple[str, str]:
    masked = re.sub("<[^<>]*>", lambda match: "x" * len(match[0]), text)  # a channel's own name
    groups = [(match, (match[1] or match[2] or "").strip()) for match in _BRACKETS.finditer(masked)]
    for match, inner in groups:
        qualified = f"{inner} {text[match.end() :]}".strip()  # as in "p (bar) gauge"
        if (unit := find_unit(qualified)) and unit.dimension == "pressure":
            return text[: match.start()], qualified
    if groups:
        match, inner = next((pair for pair in groups[::-1] if find_unit(pair[1])), groups[-1])
        return text[: match.start()] + text[match.end() :], inner.strip("-")
    for match in _BEFORE_UNIT.finditer(text):
        name, ending = text[: match.start()], text[match.end() :]
        for spelling in (ending, re.sub("[_ ]", "/", ending)):
            if name and (unit := find_unit(spelling)) and _can_end(fold(name), spelling, unit):
                return name, spelling
    return text, ""


def _can_end(key: str, spelling: str, unit: Unit) -> bool:
    """Whether a last word is a unit: the C in t_tube_in_c is, the one in "Sensor C" is not."""
    for name, quantity in MEASURED.items():
        if key == fold(name):
            return unit.dimension in (*quantity.dimensions, *_SIGNALS)
    if unit.dimension == "time":
        return key in ("time", "t", "elapsed", "elapsedtime")
    return len(spelling) > 1 and unit.dimension not in _NEVER_A_LAST_WORD
