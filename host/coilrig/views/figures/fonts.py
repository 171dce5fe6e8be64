"""The figures' typeface: DejaVu Sans, which matplotlib ships.

Journals want fonts embedded as TrueType. Cutting the whole typeface down for each PDF costs more
than drawing the figure, so the usual characters are cut out once and kept in the user's cache.
"""

import hashlib
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
from matplotlib.font_manager import FontProperties, get_font
from matplotlib.ft2font import FT2Font
from platformdirs import user_cache_path

from coilrig.errors import CoilrigError
from coilrig.files import replacing

SIZE = 7.5  # points
FAMILIES = ["DejaVu Sans", "Arial", "Helvetica"]  # what an SVG asks its viewer for

_LATIN_1 = "".join(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0x100)]))
_USUAL = _LATIN_1 + "αΔμ–−…⁰⁴⁵⁶⁷⁸⁹⁻ⁿᶜ"
_WHOLE = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")


def font_for(text: str, size: float = SIZE) -> FontProperties:
    path = _small_font() if set(text).issubset(_USUAL) else _WHOLE
    return FontProperties(family=["sans-serif"], size=size, fname=path)


def width_of(text: str, size: float = SIZE) -> float:
    """In points, without kerning."""
    return size * sum(map(_advance, text))


@lru_cache(1024)
def _advance(char: str) -> float:
    font = get_font(_WHOLE)
    if not font.get_char_index(ord(char)):
        return 1.2  # a viewer will find it in another typeface, and it may be a wide one
    font.set_size(100, 72)
    return float(font.load_char(ord(char)).linearHoriAdvance) / 65536 / 100


@cache
def _small_font() -> Path:
    key = hashlib.sha256(f"{matplotlib.__version__}{_USUAL}".encode()).hexdigest()[:12]
    path = user_cache_path("coilrig") / f"figures-{key}.ttf"
    if not _is_sound(path):
        with suppress(OSError, CoilrigError):  # with no cache, the figures only take longer
            _cut(path)
    return path if _is_sound(path) else _WHOLE


def _is_sound(path: Path) -> bool:
    try:
        return set(map(ord, _USUAL)) <= FT2Font(str(path)).get_charmap().keys()
    except (OSError, RuntimeError):
        return False


def _cut(path: Path) -> None:
    from fontTools import subset  # type: ignore[import-untyped]

    options = subset.Options(hinting=False, notdef_outline=True, name_IDs=["*"])
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=_USUAL)
    path.parent.mkdir(parents=True, exist_ok=True)
    with subset.load_font(str(_WHOLE), options) as font, replacing(path) as scratch:
        subsetter.subset(font)
        font.save(scratch)
