"""The single-cell model under the recorded inlets, beside the recorded outlets."""

from collections.abc import Iterator

from coilrig.analysis.result.analysis import Analysis
from coilrig.physics.arrays import Array, as_array
from coilrig.prediction.dynamics import Simulation, replay
from coilrig.rig.quantities import MEASURED
from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.labels import number
from coilrig.views.figures.style import BLACK, SKY, VERMILION, Style
from coilrig.views.figures.thinning import outline
from coilrig.views.figures.time_series import time_axis

_MEASURED, _MODEL = Style(SKY, width=1.8), Style(BLACK, width=0.6)
_DIFFERENCE = Style(VERMILION, width=0.6)
_UNITS = {"degC": ("°C", "K", 1.0), "kg/s": ("g/s", "g/s", 1e3)}  # of a value, of a difference


def charts(analysis: Analysis) -> Iterator[Chart]:
    if not isinstance(run := replay(analysis), Simulation):
        return
    columns = analysis.measurements.columns
    axis, seconds = time_axis(as_array(columns["time"]))

    def trace(time: Array, values: Array, style: Style, label: str = "") -> Trace:
        line = outline(as_array(time) / seconds, as_array(values))
        return Trace(line.time, line.values, style, label)

    panels, misses = [], []
    for key, misfit in run.misfit.items():
        name, (unit, step, factor) = MEASURED[key].label, _UNITS[MEASURED[key].default_unit]
        traces = [
            trace(columns["time"], factor * columns[key], _MEASURED, "measured"),
            trace(run.time, factor * run.model[key], _MODEL, "model"),
        ]
        panels.append(Panel(Axis(f"{name.capitalize()}, {unit}"), traces, height=90.0))
        if key == "t_annulus_out":
            errors = trace(run.time, run.model[key] - run.measured[key], _DIFFERENCE)
            panels.append(Panel(Axis("Difference, K", including=[0.0]), [errors], height=60.0))
        misses.append(f"{number(factor * misfit['rms'], 2)} {step} for the {name}")
    caption = (
        "The single-cell model, with the correlation fitted above, driven by the recorded inlets. "
        f"Model less measurement has a root mean square of {' and '.join(misses)}. The steady "
        "levels were fitted to this same run, so it is the transients that test the model."
    )
    if len(run.time) < len(columns["time"]):
        caption += f" The model and the difference use {len(run.time):,} evenly chosen samples."
    yield Chart("dynamics", caption, axis, panels, wide=True)
