"""The whole loop on the emulated rig: record, analyze, push, and see the prediction improve."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, fields, replace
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
from coilrig.emulator.distributed.effects import Effects
from coilrig.emulator.plant import Plant
from coilrig.emulator.recovery import Recovery, recovery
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
class Conditions:
    """What the plant had that the analysis was not told, and how it was analysed."""

    effects: Effects | None  # None for the lumped plant
    biases: dict[str, float]  # each sensor's, as a share of its limit of error
    method: str
    reconciled: bool
    apparent: bool
    warnings: list[str]  # their codes


@dataclass(frozen=True)
class Reached:
    """What reconciling gained. The uncertainties are typical expanded ones, as shares."""

    before: float
    after: float
    assumption: str | None
    joint: float | None  # of the joint fit's Nu


@dataclass(frozen=True)
class Outcome:
    """What concerns the push is None where the result has no fit to send."""

    runtime: str
    points: int
    truth: dict[str, float] | None  # the distributed plant obeys no such law
    fitted: dict[str, float] | None  # the one that was pushed
    on_device: dict[str, float] | None
    nu_error: float | None  # the result's correlation's largest departure from the truth
    prediction_error_before: float | None  # the device's mean |U predicted / U measured - 1|
    prediction_error_after: float | None
    run: str
    result: str
    report: str | None
    conditions: Conditions | None = None
    recovery: Recovery | None = None
    not_pushed: str | None = None  # why
    reached: Reached | None = None

    def document(self) -> dict[str, Any]:
        """The last four are left out where they have nothing to say."""
        unsaid = {each.name for each in fields(self) if each.default is None}
        return {k: v for k, v in asdict(self).items() if v is not None or k not in unsaid}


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
    document = analyze(rig, campaign, out=out, progress=progress).document
    coefficients = not_pushed = after = None
    try:
        coefficients, fitted_on, _ = read_fit(out / "result.json")
    except CoilrigError as error:
        not_pushed = str(error)
    with Client(open_source(source)) as client:
        if coefficients:
            status = push(client, coefficients, fitted_on=fitted_on, progress=progress)
        else:
            status = client.fetch_status()
    if coefficients:
        plant.visit(np.linspace(0, len(plant.points) - 1, _CHECK_POINTS).astype(int).tolist())
        _record(device, source, check, lambda done: progress("Checking the new prediction", done))
        after = _prediction_error(check, int(status.bundle or "0", 16))

    began = float(load_run(campaign).samples.head["seq"][0]) * rig.device.interval
    found = recovery(plant, document["points"], began)
    report, correlation = out / "report.html", document["correlation"]
    outcome = Outcome(
        runtime=status.runtime.split()[0],
        points=len(document["points"]),
        truth=None if plant.effects or not correlation else _constants(plant.truth),
        fitted=_constants(coefficients) if coefficients else None,
        on_device=_constants(status.law) if coefficients else None,
        nu_error=_nu_error(plant, document, found) if correlation else None,
        prediction_error_before=_prediction_error(campaign),
        prediction_error_after=after,
        run=str(campaign),
        result=str(out / "result.json"),
        report=str(report) if report.exists() else None,
        not_pushed=not_pushed,
        reached=_reached(document.get("reconciliation") or {}),
    )
    if plant.effects or device.sensors.biases or not_pushed or not correlation:
        conditions = _conditions(device, document)
        outcome = replace(outcome, conditions=conditions, recovery=found)
    (out / _SUMMARY).write_text(to_json(outcome.document()), encoding="utf-8")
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


def _prediction_error(path: Path, bundle: int | None = None) -> float | None:
    """Over the steady samples. None if the device predicted nothing."""
    samples = load_run(path).samples
    chosen = (samples.head["flags"] & flags.STEADY) != 0
    if bundle is not None:
        chosen &= samples.head["bundle"] == bundle
    ratio = samples.online["u_predicted_w_m2k"] / samples.online["u_w_m2k"]
    chosen &= np.isfinite(ratio)
    return float(np.abs(ratio[chosen] - 1).mean()) if chosen.any() else None


def _nu_error(plant: Plant, document: Mapping[str, Any], found: Recovery | None) -> float:
    """At the measured Re and Pr."""
    points = [point for point in document["points"] if point["nu_tube"]]
    re, pr, nu = (np.array([p[key] for p in points]) for key in ("re_tube", "pr_tube", "nu_tube"))
    true = plant.truth.nusselt(re, pr)
    if plant.effects and found:
        true = nu * np.array([each.truth / each.found for each in found.points])
    fitted = PowerLaw(*(document["correlation"][name] for name in "abc"))
    return float(np.abs(fitted.nusselt(re, pr) / true - 1).max())


def _conditions(device: EmulatedDevice, document: Mapping[str, Any]) -> Conditions:
    codes = (each["code"] for each in document["warnings"] if each["level"] == "warning")
    return Conditions(
        device.plant.effects,
        device.sensors.biases,
        document["method"],
        bool((document.get("reconciliation") or {}).get("applied")),
        bool((document["correlation"] or {}).get("apparent")),
        [code for code in dict.fromkeys(codes) if code != "emulated-data"],
    )


def _reached(record: Mapping[str, Any]) -> Reached | None:
    if not (record.get("applied") and record["before"] and record["after"]):
        return None
    joint = next((band["typical"] for band in record["bands"] if band["fit"] == "joint"), None)
    return Reached(record["before"], record["after"], record.get("assumption"), joint)


def _constants(law: Any) -> dict[str, float]:
    """Of a tube's correlation, or of an overall law."""
    names = "abc" if hasattr(law, "a") else ("r0_k_w", "r_tube", "r_annulus", "exponent")
    return {name: float(getattr(law, name)) for name in names}
