"""A figure as plain data, so that what it shows is decided apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from coilrig.views.figures.style import SHADE, Style


@dataclass(frozen=True)
class Axis:
    label: str = ""
    log: bool = False
    including: Sequence[float] = ()  # values that the range must cover besides the data
    from_zero: bool = False
    whole: bool = False  # ticks at whole numbers only
    tight: bool = False  # ends where the data end
    categories: Sequence[str] = ()  # names for the positions 0, 1, ..., from the top


@dataclass(frozen=True)
class Trace:
    """Markers, a line or both. NaN leaves a point out and breaks a line."""

    x: ArrayLike
    y: ArrayLike
    style: Style
    label: str = ""
    x_interval: tuple[ArrayLike, ArrayLike] | None = None
    y_interval: tuple[ArrayLike, ArrayLike] | None = None
    guide: bool = False  # drawn as far as the frame, with no say in the ranges


@dataclass(frozen=True)
class Band:
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    label: str = ""
    color: str = SHADE


@dataclass(frozen=True)
class Note:
    """Text to the right of a point or, without `y`, above the panel where there is room."""

    text: str
    x: float
    y: float | None = None


@dataclass(frozen=True)
class Panel:
    y: Axis
    traces: Sequence[Trace]
    bands: Sequence[Band] = ()
    spans: Sequence[tuple[float, float]] = ()  # stretches of x, shaded over the whole height
    gaps: Sequence[float] = ()  # places on x where readings are missing
    notes: Sequence[Note] = ()
    height: float = 175.0  # points
    bars: Sequence[float] = ()  # a length for each of the y axis's categories


@dataclass(frozen=True)
class Chart:
    """Panels stacked over one x axis. `name` is the stem of its files."""

    name: str
    caption: str
    x: Axis
    panels: Sequence[Panel]
    wide: bool = field(default=False, kw_only=True)  # two columns of a journal's page, not one
    span_label: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Drawn:
    svg: str
    pdf: bytes
