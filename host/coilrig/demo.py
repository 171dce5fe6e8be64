"""The whole loop on the emulated rig: record, analyze, push, and see the prediction improve."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from coilrig.acquire.background import in_background
from coilrig.acquire.client import Client
from coilrig.acquire.recorder import Recorder
from coilrig.acquire.runs import load_run
from coilrig.acquire.sources import open_source
from coilrig.device.push import push
from coilrig.device.results import read_fit
from coilrig.emulator.device import EmulatedDevice
from coilrig.errors import CoilrigError
from coilrig.job import analyze
from coilrig.physics.films.laws import PowerLaw
from coilrig.progress import Progress
from coilrig.text import to_json
from coilrig_core import flags

RATE = 400.0  # samples a second of wall time

Watcher = Callable[[Recorder], AbstractContextManager[object]]

_SUMMARY = "demo.json"
_RUNS = ("run.db", "after-push.db")
_CHECK_POINTS = 5


@dataclass(frozen=True)
class Outcome:
    runtime: str
    points: int
    truth: dict[str, float]
    fitted: dict[str, float]
    on_device: dict[str, float]
    nu_error: float  # the fit's largest departure from the truth at the measured Re and Pr
    prediction_error_before: float  # the device's mean |U predicted / U measured - 1| when steady
    prediction_error_after: float
    run: str
    result: str
    report: str | None


def run_demo(
    device: EmulatedDevice,
    source: str,
    out: Path,
    progress: Progress,
    watch: Watcher = lambda _: nullcontext(),
) -> Outcome:
    """The analysis is given only the run file, so it learns of the plant through the frames.

    `watch` is entered around the recording of the campaign.
    """
    rig, plant = device.rig, device.plant
    campaign, check = (out / name for name in _RUNS)
    _record(device, source, campaign, lambda done: progress("Recording the campaign", done), watch)
    analysis = analyze(rig, campaign, out=out, progress=progress)
    coefficients, fitted_on, _ = read_fit(out / "result.json")
    with Client(open_source(source)) as client:
        status = push(client, coefficients, fitted_on=fitted_on, progress=progress)
    assert status.correlation is not None
    plant.visit(np.linspace(0, len(plant.points) - 1, _CHECK_POINTS).astype(int).tolist())
    _record(device, source, check, lambda done: progress("Checking the new prediction", done))

    points = analysis.document["points"]
    re, pr = (np.array([point[key] for point in points]) for key in ("re_tube", "pr_tube"))
    fitted = PowerLaw(coefficients.a, coefficients.b, coefficients.c)
    report = out / "report.html"
    outcome = Outcome(
        runtime=status.runtime.split()[0],
        points=len(points),
        truth=_abc(plant.truth),
        fitted=_abc(fitted),
        on_device=_abc(status.correlation),
        nu_error=float(np.abs(fitted.nusselt(re, pr) / plant.truth.nusselt(re, pr) - 1).max()),
        prediction_error_before=_prediction_error(campaign),
        prediction_error_after=_prediction_error(check, int(status.bundle or "0", 16)),
        run=str(campaign),
        result=str(out / "result.json"),
        report=str(report) if report.exists() else None,
    )
    (out / _SUMMARY).write_text(to_json(asdict(outcome)), encoding="utf-8")
    return outcome


def prepare_folder(out: Path) -> None:
    """An earlier demo's runs are cleared away. Anyone else's are refused."""
    runs = [out / (name + ending) for name in _RUNS for ending in ("", "-wal", "-shm")]
    if not (out / _SUMMARY).exists() and (taken := [path for path in runs if path.exists()]):
        raise CoilrigError(f"{taken[0]} is not from a demo; choose another folder with --out")
    out.mkdir(parents=True, exist_ok=True)
    (out / _SUMMARY).write_text("{}", encoding="utf-8")
    for path in runs:
        path.unlink(missing_ok=True)


def _record(
    device: EmulatedDevice,
    source: str,
    path: Path,
    report: Callable[[float], None],
    watch: Watcher = lambda _: nullcontext(),
) -> None:
    """Record until the plant has finished its route."""
    recorder = Recorder(open_source(source), device.rig, path)
    with watch(recorder), in_background(recorder) as running:
        while device.plant.progress < 1 and running(0.1):
            device.check()
            report(device.plant.progress)


def _prediction_error(path: Path, bundle: int | None = None) -> float:
    samples = load_run(path).samples
    chosen = (samples.head["flags"] & flags.STEADY) != 0
    if bundle is not None:
        chosen &= samples.head["bundle"] == bundle
    ratio = samples.online["u_predicted_w_m2k"] / samples.online["u_w_m2k"]
    return float(np.nanmean(np.abs(ratio[chosen] - 1)))


def _abc(law: Any) -> dict[str, float]:
    return {name: float(getattr(law, name)) for name in "abc"}
