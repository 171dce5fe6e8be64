"""A new run file from what can be trusted in a damaged one, and an account of the rest."""

import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from coilrig.acquire.runfile import pages, taken
from coilrig.acquire.runfile.connecting import wal_of
from coilrig.acquire.runfile.pages import Row
from coilrig.acquire.runfile.salvage import Salvage, salvage
from coilrig.acquire.runfile.store import RECOVERED, Event, RunFile
from coilrig.errors import CoilrigError
from coilrig.files import replacing
from coilrig.rig.identity import wired_signals
from coilrig.rig.loader import parse_rig
from coilrig.rig.model import Rig
from coilrig_core.sample import Sample

_GAPS_NAMED = 8


@dataclass(frozen=True)
class Gap:
    """Samples `first` to `last` of one boot."""

    boot: int
    first: int
    last: int


@dataclass(frozen=True)
class Recovery:
    out: str
    samples: int
    unproven: int  # of those, how many no checksum vouches for
    missing: int  # samples known to have been measured that are not among them
    gaps: list[Gap]
    losses: list[str]  # all that the user should know, in words


def recover(path: Path, out: Path | None = None, rig: Rig | None = None) -> Recovery:
    """`path` names the run file or its WAL; both are read, and neither is changed.

    `rig` stands in for a rig file that is lost.
    """
    path = Path(str(path).removesuffix("-wal"))
    if not (path.is_file() or wal_of(path).is_file()):
        raise CoilrigError(f"{path}: no such run file, and no -wal file of it")
    out = out or path.with_name(f"{path.stem}-recovered.db")
    if any(Path(f"{out}{ending}").exists() for ending in ("", "-wal", "-journal")):
        raise CoilrigError(f"{out} exists, and was left alone; name a new file with --out")
    file, wal = (each.read_bytes() if each.is_file() else b"" for each in (path, wal_of(path)))
    found = salvage(file, wal)
    if not found.samples:
        raise CoilrigError(
            f"{path} holds no sample that can be trusted, or is not a run file; nothing was "
            "written. Look for another copy, and for its -wal file"
        )
    gaps = _gaps(found)
    losses = [
        *_file_losses(path, file, found),
        *_sample_losses(gaps, found),
        *_mend_sessions(path, found, rig),
        *_mend_boots(path, found),
        *_mend_events(found),
    ]
    missing = sum(gap.last + 1 - gap.first for gap in gaps)
    with replacing(out) as scratch, RunFile(scratch, writable=True) as new:
        new.restore(found.tables, [found.samples[key] for key in sorted(found.samples)])
        new.add_event(RECOVERED, {"from": path.name, "losses": losses})
    return Recovery(str(out), len(found.samples), found.unproven, missing, gaps, losses)


def _gaps(found: Salvage) -> list[Gap]:
    kept, ends = defaultdict(list), dict[int, tuple[int, int]]()
    for boot, seq in sorted(found.samples):
        kept[boot].append(seq)
    for boot, seq in found.known | found.samples.keys():
        low, high = ends.get(boot, (seq, seq))
        ends[boot] = min(low, seq), max(high, seq)
    gaps = []
    for boot, (low, high) in sorted(ends.items()):
        edges = zip([low - 1, *kept[boot]], [*kept[boot], high + 1], strict=True)
        gaps += [Gap(boot, before + 1, after - 1) for before, after in edges if after > before + 1]
    return gaps


def _file_losses(path: Path, file: bytes, found: Salvage) -> list[str]:
    if not file:
        return [f"only the -wal file was there, so most of what was in {path.name} itself is lost"]
    losses = []
    if short := pages.missing_bytes(file):
        losses.append(f"the file's last {short:,} bytes are missing")
    if found.damaged_pages:
        losses.append(f"{found.damaged_pages:,} page(s) of {pages.SIZE} bytes are damaged")
    if losses or not file.startswith(pages.MAGIC):
        losses.append("samples at the start or the end of the run may have left no trace")
    return losses


