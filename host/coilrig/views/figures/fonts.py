"""The figures' typeface: DejaVu Sans, which matplotlib ships.

Journals want fonts embedded as TrueType. Cutting the whole typeface down for each PDF costs more
than drawing the figure, so the usual characters are cut out once and kept in the user's cache.
"""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from platformdirs import user_cache_path

from coilrig.errors import CoilrigError
from coilrig.files import replacing

_LATIN_1 = "".join(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0x100)]))
_USUAL = _LATIN_1 + "αΔμ–−…⁰⁴⁵⁶⁷⁸⁹⁻ⁿᶜ"
_WHOLE = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")


def use_small_font(figure: Figure) -> None:
    """For every text that it has the characters of."""
    for text in figure.findobj(Text):
        if set(text.get_text()).issubset(_USUAL):
            font = text.get_fontproperties().copy()
            font.set_file(_small_font())
            text.set_fontproperties(font)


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
