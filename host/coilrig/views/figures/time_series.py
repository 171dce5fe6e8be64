"""The log against time, with its windows shaded."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from coilrig.analysis.result.analysis import Analysis
from coilrig.physics.arrays import Array, as_array
from coilrig.rig.quantities import MEASURED
from coilrig.views.figures.chart import Axis, Chart, Note, Panel, Trace
from coilrig.views.figures.style import SERIES, Style
from coilrig.views.figures.thinning import outline

_TEMPERATURES = ("t_tube_in", "t_tube_out", "t_annulus_in", "t_annulus_out", "t_wall")
# Warm colours for the tube, cool for the annulus. A panel with one line needs no key.
_STYLES = {
    name: replace(SERIES[index], width=0.8, size=0.85 * SERIES[index].size)
    for name, index in zip(_TEMPERATURES, (3, 1, 0, 4, 2), strict=True)
}
_ALONE = Style(width=0.6)
_PANELS = (
    ("Temperature, °C", _TEMPERATURES, 1.0, 120.0),
    ("Tube pressure, kPa", ("p_tube",), 1.0, 74.0),
    ("Tube outlet, kPa", ("p_tube_out",), 1.0, 68.0),
    ("Annulus, kPa", ("p_annulus",), 1.0, 68.0),
    ("Annulus flow, g/s", ("flow_annulus",), 1e3, 68.0),
    ("Tube flow, g/s", ("flow_tube",), 1e3, 68.0),
)
_TIME_UNITS = (("d", 86400.0), ("h", 3600.0), ("min", 60.0))


def time_axis(time: Array) -> tuple[Axis, float]:
    """The axis, and the seconds in its unit."""
    fitting = (pair for pair in _TIME_UNITS if time[-1] - time[0] >= 4 * pair[1])
    unit, seconds = next(fitting, ("s", 1.0))
    return Axis(
        f"Time, {unit}", including=(time[0] / seconds, time[-1] / seconds), tight=True
    ), seconds


def charts(analysis: Analysis) -> Iterator[Chart]:
    columns = analysis.measurements.columns
    if "time" not in columns:
        return
    axis, seconds = time_axis(as_array(columns["time"]))
    time = as_array(columns["time"]) / seconds
    spans = [(window.start / seconds, window.end / seconds) for window in analysis.windows]
    panels = []
    for title, names, factor, height in _PANELS:
        lines = {name: outline(time, as_array(columns[name])) for name in names if name in columns}
        traces = [
            Trace(line.time, factor * line.values, _STYLES[name], MEASURED[name].label)
            if name in _STYLES
            else Trace(line.time, factor * line.values, _ALONE)
            for name, line in lines.items()
            if len(line.time)
        ]
        if traces:
            gaps = [gap for line in lines.values() for gap in line.gaps]
            panels.append(Panel(Axis(title), traces, spans=spans, gaps=gaps, height=height))
    if not panels:
        return
    every = next((step for step in (1, 5, 10, 50, 100) if len(spans) <= 32 * step), 500)
    numbers = [
        Note(str(i), float(np.clip(span, time[0], time[-1]).mean()))
        for i, span in enumerate(spans, 1)
        if i % every == 0
    ]
    panels[0] = replace(panels[0], notes=sorted(numbers, key=lambda note: note.x))
    caption = (
        f"The {len(time):,} recorded samples. Each shaded window was averaged into the point whose "
        "number stands above it, where there is room."
    ) + " Pressure is absolute." * bool({"p_tube", "p_annulus"} & columns.keys())
    if analysis.result.selection.basis == "files" and len(spans) > 1:
        caption += " The files are laid end to end, whenever they were recorded."
    yield Chart("time-series", caption, axis, panels, wide=True, span_label="window")
