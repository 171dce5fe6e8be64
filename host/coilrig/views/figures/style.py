"""Colours after Okabe and Ito, each tied to a shape or a dash so that grey print loses nothing."""

from dataclasses import dataclass, replace

SIZE = 7.5  # points, of the text that the sizes below go with

BLACK, GREY, SHADE = "#000000", "#666666", "#e6e6e6"
BLUE, ORANGE, GREEN, VERMILION = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, SILVER = "#cc79a7", "#56b4e9", "#999999"


@dataclass(frozen=True)
class Style:
    """Sizes are in points. A line with a marker carries only a few, to tell it from others."""

    color: str = BLACK
    marker: str = ""
    width: float = 0.0  # of the line; 0 for none
    dashes: tuple[float, ...] = ()
    size: float = 4.2

    def as_line(self, width: float = 0.9, dashes: tuple[float, ...] = ()) -> "Style":
        return replace(self, marker="", width=width, dashes=dashes)


DASHED, DOTTED = (4.0, 2.0), (1.0, 1.6)

SERIES = (
    Style(BLUE, "o"),
    Style(ORANGE, "s", size=3.9),
    Style(GREEN, "^", size=4.7),
    Style(VERMILION, "D", size=3.6),
    Style(SKY, "v", size=4.7),
    Style(PURPLE, "P", size=5.0),
    Style(BLACK, "<", size=4.7),
    Style(SILVER, "X", size=5.0),
)
REFERENCES = (
    Style(VERMILION, width=1.0, dashes=(5.0, 2.0)),
    Style(BLUE, width=1.1, dashes=DOTTED),
    Style(GREEN, width=1.0, dashes=(6.0, 1.6, 1.0, 1.6)),
    Style(PURPLE, width=1.0, dashes=(2.4, 1.6)),
    Style(GREY, width=1.0, dashes=(5.0, 1.4, 1.0, 1.4, 1.0, 1.4)),
)
FIT = Style(BLACK, width=1.1)
RULE = Style(GREY, width=0.6)
DASHED_RULE = Style(GREY, width=0.6, dashes=DASHED)
LEFT_OUT = Style(GREY, "x")
MISSING = Style(VERMILION, "x", size=3.6)
