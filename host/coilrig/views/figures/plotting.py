"""A chart's panels on matplotlib's Axes, in whatever style is in force."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from coilrig.errors import CoilrigError
from coilrig.physics.arrays import as_array
from coilrig.views.figures import scales
from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.labels import shortened, visible
from coilrig.views.figures.style import BLACK, BLUE, MISSING, SHADE, SIZE, Style

Key = dict[tuple[str, str], Artist]  # what a legend shows, by label and colour

_LINE_MARKERS = 6
_CROWD = 200  # markers in a panel; more are drawn smaller
_LONGEST_LABEL, _LONGEST_CATEGORY = 80, 28  # characters


def show(chart: Chart, ax: Axes | None, panel: int | None) -> Axes:
    """On the user's Axes, or on a new pyplot figure in the user's style."""
    if panel is not None and panel not in range(len(chart.panels)):
        listed = "; ".join(f"{index}: {one.y.label}" for index, one in enumerate(chart.panels))
        raise CoilrigError(f"there is no panel {panel!r}; choose among {listed}")
    if ax is not None or panel is not None:
        chart = replace(chart, panels=[chart.panels[panel or 0]])
    with np.errstate(all="ignore"):
        if ax is None:
            from matplotlib import pyplot  # it chooses a backend, which a report has no use for

            figure = pyplot.figure(layout="constrained")
            needed = sum(one.height for one in chart.panels) * 1.2 * _zoom() / 72
            figure.set_figheight(max(figure.get_figheight(), needed))
            (ax, *_), key = stack(figure, chart)
        else:
            key = plot(ax, chart, chart.panels[0])
    labels = [literal(label) for label, _ in key]
    if key and len(chart.panels) > 1:
        legend(figure, [*key.values()], labels, loc="outside lower center", ncols=3)
    elif key:
        legend(ax, [*key.values()], labels, fontsize="small", ncols=1 + (len(key) > 7))
    return ax


def stack(figure: Figure, chart: Chart) -> tuple[list[Axes], Key]:
    """Every panel on Axes of its own, over one x axis."""
    heights = [panel.height for panel in chart.panels]
    column = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    key: Key = {}
    for ax, panel in zip(column, chart.panels, strict=True):
        key |= plot(ax, chart, panel)
    for ax in column[:-1]:
        ax.set_xlabel("")
    figure.align_ylabels()
    return list(column), key


def plot(ax: Axes, chart: Chart, panel: Panel) -> Key:
    """Add one panel to what `ax` holds already."""
    scales.set_scales(ax, chart.x, panel.y)
    held = ax.dataLim.frozen()
    dots = sum(np.size(trace.x) for trace in panel.traces if not trace.style.width)
    lines = [trace for trace in panel.traces if trace.style.width]
    key: Key = {}
    for trace in sorted(panel.traces, key=lambda x: (bool(x.style.dashes), bool(x.style.width))):
        phase = next((i + 0.5 for i, x in enumerate(lines) if x is trace), 0) / (len(lines) or 1)
        artist = _trace(ax, trace, (chart.x, panel.y), phase, 0.6 if dots > _CROWD else 1.0)
        key.setdefault((trace.label, trace.style.color), artist)
    for band in panel.bands:
        low, high = (scales.drawable(end, panel.y) for end in (band.low, band.high))
        key[band.label, band.color] = ax.fill_between(
            as_array(band.x), low, high, color=band.color, lw=0, label=literal(band.label), zorder=1
        )
    if len(panel.bars):
        ax.barh(range(len(panel.bars)), panel.bars, height=0.6, color=BLUE)
    key |= _marks_along_x(ax, chart, panel)
    ax.dataLim.set(held)  # guides and boundless intervals have no say in the ranges
    scales.set_ranges(ax, chart.x, panel)
    ax.set_xlabel(literal(chart.x.label), usetex=False)
    ax.set_ylabel(literal(panel.y.label), usetex=False)
    if names := panel.y.categories:
        labels = [literal(name, _LONGEST_CATEGORY) for name in names]
        ax.set_yticks(range(len(names)), labels, usetex=False)
        ax.set_ylim(len(names) - 0.5, -0.5)
        ax.tick_params("y", length=0)
    _notes(ax, panel)
    return {entry: artist for entry, artist in key.items() if entry[0]}


def legend(
    parent: Axes | Figure, artists: Sequence[Artist], labels: Sequence[str], **how: Any
) -> Legend:
    # Labels are set afterwards, as a legend would drop one that starts with an underscore.
    made = parent.legend(artists, ["label"] * len(artists), **how)
    for text, label in zip(made.get_texts(), labels, strict=True):
        text.set(text=label, usetex=False)
    return made


def literal(text: str, most: int = _LONGEST_LABEL) -> str:
    """A label that matplotlib will print as it is, dollar signs and all."""
    text = shortened(visible(text), most)
    return text.replace("$", r"\$") if matplotlib.rcParams["text.parse_math"] else text


def _zoom() -> float:
    """Markers and lines keep their proportion to the text."""
    return float(matplotlib.rcParams["font.size"]) / SIZE


def _look(style: Style, shrink: float = 1.0) -> dict[str, Any]:
    stroked, zoom = style.marker in ("x", "_"), _zoom()
    dashes = tuple(length / style.width for length in style.dashes)
    return {
        "color": style.color,
        "linewidth": style.width * zoom,
        "linestyle": "none" if not style.width else (0, dashes) if dashes else "-",
        "solid_capstyle": "round",
        "marker": style.marker or "none",
        "markersize": style.size * shrink * zoom,
        "markeredgecolor": style.color if stroked else BLACK,
        "markeredgewidth": (0.9 if stroked else 0.4 * shrink) * zoom,
        "zorder": 2 if style.width else 3,
    }


def _trace(ax: Axes, trace: Trace, axes: tuple[Axis, Axis], phase: float, shrink: float) -> Line2D:
    x, y = scales.drawable(trace.x, axes[0]), scales.drawable(trace.y, axes[1])
    if trace.x_interval or trace.y_interval:
        ax.errorbar(
            x,
            y,
            xerr=scales.arms(x, trace.x_interval, axes[0]),
            yerr=scales.arms(y, trace.y_interval, axes[1]),
            fmt="none",
            ecolor=trace.style.color,
            elinewidth=0.6 * _zoom(),
            capsize=1.5 * _zoom(),
            capthick=0.6 * _zoom(),
        )
    (line,) = ax.plot(x, y, label=literal(trace.label), **_look(trace.style, shrink))
    known = np.flatnonzero(np.isfinite(x + y))
    if trace.style.width and trace.style.marker and len(known):
        places = (np.arange(_LINE_MARKERS) + phase) / _LINE_MARKERS
        line.set_markevery(known[(places * len(known)).astype(int)].tolist())
    return line


def _marks_along_x(ax: Axes, chart: Chart, panel: Panel) -> Key:
    key: Key = {}
    along = ax.get_xaxis_transform()
    if panel.spans:
        stretches = [(start, end - start) for start, end in panel.spans]
        key[chart.span_label, SHADE] = ax.broken_barh(
            stretches, (0, 1), transform=along, color=SHADE, lw=0, zorder=0, label=chart.span_label
        )
    if len(panel.gaps):
        label, low = "readings missing", np.full(len(panel.gaps), 0.04)
        marks = ax.plot(panel.gaps, low, transform=along, label=label, **_look(MISSING))
        key[label, MISSING.color] = marks[0]
    return key


def _notes(ax: Axes, panel: Panel) -> None:
    size = 0.87 * SIZE * _zoom()
    look: dict[str, Any] = {"textcoords": "offset points", "size": size, "usetex": False}
    taken = -np.inf
    for note in panel.notes:
        text = literal(note.text)
        if note.y is not None:
            ax.annotate(text, (note.x, note.y), (4, 0), va="center", **look)
            continue
        low, high = ax.get_xlim()
        x = (note.x - low) / (high - low) * ax.bbox.width * 72 / ax.figure.dpi
        half = 0.32 * size * len(text)
        if x - half > taken + 2.5:
            along = ax.get_xaxis_transform()
            ax.annotate(text, (note.x, 1), (0, 2), along, ha="center", va="bottom", **look)
            taken = x + half
