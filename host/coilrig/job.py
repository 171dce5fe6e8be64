"""The whole job: read measurements, analyse them, and write the results."""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

from coilrig import logs
from coilrig.acquire import runs
from coilrig.analysis.points.options import Options
from coilrig.analysis.points.tables import as_measurements
from coilrig.analysis.result.analysis import Analysis
from coilrig.analysis.result.tables import result_tables
from coilrig.analysis.whole import study
from coilrig.errors import CoilrigError
from coilrig.logs.combining import end_to_end
from coilrig.logs.mapping.assuming import assumed_rig, offer
from coilrig.logs.options import ReadLike, ReadOptions, read_options
from coilrig.logs.structure.maker import EMULATOR, SOURCE_HEADER
from coilrig.outputs import ANALYSIS_MANIFEST, publish
from coilrig.progress import Progress, silent
from coilrig.rig.loader import PRESETS, load_rig
from coilrig.rig.measurements import Measurements, Window
from coilrig.rig.model import Rig
from coilrig.rig.names import quantity_named
from coilrig.rig.quantities import MEASURED
from coilrig.text import plain

PathLike = str | os.PathLike[str]

_READABLE_POINTS = 100


def analyze(
    rig: Rig | PathLike | None,
    data: Any,
    *,
    out: PathLike | None = None,
    report: bool = True,
    read: ReadLike = None,
    method: str | None = None,
    windows: Sequence[str | tuple[Any, Any] | Window] = (),
    per_window: Sequence[str] = (),
    detect: bool = False,
    each_file: bool = False,
    hold: float | str | timedelta | None = None,
    exclude: Sequence[int | str] = (),
    wilson_exponent: float | str | None = None,
    exponents: Mapping[str, float | str] | None = None,
    monte_carlo: int = 0,
    seed: int = 0,
    reconcile: bool | None = None,
    no_heat: Any = (),
    no_heat_channels: Sequence[str] = (),
    progress: Progress = silent,
    before_writing: Callable[[Analysis], None] | None = None,
) -> Analysis:
    """Analyse `data`: a path or several, a dict of arrays, a DataFrame or Measurements.

    `rig` may be None for a run file, which holds its own, and for files of water against water
    whose headers say what they hold. Files are written only if `out` names
    a folder. The other arguments are the options of `coilrig analyze`; times are in seconds, or
    text with a unit. `before_writing` is given the analysis before any figure is drawn.
    `no_heat` is a window, a path or a table, or a list of them.
    """
    stretches, checks = _no_heat(no_heat)
    loose: dict[str, Any] = {"windows": windows, "hold": hold, "exponents": exponents}
    options = Options(
        **loose,  # which Options brings into one form
        method=method,
        per_window=per_window,
        detect=detect,
        each_file=each_file,
        exclude=exclude,
        wilson_exponent=wilson_exponent,
        monte_carlo=monte_carlo,
        seed=seed,
        reconcile=reconcile,
        no_heat=stretches,
        no_heat_channels=no_heat_channels,
    )
    read = replace(read_options(read), deferred=options.deferred)
    progress("Reading", None)
    loaded, measurements, paths = read_data(rig, data, read, each_file=each_file, progress=progress)
    constants = [quantity_named(name, loaded.hot_side) for name in read.constants]
    unneeded = replace(read, deferred=tuple(MEASURED))  # a check needs only its thermometers
    idle = [read_data(loaded, each, unneeded if _is_log(each) else None) for each in checks]
    options = replace(options, constants=constants, no_heat_data=[each[1] for each in idle])
    progress("Analysing", None)
    analysis = study(loaded, measurements, options, progress)
    codes = [warning["code"] for warning in analysis.result.warnings]
    if "assumed-rig" in codes and not analysis.points.has_u.any():
        first = next(each for each in analysis.result.warnings if each["points"])
        raise CoilrigError(
            "without --rig both streams are taken as liquid water in counterflow, and no point "
            f"agrees with that ({first['code']}). {offer(paths)}"
        )
    analysis.result.selection.reading = _stated(read)
    if before_writing:
        before_writing(analysis)
    if out is not None:
        progress("Writing", None)
        write = partial(_write, analysis, report)
        kept = [path for each in idle for path in each[2]]
        analysis.files = publish(Path(out), ANALYSIS_MANIFEST, write, paths + kept)
    return analysis


