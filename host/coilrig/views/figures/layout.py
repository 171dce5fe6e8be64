"""Where each part of a chart goes, in points from its lower left corner."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from coilrig.views.figures.chart import Chart, Panel
from coilrig.views.figures.fonts import width_of
from coilrig.views.figures.labels import shortened, visible
from coilrig.views.figures.scales import Scale, scale_of
from coilrig.views.figures.style import MISSING, SHADE, Style

COLUMN, PAGE = 90 / 25.4 * 72, 190 / 25.4 * 72  # the usual widths of a journal's figures
PAD = 3.0  # between a frame and its tick labels
LINE = 10.5
SAMPLE = 16.0  # the length of a line in the key

_RIGHT, _BETWEEN = 12.0, 7.0
_SWATCH, _SPACE = 6.0, 8.0

_Entry = tuple[str, Style]
_Block = list[list[_Entry]]  # columns


@dataclass(frozen=True)
class Frame:
    panel: Panel
    y: Scale
    bottom: float


@dataclass(frozen=True)
class KeyEntry:
    label: str
    style: Style
    x: float
    y: float


@dataclass(frozen=True)
class Layout:
    width: float
    height: float
    left: float
    right: float
    x: Scale
    frames: list[Frame]
    key: list[KeyEntry]


def lay_out(chart: Chart) -> Layout:
    """The key goes under the panels, where it cannot hide a point."""
    width = PAGE if chart.wide else COLUMN
    ys = [_y_scale(panel) for panel in chart.panels]
    widest = max((width_of(label) for y in ys for label in y.labels), default=0.0)
    left = widest + PAD + (LINE + 5 if any(panel.y.label for panel in chart.panels) else 3)
    left = max(left, 42.0)  # the same frame for most figures, so that they line up on a page
    key = _key(chart, left, width)
    bottom = max((entry.y for entry in key), default=-LINE / 2) + 3.2 * LINE
    frames = []
    for panel, y in zip(chart.panels[::-1], ys[::-1], strict=True):
        frames.append(Frame(panel, y, bottom))
        bottom += panel.height + _BETWEEN
    headed = any(note.y is None for note in chart.panels[0].notes)
    x = _x_scale(chart, width - _RIGHT - left)
    return Layout(width, bottom + 6 * headed, left, width - _RIGHT, x, frames[::-1], key)


def fitted(text: str, room: float) -> str:
    """A user's label, made visible and no wider than `room`."""
    text = visible(text)
    most = min(len(text), 120)
    while most > 4 and width_of(shortened(text, most)) > room:
        most -= 1
    return shortened(text, most)


def _y_scale(panel: Panel) -> Scale:
    traces = [trace for trace in panel.traces if not trace.guide]
    ends = [end for trace in traces for end in trace.y_interval or ()]
    ends += [end for band in panel.bands for end in (band.low, band.high)]
    scale = scale_of(panel.y, [trace.y for trace in traces], ends, round(panel.height / 26) + 1)
    labels = [fitted(label, 0.45 * COLUMN) for label in scale.labels]
    return replace(scale, labels=labels)


def _x_scale(chart: Chart, room: float) -> Scale:
    traces = [trace for panel in chart.panels for trace in panel.traces if not trace.guide]
    values: list[ArrayLike] = [trace.x for trace in traces]
    ends = [end for trace in traces for end in trace.x_interval or ()]
    for most in range(10 if chart.wide else 7, 1, -1):
        scale = scale_of(chart.x, values, ends, most)
        places, widths = room * scale.share(scale.ticks), list(map(width_of, scale.labels))
        if all(
            places[i] - places[i - 1] > (widths[i] + widths[i - 1]) / 2 + 4
            for i in range(1, len(widths))
        ):
            break
    return scale


def _entries(chart: Chart) -> Iterator[_Entry]:
    for panel in chart.panels:
        yield from ((trace.label, trace.style) for trace in panel.traces)
        yield from ((band.label, Style(band.color, width=_SWATCH)) for band in panel.bands)
    yield chart.span_label, Style(SHADE, width=_SWATCH)
    if any(len(panel.gaps) for panel in chart.panels):
        yield "readings missing", MISSING


def _key(chart: Chart, left: float, width: float) -> list[KeyEntry]:
    """One block of aligned columns or, if that is shorter, a block for each kind of entry."""
    kinds: tuple[list[_Entry], ...] = [], [], []  # points, solid lines and areas, broken lines
    for label, style in dict.fromkeys(_entries(chart)):
        if label:
            kind = 2 if style.dashes else 1 if style.width else 0
            kinds[kind].append((fitted(label, width - SAMPLE - 20), style))
    together = [_columns([entry for kind in kinds for entry in kind], width)]
    apart = [_columns(kind, width) for kind in kinds]
    blocks = [block for block in min(together, apart, key=_row_count) if block]
    widest = max((sum(map(_column_width, block)) for block in blocks), default=0.0)
    start = max(6.0, min((left + width - _RIGHT - widest + _SPACE) / 2, width - widest))
    placed, top = [], _row_count(blocks) - 0.4
    for block in blocks:
        x = start
        for column in block:
            placed += [KeyEntry(*entry, x, (top - row) * LINE) for row, entry in enumerate(column)]
            x += _column_width(column)
        top -= len(block[0])
    return placed


def _columns(entries: list[_Entry], width: float) -> _Block:
    block: _Block = []
    for rows in range(1, len(entries) + 1):
        block = [entries[first : first + rows] for first in range(0, len(entries), rows)]
        if sum(map(_column_width, block)) <= width - _SPACE:
            break
    return block


def _column_width(column: list[_Entry]) -> float:
    return SAMPLE + 3 + max(width_of(label) for label, _ in column) + _SPACE


def _row_count(blocks: list[_Block]) -> int:
    return sum(len(block[0]) for block in blocks if block)
