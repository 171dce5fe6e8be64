"""The whole job: read measurements, analyse them, and write the results."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from coilrig import logs
from coilrig.analysis.monte_carlo import Progress
from coilrig.analysis.options import Options
from coilrig.analysis.result import Analysis
from coilrig.analysis.result_tables import result_tables
from coilrig.analysis.study import silent, study
from coilrig.analysis.tables import as_measurements
from coilrig.errors import CoilrigError
from coilrig.logs import ReadOptions
from coilrig.outputs import publish
from coilrig.rig.loader import PRESETS, load_rig
from coilrig.rig.measurements import Measurements
from coilrig.rig.model import Rig
from coilrig.text import to_json

PathLike = str | os.PathLike[str]


def analyze(
    rig: Rig | PathLike | None,
    data: Any,
    *,
    out: PathLike | None = None,
    report: bool = True,
    read: ReadOptions | None = None,
    method: str | None = None,
    windows: Sequence[str] = (),
    per_window: Sequence[str] = (),
    detect: bool = False,
    hold: float | None = None,
    exclude: Sequence[int | str] = (),
    wilson_exponent: float | str | None = None,
    exponents: Mapping[str, float] | None = None,
    monte_carlo: int = 0,
    seed: int = 0,
    progress: Progress = silent,
) -> Analysis:
    """Analyse `data`: a path or several, a dict of arrays, a DataFrame or Measurements.

    `rig` may be None for a run file, which holds its own. Files are written only if `out` names
    a folder. The other arguments are the options of `coilrig analyze`; `hold` is in seconds.
    """
    options = Options(
        method=method,
        windows=windows,
        per_window=per_window,
        detect=detect,
        hold=hold,
        exclude=exclude,
        wilson_exponent=wilson_exponent,
        exponents=exponents or {},
        monte_carlo=monte_carlo,
        seed=seed,
    )
    paths = _paths(data)
    read = replace(read or ReadOptions(), deferred=options.deferred)
    loaded = _stored_rig(paths) if rig is None else load_rig(rig)
    progress("Reading", None)
    measurements = _read(paths, loaded, read) if paths else as_measurements(loaded, data)
    progress("Analysing", None)
    analysis = study(loaded, measurements, options, progress)
    analysis.document["selection"]["reading"] = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in vars(read).items()
        if value and name != "deferred"
    }
    if out is not None:
        progress("Writing", None)
        analysis.files = publish(Path(out), partial(_write, analysis, report), paths)
    return analysis


def _paths(data: Any) -> list[Path]:
    items = data if isinstance(data, list | tuple) else [data]
    if not all(isinstance(item, str | os.PathLike) for item in items):
        return []
    paths = [Path(item) for item in items]
    if not paths:
        raise CoilrigError("there is no file to analyze; name a run file, a log or a table")
    for index, path in enumerate(paths):
        if not path.exists() or path.is_dir():
            raise CoilrigError(f"{path}: no such file; name a run file, a log or a table")
        if any(path.samefile(earlier) for earlier in paths[:index]):
            raise CoilrigError(f"{path} is named twice, which would count its points twice")
    return paths


def _stored_rig(paths: list[Path]) -> Rig:
    from coilrig.acquire import runs

    rigs = [runs.stored_rig(path) for path in paths if runs.is_run_file(path)]
    if not rigs:
        raise CoilrigError(
            "only a run file says which rig it came from; give --rig with a rig file or a preset "
            f"({', '.join(PRESETS)})"
        )
    if len({(rig.service, rig.geometry, rig.method) for rig in rigs}) > 1:
        raise CoilrigError("the run files differ in geometry or method; choose one with --rig")
    return rigs[0]


def _read(paths: list[Path], rig: Rig, options: ReadOptions) -> Measurements:
    from coilrig.acquire import runs

    recorded = [path for path in paths if runs.is_run_file(path)]
    if not recorded:
        return logs.read_measurements(paths, rig, options)
    parts = [
        runs.read_run(path, rig)
        if path in recorded
        else logs.read_measurements([path], rig, options)
        for path in paths
    ]
    return parts[0] if len(parts) == 1 else logs.combine(parts)


def _write(analysis: Analysis, report: bool, folder: Path) -> None:
    (folder / "result.json").write_text(to_json(analysis.document) + "\n", encoding="utf-8")
    for name, table in result_tables(analysis.document).items():
        logs.write_table(folder / f"{name}.csv", table)
