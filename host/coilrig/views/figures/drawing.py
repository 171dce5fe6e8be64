"""A chart as a file for a journal: one or two columns wide, once as SVG and once as PDF."""

import io
import math
import re
import threading
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.textpath import text_to_path

from coilrig.views.figures import plotting
from coilrig.views.figures.chart import Chart, Drawn, Panel
from coilrig.views.figures.fonts import use_small_font
from coilrig.views.figures.style import SIZE
from coilrig.views.figures.thinning import uncovered

_COLUMN, _PAGE = 90 / 25.4 * 72, 190 / 25.4 * 72  # points
_BELOW, _BETWEEN, _ROW = 34.0, 8.0, 1.4 * SIZE  # for the x axis, between panels, a legend's row
_SAMPLE = 3.8 * SIZE  # what a legend's column takes besides its text
_SETTINGS = {
    "svg.fonttype": "none",  # text stays text, to be edited and searched
    "pdf.fonttype": 42,  # TrueType; many journals refuse Type 3
    "font.sans-serif": ["DejaVu Sans", "Arial", "Helvetica"],
    "font.size": SIZE,
    "path.simplify": False,  # it would drop a lone reading between two gaps
    "axes.linewidth": 0.6,
    "xtick.top": True,
    "ytick.right": True,
    **{f"{x}tick.direction": "in" for x in "xy"},
    **{f"{x}tick.major.width": 0.6 for x in "xy"},
    **{f"{x}tick.major.size": 3.0 for x in "xy"},
    "xtick.major.pad": 5.0,  # so that two zeros at the origin stay apart
    "legend.frameon": False,
    "legend.borderpad": 0.0,
    "legend.labelspacing": 0.35,
    "legend.handlelength": 2.2,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.1,
}
_NOT_STYLE = ("backend", "interactive", "toolbar", "webagg", "savefig.directory")
_MARKERS = re.compile(r' *<use [^<>]*?( style="[^"]*")/>\n(?: *<use [^<>]*?\1/>\n){50,}')
_settings_lock = threading.Lock()  # matplotlib's settings are global


def draw(chart: Chart) -> Drawn:
    """The same chart always gives the same bytes, whatever the user's matplotlibrc says."""
    with _settings(chart.name), np.errstate(all="ignore"):
        figure, pdf = _sheet(chart), io.BytesIO()
        svg = _svg(figure)
        use_small_font(figure)
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Drawn(svg, pdf.getvalue())


def draw_svg(chart: Chart) -> str:
    with _settings(chart.name), np.errstate(all="ignore"):
        return _svg(_sheet(chart))


def _svg(figure: Figure) -> str:
    unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(svg := io.StringIO(), format="svg", metadata=unsigned)
    return _MARKERS.sub(_styled_once, svg.getvalue())


def _styled_once(markers: re.Match[str]) -> str:
    """Matplotlib repeats the style on each marker, which is half of a crowded figure's bytes."""
    return f"<g{markers[1]}>\n{markers[0].replace(markers[1], '')}</g>\n"


@contextmanager
def _settings(salt: str) -> Iterator[None]:
    defaults = matplotlib.rcParamsDefault
    usual = {key: defaults[key] for key in defaults if not key.startswith(_NOT_STYLE)}
    settings: Any = {**usual, **_SETTINGS, "svg.hashsalt": salt}
    with _settings_lock, matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        yield


def _thinned(chart: Chart, panel: Panel) -> Panel:
    traces = [
        trace if trace.style.width else uncovered(trace, chart.x.log, panel.y.log)
        for trace in panel.traces
    ]
    return replace(panel, traces=traces)


def _sheet(chart: Chart) -> Figure:
    """The legend goes under the panels, where it cannot hide a point."""
    chart = replace(chart, panels=[_thinned(chart, panel) for panel in chart.panels])
    width = _PAGE if chart.wide else _COLUMN
    height = _BELOW + sum(panel.height + _BETWEEN for panel in chart.panels)
    figure = Figure((width / 72, height / 72), dpi=72)
    FigureCanvasSVG(figure)
    _, key = plotting.stack(figure, chart)
    if key:
        labels = [_fitted(label, width - _SAMPLE - 10) for label, _ in key]
        columns = _columns([_width(label) + _SAMPLE for label in labels], width)
        plotting.legend(figure, [*key.values()], labels, loc="outside lower center", ncols=columns)
        figure.set_figheight((height + math.ceil(len(labels) / columns) * _ROW + 6) / 72)
    ConstrainedLayoutEngine(hspace=0.0).execute(figure)  # once, and not again for each format
    return figure


def _width(text: str) -> float:
    """In points. A viewer finds wide characters in another typeface."""
    width = text_to_path.get_text_width_height_descent(text, FontProperties(), ismath=False)[0]
    return width + 0.3 * SIZE * sum(unicodedata.east_asian_width(char) == "W" for char in text)


def _fitted(label: str, room: float) -> str:
    most = 80
    while most > 4 and _width(plotting.literal(label, most)) > room:
        most -= 4
    return plotting.literal(label, most)


def _columns(widths: list[float], room: float) -> int:
    """The fewest columns that give the fewest rows."""
    fitting = [
        count
        for count in range(1, len(widths) + 1)
        if sum(column.max() for column in np.array_split(widths, count)) <= room
    ]
    return min(fitting, key=lambda count: math.ceil(len(widths) / count), default=1)