def _sample_losses(gaps: list[Gap], found: Salvage) -> list[str]:
    losses = []
    if gaps:
        named = [f"{gap.first:,} to {gap.last:,} of boot {gap.boot}" for gap in gaps[:_GAPS_NAMED]]
        more = f" and {len(gaps) - len(named):,} more stretches" * (len(gaps) > len(named))
        count = sum(gap.last + 1 - gap.first for gap in gaps)
        losses.append(
            f"{count:,} samples are lost or were never recorded: {', '.join(named)}{more}"
        )
    if found.unproven:
        losses.append(
            f"{found.unproven:,} samples have no checksum (an earlier coilrig recorded them, or it "
            "is lost). Their pages are sound, but a few changed bytes in a reading would not show"
        )
    return losses


def _mend_sessions(path: Path, found: Salvage, rig: Rig | None) -> list[str]:
    every = found.tables["sessions"]
    kept = found.tables["sessions"] = [row for row in every if _is_rig(row[3])]
    if kept and len(kept) == len(every) and "sessions" not in found.incomplete:
        unused = rig and rig.text != kept[-1][3]
        return ["the run's own rig file is whole, so --rig was not used"] if unused else []
    if rig is None:
        if kept:
            return [
                "the rig file of a recording session may be lost, and that of another is used; if "
                "the calibration was changed in between, give `analyze` the right one with --rig"
            ]
        raise CoilrigError(
            f"{len(found.samples):,} samples of {path} can be recovered, but the rig file stored "
            "with them is lost. Run this again with --rig and the file that it was recorded with"
        )
    _check_wiring(path, found, rig)
    number, started = kept[-1][0] + 1 if kept else 1, min(row[2] for row in found.samples.values())
    kept.append((number, started, "coilrig recover", rig.text, "{}"))
    return ["a rig file stored in the run is lost, and the one given with --rig takes its place"]


def _is_rig(text: str) -> bool:
    try:
        parse_rig(text)
    except CoilrigError:
        return False
    return True


def _check_wiring(path: Path, found: Salvage, rig: Rig) -> None:
    wired = wired_signals(rig)
    newest = Sample(max(found.samples.values(), key=lambda row: (row[2], row[1]))[3])
    told = [json.loads(row[3]).get("signals", wired) for row in found.tables["boots"]]
    if newest.raw.keys() != wired.keys() or any(signals != wired for signals in told):
        raise CoilrigError(
            f"{path} was recorded with other channels or signals than this rig file's: it holds "
            f"{', '.join(newest.raw)}. Give the file that it was recorded with"
        )


def _mend_boots(path: Path, found: Salvage) -> list[str]:
    if len({str(json.loads(row[3]).get("rig")) for row in found.tables["boots"]}) > 1:
        raise CoilrigError(
            f"{path} holds parts of two rigs' runs, which cannot be told apart. If its -wal file "
            "is another run's, move that away and try again"
        )
    if "boots" not in found.incomplete:
        return []
    return [
        "what the device said of itself may be lost: such a boot is timed by the device's own "
        "clock, and the run may no longer show that it came from the emulator"
    ]


def _mend_events(found: Salvage) -> list[str]:
    every = found.tables["events"]
    kept = found.tables["events"] = [row for row in every if _is_event(row)]
    if len(kept) == len(every) and "events" not in found.incomplete:
        return []
    # With a `redo` lost, a point that the operator threw out would come back.
    found.tables["events"] = [
        row for row in kept if row[2] != taken.KIND or json.loads(row[3])["action"] == "note"
    ]
    return [
        "events may be lost: notes, restarts and the steps of a guided campaign. No point counts "
        "as taken, so `analyze` finds the steady windows itself"
    ]


def _is_event(row: Row) -> bool:
    """Whether it has what those who read its kind look for."""
    _, moment, kind, text = row
    detail = json.loads(text)
    needed = {"overflow": {"boot", "dropped"}, "bundle": {"bundle"}, RECOVERED: {"from", "losses"}}
    try:
        taken.Ledger([Event(moment, kind, detail)] if kind == taken.KIND else [])
    except (KeyError, TypeError):
        return False
    return bool(needed.get(kind, set()) <= detail.keys())
