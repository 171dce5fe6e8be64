"""The whole of `coilrig simulate`: read the inlets, run the model, and write its files."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from coilrig import logs
from coilrig.acquire.runs import is_run_file
from coilrig.analysis.result.analysis import Analysis
from coilrig.analysis.result.pushable import fitted_rig
from coilrig.errors import CoilrigError
from coilrig.job import PathLike, read_data
from coilrig.logs.options import ReadLike
from coilrig.outputs import SIMULATION_MANIFEST, publish
from coilrig.prediction.dynamics import Simulation, driven, step_response
from coilrig.prediction.rating.case import RigLike, case_of
from coilrig.prediction.rating.correlation import CorrelationLike, loaded
from coilrig.text import to_json


def simulate(
    rig: RigLike,
    data: Any,
    correlation: CorrelationLike = None,
    *,
    step: Mapping[str, Any] | None = None,
    form: str = "consistent",
    duration: float | str | None = None,
    interval: float | str | None = None,
    length: float | str | None = None,
    area: float | str | None = None,
    arrangement: str | None = None,
    fit: str | None = None,
    solution: str | None = None,
    force: bool = False,
    read: ReadLike = None,
    out: PathLike | None = None,
) -> Simulation:
    """Run the single-cell model on `data`, a log as `analyze` takes it.

    With `step`, the inlets' new values, `data` is instead the conditions before it, as `rate`
    takes them. Files are written only if `out` names a folder. The other arguments are the
    options of `coilrig simulate`; times are in seconds, or text with a unit.
    """
    given, paths = loaded(correlation), list[Path]()
    case = partial(
        case_of,
        fit=fit,
        solution=solution,
        force=force,
        method="consistent",
        length=length,
        area=area,
        arrangement=arrangement,
    )
    if step is not None:
        if not (hasattr(data, "keys") and isinstance(step, Mapping)):
            raise CoilrigError("a step needs the conditions and the new values, each as a dict")
        simulation = step_response(case(rig, given), data, step, form, duration, interval)
    elif duration is not None or interval is not None:
        raise CoilrigError("--duration and --interval go with --step; a log has its own times")
    else:
        if isinstance(data, Analysis):
            rig, data = rig or data.rig, data.measurements
        if rig is None and not _recorded(data):
            rig = fitted_rig(given)
        rig, measurements, paths = read_data(rig, data, read)
        simulation = driven(case(rig, given), measurements, form)
    if out is not None:
        write = partial(_write, simulation)
        simulation.files = publish(Path(out), SIMULATION_MANIFEST, write, paths)
    return simulation


def _recorded(data: Any) -> bool:
    items = data if isinstance(data, list | tuple) else [data]
    paths = [Path(item) for item in items if isinstance(item, str | os.PathLike)]
    return any(path.is_file() and is_run_file(path) for path in paths)


def _write(simulation: Simulation, folder: Path) -> None:
    from coilrig.views.figures.drawing import draw
    from coilrig.views.simulation import chart, table

    logs.write_table(folder / "simulation.csv", table(simulation))
    (folder / "simulation.json").write_text(to_json(simulation.summary) + "\n", encoding="utf-8")
    drawn = draw(chart(simulation))
    (folder / "simulation.svg").write_text(drawn.svg, encoding="utf-8")
    (folder / "simulation.pdf").write_bytes(drawn.pdf)
