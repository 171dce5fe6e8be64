"""Reading a run: its samples in time order, calibrated by a rig file."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from coilrig.acquire.runfile import taken, timeline
from coilrig.acquire.runfile.store import (
    FORMAT,
    RECOVERED,
    Boot,
    Damaged,
    Event,
    RunFile,
    is_run_file,
)
from coilrig.acquire.runfile.unpacking import SampleTable, unpack
from coilrig.errors import CoilrigError
from coilrig.physics.arrays import Array
from coilrig.rig.identity import calibration_hash, wired_signals
from coilrig.rig.loader import parse_rig
from coilrig.rig.measurements import Measurements, Notice, Origin, to_default_units
from coilrig.rig.model import Rig
from coilrig_core import status
from coilrig_core.sample import Sample

__all__ = ["Run", "calibrated", "is_run_file", "load_run", "read_run", "stored_rig"]


@dataclass
class Run:
    rig: Rig  # the one that `quantities` were calibrated by
    samples: SampleTable
    quantities: dict[str, Array]  # in default units
    start: datetime | None
    elapsed: Array  # seconds from `start`
    origin: Origin
    notices: list[Notice]
    ledger: taken.Ledger


def stored_rig(path: str | Path) -> Rig:
    """The rig file of the run's latest recording session."""
    with RunFile(path) as file, file.snapshot():
        file.check(samples=False)
        return _stored_rigs(file)[-1]


def read_run(path: str | Path, rig: Rig | None = None) -> Measurements:
    run = load_run(path, rig)
    if not len(run.elapsed):
        raise CoilrigError(f"{path} holds no samples yet; record for longer")
    columns = {"time": run.elapsed, **run.quantities}
    columns |= taken.weighed_flow(run.ledger, run.rig, run.samples, run.quantities)
    windows, remarks = taken.taken_windows(
        run.ledger, run.rig, run.samples, run.elapsed, run.origin.name
    )
    return Measurements(columns, run.start, [run.origin], run.notices + remarks, windows)


def load_run(path: str | Path, rig: Rig | None = None) -> Run:
    """Raw readings are calibrated afresh by `rig`, so a better calibration applies to old runs."""
    try:
        return _load(path, rig)
    except CoilrigError:
        raise
    except (KeyError, TypeError, ValueError, OverflowError) as error:  # a row with no checksum
        raise Damaged(path, error) from error


def _load(path: str | Path, rig: Rig | None) -> Run:
    with RunFile(path) as file, file.snapshot():
        file.check()
        stored = _stored_rigs(file)
        rig = rig or stored[-1]
        _check_signals(file.path, rig, stored[-1])
        spans, met = file.spans(), file.boots()
        records = {boot: file.records(boot) for boot in spans}
        overflows, recoveries = file.events("overflow"), file.events(RECOVERED)
        ledger = taken.Ledger(file.events(taken.KIND))
    stretches = [_stretch(records[boot], spans[boot][3]) for boot in spans]
    boots = timeline.place(stretches, met, stored[-1].device.interval)
    ordered = [record for each in boots for record in records[each.boot]]
    samples = unpack(ordered)
    _check_order(file.path, samples, [(each.boot, len(records[each.boot])) for each in boots])
    began = boots[0].boot_time + samples.uptime[0] if boots else 0.0
    offsets = [round(each.boot_time - began, 3) for each in boots]
    elapsed = np.repeat(offsets, [len(records[each.boot]) for each in boots]) + samples.uptime
    # Of the samples, since the file's own bytes change whenever SQLite tidies it.
    digest = hashlib.sha256(b"".join(ordered)).hexdigest()
    # The run may have begun in the middle of its first boot; later ones count from zero.
    missing = sum(high + 1 - count for _, high, count, _ in spans.values())
    missing -= spans[boots[0].boot][0] if boots else 0
    dropped = sum({each.detail["boot"]: each.detail["dropped"] for each in overflows}.values())
    return Run(
        rig,
        samples,
        calibrated(rig, samples.raw),
        datetime.fromtimestamp(round(began, 3), UTC).astimezone() if boots else None,
        np.round(elapsed - elapsed[:1], 3),
        Origin(file.path.name, digest, f"coilrig run file, format {FORMAT}", len(ordered)),
        [
            *_emulation_notices(file.path, met),
            *_calibration_notices(file.path, rig, stored),
            *(_recovery_notice(file.path, each) for each in recoveries),
            *_gap_notices(file.path, boots, missing, dropped, bool(recoveries)),
            *_sensor_notices(file.path, samples),
        ],
        ledger,
    )