def read_data(
    rig: Rig | PathLike | None,
    data: Any,
    read: ReadLike = None,
    *,
    each_file: bool = False,
    progress: Progress = silent,
) -> tuple[Rig, Measurements, list[Path]]:
    """The rig, the measurements and the files that held them, from `analyze`'s arguments."""
    paths, read = _paths(data), read_options(read)
    recorded = [path for path in paths if runs.is_run_file(path)]
    if len(recorded) == len(paths) and (stated := _stated(read)):
        raise CoilrigError(
            f"the options for reading logs ({', '.join(stated)}) apply to CSV files and workbooks "
            "only. State a constant in the rig file, or with --per-window"
        )
    if each_file and not paths:
        raise CoilrigError("each_file takes each file as one point; give a list of files")
    if rig is None and paths and not recorded:
        assumed, notice = assumed_rig(paths, read)
        try:
            _, measurements, _ = read_data(
                assumed, paths, read, each_file=each_file, progress=progress
            )
        except CoilrigError as error:
            raise CoilrigError(
                f"{str(error).rstrip('.')}. There is no --rig: {offer(paths)}"
            ) from error
        measurements.notices.insert(0, notice)
        return assumed, measurements, paths
    loaded = _stored_rig(recorded) if rig is None else load_rig(rig)
    if not paths:
        return loaded, as_measurements(loaded, data), paths
    if each_file:
        return loaded, end_to_end([*_one_by_one(paths, loaded, read, progress)]), paths
    parts = [runs.read_run(path, loaded) for path in recorded]
    if others := [path for path in paths if path not in recorded]:
        parts.append(logs.read_measurements(others, loaded, read, progress=progress))
    return loaded, logs.combine(parts), paths


def _no_heat(given: Any) -> tuple[list[Any], list[Any]]:
    """The stretches of the log, and the files or tables."""

    def is_stretch(item: Any) -> bool:
        if isinstance(item, str):
            return bool(re.search(r"\d[^/\\]*\.\.\s*\d", item)) and not os.path.exists(item)
        return isinstance(item, Window | tuple | list)

    items = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
    if items and all(isinstance(item, Real | timedelta) for item in items):
        items = [tuple(items)]
    return [x for x in items if is_stretch(x)], [x for x in items if not is_stretch(x)]


def _is_log(data: Any) -> bool:
    return not all(map(runs.is_run_file, _paths(data)))


def _one_by_one(
    paths: list[Path], rig: Rig, read: ReadOptions, progress: Progress
) -> Iterator[Measurements]:
    for done, path in enumerate(paths):
        progress(f"Reading {path.name}", done / len(paths))
        yield (
            runs.read_run(path, rig)
            if runs.is_run_file(path)
            else logs.read_measurements(path, rig, read)
        )


def _stated(read: ReadOptions) -> dict[str, Any]:
    return {key: plain(value) for key, value in vars(read).items() if value and key != "deferred"}


def _paths(data: Any) -> list[Path]:
    items = data if isinstance(data, list | tuple) else [data]
    if not all(isinstance(item, str | os.PathLike) for item in items):
        return []
    paths = [Path(item) for item in items]
    if not paths:
        raise CoilrigError("there is no file to analyze; name a run file, a log or a table")
    seen = set()
    for path in paths:
        log = Path(f"{path}-wal")  # all that a crash may leave of a run file, whose reader says so
        if path.is_dir() or not (path.exists() or log.exists()):
            raise CoilrigError(f"{path}: no such file; name a run file, a log or a table")
        if (place := os.path.normcase(path.resolve())) in seen:
            raise CoilrigError(f"{path} is named twice, which would count its points twice")
        seen.add(place)
    return paths


def _stored_rig(recorded: list[Path]) -> Rig:
    rigs = [runs.stored_rig(path) for path in recorded]
    if not rigs:
        raise CoilrigError(
            "only a run file says which rig it came from; give --rig with a rig file or a preset "
            f"({', '.join(PRESETS)})"
        )
    if (
        len({(rig.service, rig.phase_change, rig.fluids, rig.geometry, rig.method) for rig in rigs})
        > 1
    ):
        raise CoilrigError(
            "the run files differ in service, fluids, geometry or method; choose one with --rig"
        )
    return rigs[0]


def _write(analysis: Analysis, report: bool, folder: Path) -> None:
    # Indenting is ten times slower, and nobody reads a long result by eye.
    indent = 2 if len(analysis["points"]) <= _READABLE_POINTS else None
    text = json.dumps(analysis.document, indent=indent, allow_nan=False)
    (folder / "result.json").write_text(text + "\n", encoding="utf-8")
    tables = result_tables(analysis.document)
    if any(warning["code"] == "emulated-data" for warning in analysis.result.warnings):
        tables["points"][SOURCE_HEADER] = [EMULATOR] * len(analysis.result.points)
    for name, table in tables.items():
        logs.write_table(folder / f"{name}.csv", table)
    if report:
        from coilrig.views.report import write_report  # matplotlib is slow to import

        write_report(analysis, folder)
