"""What every good recording satisfies, judged by the instrument's side and the host's sums."""

from collections.abc import Sequence
from itertools import pairwise
from math import isclose

import numpy as np

from coilrig.acquire.runfile.store import RunFile
from coilrig.acquire.runfile.unpacking import unpack
from coilrig.acquire.runs import calibrated
from coilrig.analysis.points.reduction import reduce
from coilrig.bench.session import Session, expect
from coilrig.rig.model import Rig
from coilrig_core.sample import Sample

T_SAT_TOLERANCE_K = 0.005
TOLERANCE = 0.002


def is_whole(sample: Sample) -> bool:
    return None not in sample.raw.values() and sample.online["u_w_m2k"] is not None


def agreement(rig: Rig, samples: Sequence[Sample]) -> str:
    """The device's online values against the host's reduction of the same raw readings."""
    table = unpack([sample.record for sample in samples])
    host = reduce(rig, calibrated(rig, table.raw), "consistent")
    worst = {
        key: float(np.abs(table.online[key] / host[key] - 1).max())
        for key in ("u_w_m2k", "q_w", "lmtd_k")
    }
    for key, error in worst.items():
        expect(error <= TOLERANCE, f"{key} is {error:.2%} off the host's")
    found = f"U within {worst['u_w_m2k']:.3%}"
    if "t_sat_c" in host:
        error = float(np.abs(table.online["t_sat_c"] - host["t_sat_c"]).max())
        expect(error <= T_SAT_TOLERANCE_K, f"Tsat is {error:.4f} K off the host's")
        found += f" and Tsat within {error:.4f} K"
    return found + " of the host"


def stored_samples(session: Session) -> list[Sample]:
    session.stop()
    with RunFile(session.path) as file:
        return [Sample(record) for boot in sorted(file.spans()) for record in file.records(boot)]


def lost_scans(session: Session) -> int:
    """Scans that the 34970A sent and the run file lacks. Noise makes each scan unique.

    Fails if a sample was never sent, is there twice or is out of order.
    """
    samples = stored_samples(session)
    names = list(session.target.rack.channels)
    sent = np.array([[scan[name] for name in names] for scan in list(session.scans)])
    places: list[int] = []
    for sample in (sample for sample in samples if is_whole(sample)):
        raw = np.array([sample.raw[name] for name in names])
        matches = np.flatnonzero(np.isclose(sent, raw, rtol=1e-6, atol=1e-6).all(axis=1))
        # The first few may be from before the session began to listen.
        expect(len(matches) or not places, f"sample {sample.seq} holds readings never sent")
        places.extend(matches[:1])
    expect(places, "the run file holds none of the scans")
    expect(all(a < b for a, b in pairwise(places)), "samples are doubled or out of order")
    _check_times(samples, session.target.rig.device.interval)
    return int(places[-1] - places[0] + 1 - len(places))


def nothing_lost(session: Session) -> str:
    lost = lost_scans(session)
    expect(not lost, f"{lost} samples were lost")
    return f"{len(session.samples)} samples, none lost or doubled"


def _check_times(samples: list[Sample], interval_s: float) -> None:
    """A late sample keeps its own time, so they stay an interval apart."""
    steps = [
        (later.uptime_ms - earlier.uptime_ms) / 1000 / (later.seq - earlier.seq)
        for earlier, later in pairwise(samples)
        if earlier.boot == later.boot
    ]
    expect(min(steps) > 0, "a sample is timed before the one ahead of it")
    usual = float(np.median(steps))
    expect(isclose(usual, interval_s, rel_tol=0.1), f"samples are {usual:g} s apart")