def calibrated(rig: Rig, raw: Mapping[str, Array]) -> dict[str, Array]:
    """Raw readings in default units, with the rig's constants beside them."""
    readings = {}
    for name, values in raw.items():
        if channel := rig.channels.get(name):
            low, high = channel.valid_range or (-np.inf, np.inf)
            valid = np.where((values >= low) & (values <= high), values, np.nan)
            readings[name] = channel.calibrate(valid), channel.unit
    return to_default_units(rig, readings) if readings else {}


def _stored_rigs(file: RunFile) -> list[Rig]:
    texts = file.rig_texts()
    if not texts:
        raise CoilrigError(f"{file.path} is empty: no device was ever recorded into it")
    try:
        rigs = {text: parse_rig(text, f"the rig file in {file.path}") for text in set(texts)}
    except CoilrigError as error:
        raise CoilrigError(
            f"{error}\nA later coilrig may have recorded it. If not, the run file is damaged: "
            "see `coilrig recover`"
        ) from error
    return [rigs[text] for text in texts]


def _check_signals(path: Path, rig: Rig, recorded: Rig) -> None:
    for name, signal in wired_signals(recorded).items():
        channel = rig.channels.get(name)
        if channel is None and (name in rig.constants or name not in recorded.required):
            continue
        if channel is None or channel.signal != signal:
            found = f"expects a {channel.signal}" if channel else f"has no [channels.{name}]"
            raise CoilrigError(
                f"{path} holds {name} as a raw {signal} signal, and the rig file {found}. "
                "Leave out --rig to use the rig file stored in the run"
            )


def _check_order(path: Path, samples: SampleTable, counts: list[tuple[int, int]]) -> None:
    """A record repeats the key that it was filed under, so damage shows without a checksum."""
    filed = np.repeat([boot for boot, _ in counts], [count for _, count in counts])
    onward = (np.diff(samples.head["seq"].astype(np.int64)) > 0) | (np.diff(filed) != 0)
    if not ((samples.head["boot"] == filed).all() and onward.all()):
        raise Damaged(path, "its samples are out of order")


def _stretch(records: Sequence[bytes], received: float) -> timeline.Stretch:
    first, last = Sample(records[0]), Sample(records[-1])
    return timeline.Stretch(
        first.boot, first.uptime_ms / 1000, last.uptime_ms / 1000, last.boot_time, received
    )


def _emulation_notices(path: Path, met: list[Boot]) -> list[Notice]:
    message = (
        f"{path.name} was recorded from the emulator, so its readings come from a model. "
        "Do not publish them as measurements."
    )
    return [Notice("emulated-data", message)] if any(each.emulated for each in met) else []


def _recovery_notice(path: Path, recovery: Event) -> Notice:
    losses = "; ".join(recovery.detail["losses"]) or "nothing showed a loss"
    source = recovery.detail["from"]
    return Notice("run-recovered", f"{path.name} was recovered from {source}: {losses}.")


def _calibration_notices(path: Path, rig: Rig, stored: list[Rig]) -> list[Notice]:
    if {calibration_hash(each) for each in stored} == {calibration_hash(rig)}:
        return []
    message = (
        f"{path.name} was recorded, all or in part, with other calibrations or constants than "
        "those now applied to all of its raw readings. That is right if they were corrected, "
        "and wrong if a sensor was changed or this is another rig's file."
    )
    return [Notice("calibration-changed", message)]


def _gap_notices(
    path: Path, boots: list[timeline.Placed], missing: int, dropped: int, recovered: bool
) -> list[Notice]:
    notices = []
    if missing or dropped:
        cause = (
            f"the device's spool overflowed and dropped {dropped:,}"
            if dropped
            else "they were not in what could be recovered"
            if recovered
            else "another run file may have taken them, or the device may still hold them, in "
            "which case recording again fetches them"
        )
        gaps = f"{missing:,} samples are missing between others" if missing else "it has no gaps"
        notices.append(Notice("samples-missing", f"{path.name}: {gaps}; {cause}."))
    if len(boots) > 1:
        message = f"{path.name}: the device restarted {len(boots) - 1} time(s) during the run."
        notices.append(Notice("device-restarted", message))
    if guessed := sum(each.clock == "estimated" for each in boots):
        message = (
            f"{path.name}: {guessed} boot(s) of the device had no clock and met no recorder. "
            "Their samples keep their true spacing, but may be older than their times say."
        )
        notices.append(Notice("time-estimated", message))
    return notices


def _sensor_notices(path: Path, samples: SampleTable) -> list[Notice]:
    notices = []
    for name, codes in samples.status.items():
        faults = Counter(codes[codes != status.OK].tolist())
        if faults:
            causes = ", ".join(f"{status.name(code)} {n:,}" for code, n in faults.most_common())
            message = (
                f"{path.name}: {name} has no reading in {faults.total():,} of {len(codes):,} "
                f"samples ({causes}); `coilrig doctor` helps to find why."
            )
            notices.append(Notice("sensor-fault", message))
    return notices
