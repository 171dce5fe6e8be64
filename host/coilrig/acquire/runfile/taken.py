"""The operator's decisions in a run: points taken, redone, skipped and weighed, and notes.

Each is an event of kind `campaign`, placed by boot and sequence number, since those stay true
however late a sample arrives and whatever the clocks do.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from coilrig.acquire.runfile.store import Event, RunFile
from coilrig.acquire.runfile.unpacking import SampleTable
from coilrig.acquire.runfile.weighing import Weighing
from coilrig.analysis.points.no_heat import NoHeatWindow
from coilrig.analysis.reconciliation.balances import condensate
from coilrig.errors import CoilrigError
from coilrig.physics.arrays import Array, Mask
from coilrig.rig.flows import ROOM_C
from coilrig.rig.measurements import Notice, Window
from coilrig.rig.model import Rig

KIND = "campaign"

Position = tuple[int, int]  # boot and sequence number


@dataclass(frozen=True)
class Taken:
    """The samples of one point, `first` to `last` inclusive."""

    boot: int
    first: int
    last: int

    def rows(self, samples: SampleTable) -> Mask:
        boots, seqs = samples.head["boot"], samples.head["seq"]
        return np.asarray((boots == self.boot) & (seqs >= self.first) & (seqs <= self.last))


@dataclass(frozen=True)
class Remark:
    condition: str | None
    position: Position
    text: str


class Ledger:
    """What the decisions so far add up to. A point is known by its condition, as text."""

    def __init__(self, events: Iterable[Event] = ()) -> None:
        self.guided = False
        self.began: Position | None = None
        self.since: Position | None = None  # the next point uses only later samples
        self.taken: dict[str, Taken] = {}  # in the order of taking
        self.skipped: set[str] = set()
        self.aim: str | None = None  # the condition that the operator asked for next
        self.last_done: str | None = None
        self.remarks: list[Remark] = []
        self.weighed: dict[str, Weighing] = {}
        self.checking = False  # the no-heat check is in hand
        self.checked: Taken | None = None
        self.turn = 0  # counts the decisions that change what a button would do
        for event in events:
            self.apply(event.detail)

    def apply(self, detail: dict[str, Any]) -> None:
        """An action that a later version may add is passed over."""
        action, condition = detail["action"], detail.get("condition", "")
        position = detail["boot"], detail["seq"]
        if action == "note":
            self.remarks.append(Remark(condition or None, position, detail["text"]))
            return
        self.turn += 1
        if action == "start":
            self.guided, self.began, self.since = True, self.began or position, position
        elif action == "stop":
            self.guided = False
        elif action == "take":
            self.taken[condition] = Taken(detail["boot"], detail["first"], detail["seq"])
            self.since, self.aim, self.last_done = position, None, condition
        elif action == "skip":
            self.skipped.add(condition)
            self.aim, self.last_done = None, condition
        elif action == "redo":
            self.taken.pop(condition, None)
            self.weighed.pop(condition, None)
            self.skipped.discard(condition)
            self.since, self.aim = position, condition
        elif action == "aim":
            self.aim = condition
        elif action == "weigh":
            self.weighed[condition] = Weighing.typed(detail["text"])
        elif action in ("check", "checked", "unchecked"):
            self.checking, self.since = action == "check", position
            if action == "checked":
                self.checked = Taken(detail["boot"], detail["first"], detail["seq"])

    def notes_on(self, condition: str) -> str:
        return "; ".join(each.text for each in self.remarks if each.condition == condition)


def is_guided(path: Path) -> bool:
    """Whether this is a run file with a campaign to resume."""
    try:
        with RunFile(path) as file:
            file.check(samples=False)
            return Ledger(file.events(KIND)).guided
    except CoilrigError:
        return False


def taken_windows(
    ledger: Ledger, rig: Rig, samples: SampleTable, elapsed: Array, name: str
) -> tuple[list[Window], list[Notice]]:
    """The points of a guided run in time order, and what its analysis should mention."""

    def moment(boot: int, seq: int) -> float:
        rows = np.flatnonzero(samples.head["boot"] == boot)
        if not len(rows):
            return 0.0
        place = int(samples.head["seq"][rows].searchsorted(seq))
        return float(elapsed[rows[min(place, len(rows) - 1)]])

    taken = ledger.taken if ledger.guided else {}
    windows, notices = [], []
    for condition, one in taken.items():
        if len(own := elapsed[one.rows(samples)]):
            windows.append(Window(float(own[0]), float(own[-1]), ledger.notes_on(condition)))
        else:
            message = f"{name}: the point taken at {condition} is left out: its samples are lost."
            notices.append(Notice("samples-missing", message))
    windows.sort(key=lambda window: window.start)
    for remark in ledger.remarks:
        if remark.condition not in taken:
            about = f" on {remark.condition}" if remark.condition else ""
            at = f"{moment(*remark.position) / 60:.0f} min"
            notices.append(Notice("operator-note", f"{name}, note at {at}{about}: {remark.text}"))
    if windows and ledger.began:
        before, after = moment(*ledger.began), elapsed[-1] - windows[-1].end
        if max(before, after) > 2 * rig.steady.hold:
            message = (
                f"{name}: {before / 60:.0f} min were recorded before its guided campaign began and "
                f"{after / 60:.0f} min after the last point taken. Steady states there are "
                "analysed only with --detect."
            )
            notices.append(Notice("outside-campaign", message))
    if ledger.checked and len(own := elapsed[ledger.checked.rows(samples)]):
        windows.append(NoHeatWindow(float(own[0]), float(own[-1])))
    return sorted(windows, key=lambda window: window.start), notices


def weighed_flow(
    ledger: Ledger, rig: Rig, samples: SampleTable, columns: Mapping[str, Array]
) -> dict[str, Array]:
    """The condensate as a column, which has a value over each point that was weighed."""
    name, weighed = condensate(rig.model), ledger.weighed.keys() & ledger.taken.keys()
    if name is None or not weighed:
        return {}
    unread = np.full(len(samples.head), np.nan)
    flow = columns.get(name, unread).copy()
    drain = columns.get(f"t_{rig.model.service.changing}_out", unread)
    for condition in weighed:
        rows = ledger.taken[condition].rows(samples)
        read = drain[rows & np.isfinite(drain)]
        celsius = float(read.mean()) if len(read) else ROOM_C
        flow[rows] = ledger.weighed[condition].flow(rig.model.volatile, celsius)
    return {name: flow}
