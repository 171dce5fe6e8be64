"""Rendering a chart with matplotlib, once as SVG and once as PDF.

The layout and scales are already fixed, so the artists go straight onto the figure. Axes, with
their tick and legend machinery, would more than double the time that a report takes.
"""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox
from numpy.typing import ArrayLike

from coilrig.physics.arrays import Array, as_array
from coilrig.views.figures.chart import Chart, Drawn, Trace
from coilrig.views.figures.fonts import FAMILIES, SIZE, font_for, width_of
from coilrig.views.figures.layout import LINE, PAD, SAMPLE, Frame, Layout, lay_out
from coilrig.views.figures.style import BLACK, MISSING, SHADE, Style
from coilrig.views.figures.thinning import distinct

_Alignment = Literal["left", "center", "right"]

_SETTINGS = {
    "svg.fonttype": "none",  # text stays text, to be edited and searched
    "pdf.fonttype": 42,  # TrueType; many journals refuse Type 3
    "font.sans-serif": FAMILIES,
    "path.simplify": False,  # it would drop a lone reading between two gaps
    "lines.scale_dashes": False,
}
_GROUPS_USED = ("figure", "font", "lines", "markers", "patch", "path", "pdf", "svg", "text")
_FRAME = Style(BLACK, width=0.6)
_TICK = 3.0
_NOTE_SIZE = 6.5
_LINE_MARKERS = 6
_CROWD = 200  # markers in a panel; more are drawn smaller
_settings_lock = threading.Lock()  # matplotlib's settings are global


def draw(chart: Chart) -> Drawn:
    """The same chart always gives the same bytes, whatever the user's matplotlibrc says."""
    svg, pdf = io.StringIO(), io.BytesIO()
    unsigned, undated = dict.fromkeys(("Creator", "Date", "Format", "Type")), {"CreationDate": None}
    with _settings(chart.name), np.errstate(all="ignore"):
        figure = _Sheet(chart, lay_out(chart)).figure
        FigureCanvasSVG(figure).print_svg(svg, metadata=unsigned)  # type: ignore[no-untyped-call]
        FigureCanvasPdf(figure).print_pdf(pdf, metadata=undated)  # type: ignore[no-untyped-call]
    return Drawn(svg.getvalue(), pdf.getvalue())


@contextmanager
def _settings(salt: str) -> Iterator[None]:
    defaults, current = matplotlib.rcParamsDefault, matplotlib.rcParams
    changed = {
        key: defaults[key]
        for key in defaults
        if key.startswith(_GROUPS_USED) and current[key] != defaults[key]
    }
    settings: Any = {**changed, **_SETTINGS, "svg.hashsalt": salt}
    with _settings_lock, matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        yield


class _Label(Text):
    """One line of plain text on its baseline, level or upright. Dollar signs stay as they are.

    Text's own layout, which allows for much else, took half the time of drawing a figure.
    """

    def draw(self, renderer: RendererBase) -> None:
        text, font, angle = self.get_text(), self.get_fontproperties(), self.get_rotation()
        x, y = self.get_transform().transform(self.get_position())
        lead = {"left": 0.0, "center": 0.5, "right": 1.0}[self.get_horizontalalignment()]
        back = lead * width_of(text, font.get_size()) * self.figure.dpi / 72
        x, y = (x, y - back) if angle else (x - back, y)
        if renderer.flipy():
            y = renderer.get_canvas_width_height()[1] - y
        context = renderer.new_gc()
        context.set_foreground(BLACK)
        renderer.draw_text(context, x, y, text, font, angle, mtext=self)
        context.restore()


