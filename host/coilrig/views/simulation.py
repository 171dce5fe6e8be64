"""A simulation as a table and as a figure."""

from typing import Any

import numpy as np

from coilrig.physics.arrays import Array
from coilrig.prediction.dynamics import OUTLETS, Simulation
from coilrig.rig.quantities import MEASURED
from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.style import BLUE, DASHED, ORANGE, VERMILION, Style
from coilrig.views.figures.thinning import outline
from coilrig.views.figures.time_series import time_axis

_MODEL = Style(BLUE, width=1.1)
_MEASURED = Style(ORANGE, width=0.7)
_TUBE = Style(VERMILION, width=1.0, dashes=DASHED)
_AXES = {  # key: label and scale
    "t_annulus_out": ("Annulus outlet, °C", 1.0),
    "t_tube_out": ("Tube outlet, °C", 1.0),
    "flow_tube": ("Steam flow, g/s", 1e3),
    "flow_annulus": ("Vapour flow, g/s", 1e3),
    "quality_out": ("Outlet quality", 1.0),
}


def table(simulation: Simulation) -> dict[str, Any]:
    """The inlets and measurements under their own names, then the model's columns."""

    def header(key: str, prefix: str = "") -> str:
        return prefix + key + (f" [{MEASURED[key].default_unit}]" if key in MEASURED else "")

    flags = np.full(len(simulation.time), "", object)
    for code, where in simulation.flags.items():
        flags[where] = np.where(flags[where] == "", code, flags[where] + f"; {code}")
    return {
        "time [s]": simulation.time.round(9),
        **{header(key): x for key, x in (simulation.inlets | simulation.measured).items()},
        **{header(key, "model_"): x for key, x in simulation.model.items()},
        "flags": flags,
    }


def chart(simulation: Simulation) -> Chart:
    time, model = simulation.time, simulation.model
    clock, seconds = time_axis(time)

    def trace(values: Array, style: Style, label: str) -> Trace:
        line = outline(time, values)
        return Trace(line.time / seconds, line.values, style, label)

    panels = []
    for key in OUTLETS:
        if key not in model or (key == "quality_out" and np.nanstd(model[key]) == 0):
            continue
        label, scale = _AXES[key]
        traces = [trace(model[key] * scale, _MODEL, f"model, {simulation.form} form")]
        if key in simulation.measured:
            traces.insert(0, trace(simulation.measured[key] * scale, _MEASURED, "measured"))
        panels.append(Panel(Axis(label), traces, height=105.0))
    if (
        first := "t_annulus_out" if "t_annulus_out" in model else "t_tube_out"
    ) in simulation.misfit:
        misfit = trace(model[first] - simulation.measured[first], _MODEL, "")
        panels.insert(1, Panel(Axis("Misfit, K", including=(0.0,)), [misfit], height=60.0))
    duties = [
        trace(model["q_annulus_w"], _MODEL, ""),
        trace(model["q_tube_w"], _TUBE, "model, the tube stream's duty"),
    ]
    panels.append(Panel(Axis("Annulus and tube duty, W"), duties, height=120.0))
    caption = f"The single-cell model with {simulation.correlation.describe()}."
    return Chart("simulation", caption, clock, panels, wide=True)