class _Sheet:
    """A figure, drawn on in points."""

    def __init__(self, chart: Chart, layout: Layout) -> None:
        self.layout = layout
        self.figure = Figure((layout.width / 72, layout.height / 72), dpi=72)
        self._points = Affine2D().scale(1 / 72) + self.figure.dpi_scale_trans
        self._clip: TransformedBbox | None = None
        for frame in layout.frames:
            self._data(frame)
            self._frame(frame)
        self._x_axis(chart.x.label)
        for entry in layout.key:
            self._sample(entry.x, entry.y, entry.style)
            self._text(entry.label, entry.x + SAMPLE + 3, entry.y, "left")

    def _x(self, values: ArrayLike) -> Array:
        left, right = self.layout.left, self.layout.right
        return left + (right - left) * _near(self.layout.x.share(values))

    def _y(self, frame: Frame, values: ArrayLike) -> Array:
        return frame.bottom + frame.panel.height * _near(frame.y.share(values))

    def _data(self, frame: Frame) -> None:
        panel, bottom, top = frame.panel, frame.bottom, frame.bottom + frame.panel.height
        box = Bbox.from_extents(self.layout.left, bottom, self.layout.right, top)
        self._clip = TransformedBbox(box, self._points)
        spans = [self._x(span) for span in panel.spans]
        self._fill([([a, b, b, a], [bottom, bottom, top, top]) for a, b in spans], SHADE)
        for band in panel.bands:
            x, low, high = self._x(band.x), self._y(frame, band.low), self._y(frame, band.high)
            self._fill([(np.append(x, x[::-1]), np.append(low, high[::-1]))], band.color)
        dots = [trace for trace in panel.traces if not trace.style.width]
        lines = [trace for trace in panel.traces if trace.style.width]
        for trace in dots:
            self._intervals(frame, trace)
        for index, trace in enumerate(lines):
            self._curve(frame, trace, (index + 0.5) / len(lines))
        shrink = 0.6 if sum(np.size(trace.x) for trace in dots) > _CROWD else 1.0
        for trace in dots:
            self._markers(*distinct(self._x(trace.x), self._y(frame, trace.y)), trace.style, shrink)
        gaps = self._x(panel.gaps)
        self._markers(gaps, np.full(len(gaps), bottom + MISSING.size), MISSING)
        self._clip = None
        self._notes(frame)

    def _intervals(self, frame: Frame, trace: Trace) -> None:
        x, y = self._x(trace.x), self._y(frame, trace.y)
        style = trace.style.as_line(0.6)
        if trace.y_interval:
            low, high = (self._y(frame, end) for end in trace.y_interval)
            caps = [(x - 1.5, end, x + 1.5, end) for end in (low, high)]
            self._segments([(x, low, x, high), *caps], style)
        if trace.x_interval:
            low, high = map(self._x, trace.x_interval)
            caps = [(end, y - 1.5, end, y + 1.5) for end in (low, high)]
            self._segments([(low, y, high, y), *caps], style)

    def _curve(self, frame: Frame, trace: Trace, phase: float) -> None:
        x, y = self._x(trace.x), self._y(frame, trace.y)
        self._line(x, y, trace.style)
        known = np.flatnonzero(np.isfinite(x + y))
        if trace.style.marker and len(known):
            places = (np.arange(_LINE_MARKERS) + phase) / _LINE_MARKERS
            marked = known[(places * len(known)).astype(int)]
            self._markers(x[marked], y[marked], trace.style)

    def _notes(self, frame: Frame) -> None:
        taken = -np.inf
        for note in frame.panel.notes:
            x, width = float(self._x(note.x)), width_of(note.text, _NOTE_SIZE)
            if note.y is not None:
                y = float(self._y(frame, note.y))
                x = x + 4 if x + 4 + width < self.layout.right else x - 4 - width
                self._text(note.text, x, y, "left", _NOTE_SIZE)
            elif x - width / 2 > taken + 2.5:
                y = frame.bottom + frame.panel.height + 5
                x = min(x, self.layout.width - width / 2 - 1)
                self._text(note.text, x, y, "center", _NOTE_SIZE)
                taken = x + width / 2

    def _frame(self, frame: Frame) -> None:
        left, right = self.layout.left, self.layout.right
        bottom, top = frame.bottom, frame.bottom + frame.panel.height
        xs, ys = self._x(self.layout.x.ticks), self._y(frame, frame.y.ticks)
        parts: list[tuple[Any, ...]] = [
            ([left, right], bottom, [left, right], top),
            (left, [bottom, top], right, [bottom, top]),
            (xs, bottom, xs, bottom + _TICK),
            (xs, top, xs, top - _TICK),
        ]
        if not frame.panel.y.categories:
            parts += [(left, ys, left + _TICK, ys), (right, ys, right - _TICK, ys)]
        self._segments(parts, _FRAME, cap="projecting")
        for y, label in zip(ys, frame.y.labels, strict=True):
            self._text(label, left - PAD, y, "right")
        self._text(frame.panel.y.label, 9, (bottom + top) / 2, "center", upright=True)

    def _x_axis(self, label: str) -> None:
        layout, bottom = self.layout, self.layout.frames[-1].bottom
        for x, text in zip(self._x(layout.x.ticks), layout.x.labels, strict=True):
            self._text(text, min(x, layout.width - width_of(text) / 2), bottom - 8.5, "center")
        middle = min((layout.left + layout.right) / 2, layout.width - width_of(label) / 2 - 2)
        self._text(label, middle, bottom - 9.5 - LINE, "center")

    def _sample(self, x: float, y: float, style: Style) -> None:
        if style.width:
            self._line([x, x + SAMPLE], [y, y], style)
        if style.marker:
            self._markers([x + (SAMPLE / 2 if style.width else SAMPLE - 4)], [y], style)

    def _segments(self, parts: list[tuple[Any, ...]], style: Style, cap: str = "butt") -> None:
        """Each part is x0, y0, x1, y1, as numbers or arrays; all become one broken line."""
        x0, y0, x1, y1 = np.hstack([np.broadcast_arrays(*part) for part in parts])
        x, y = (np.column_stack([*ends, x0 * np.nan]).ravel() for ends in ((x0, x1), (y0, y1)))
        self._line(x, y, style, cap)

    def _line(self, x: ArrayLike, y: ArrayLike, style: Style, cap: Any = None) -> None:
        line = Line2D(
            x,
            y,
            color=style.color,
            linewidth=style.width,
            linestyle=(0, style.dashes) if style.dashes else "-",
            solid_capstyle=cap or ("round" if style.width < 2 else "butt"),
        )
        self._add(line)

    def _markers(self, x: ArrayLike, y: ArrayLike, style: Style, shrink: float = 1.0) -> None:
        if not np.size(x):
            return
        stroked = style.marker == "x"
        line = Line2D(
            x,
            y,
            linestyle="none",
            marker=style.marker,
            markersize=style.size * shrink,
            markerfacecolor=style.color,
            markeredgecolor=style.color if stroked else BLACK,
            markeredgewidth=0.9 if stroked else 0.4 * shrink,
        )
        self._add(line)

    def _fill(self, outlines: list[tuple[Any, Any]], color: str) -> None:
        corners = [np.column_stack(outline) for outline in outlines]
        if paths := [Path(xy) for xy in corners if np.isfinite(xy).all()]:
            self._add(PathPatch(Path.make_compound_path(*paths), facecolor=color, linewidth=0))

    def _text(
        self,
        text: str,
        x: float,
        y: float,
        align: _Alignment,
        size: float = SIZE,
        upright: bool = False,
    ) -> None:
        """`y` is the middle of a digit, so that labels in a row share their baseline."""
        if text and np.isfinite(x + y):
            artist = _Label(
                x,
                y if upright else y - 0.36 * size,
                text,
                fontproperties=font_for(text, size),
                horizontalalignment=align,
                rotation=90 * upright,
                rotation_mode="anchor",
            )
            self._add(artist)

    def _add(self, artist: Artist) -> None:
        artist.set_transform(self._points)
        artist.set_zorder(len(self.figure.artists))
        self.figure.add_artist(artist)
        if self._clip is not None:
            artist.set_clip_box(self._clip)


def _near(shares: Array) -> Array:
    """Viewers mishandle coordinates that are very far outside the frame."""
    return as_array(np.clip(shares, -50, 50))
