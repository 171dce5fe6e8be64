"""Following a run file as it grows: trends, steadiness, and points found or taken."""

from collections.abc import Callable
from functools import partial
from typing import Any

from coilrig.acquire.runfile.store import RunFile
from coilrig.acquire.runfile.taken import KIND, Ledger, Position, Taken
from coilrig.acquire.runfile.unpacking import unpack
from coilrig.acquire.status import DeviceStatus
from coilrig.live.campaign.analyst import Job
from coilrig.live.campaign.found import Found
from coilrig.live.campaign.guide import Guide
from coilrig.live.campaign.insight import insight
from coilrig.live.campaign.plan import Plan
from coilrig.live.feed import Feed
from coilrig.live.recent import Means, Recent, point_means
from coilrig.live.trends import SPANS, Trend
from coilrig.rig.model import Rig
from coilrig.views.device_status import ONLINE_LABELS


class Follower:
    """One thread at a time may use it. `guide` is None without a plan."""

    def __init__(
        self, file: RunFile, rig: Rig, plan: Plan | None, tell: Callable[[str], None]
    ) -> None:
        self.file, self._rig, self._feed = file, rig, Feed(file)
        self.ledger, self.recent = Ledger(file.events(KIND)), Recent(rig)
        self.guide: Guide | None = None
        if plan:
            self.guide = Guide(plan, self.ledger, self.recent, self._feed.boots, self.store, tell)
        self.trends = {name: Trend(span, rig.device.interval) for name, span in SPANS.items()}
        self._found = Found()
        self._means: dict[Taken, Means] = {}
        self._analysed: object = None

    @property
    def active_guide(self) -> Guide | None:
        return self.guide if self.ledger.guided else None

    def advance(self, status: DeviceStatus) -> bool:
        """Take in the next batch of samples; False if there was none."""
        if (batch := self._feed.read(status)) is None:
            return False
        columns = {key: batch.samples.online[key] for key in ONLINE_LABELS}
        for name, channel in self._rig.channels.items():
            if name in batch.samples.raw:
                columns[name] = channel.calibrate(batch.samples.raw[name])
        for trend in self.trends.values():
            trend.add(batch.elapsed, columns)
        self.recent.extend(batch)
        self._found.follow(self.recent)
        if self.guide:
            self.guide.follow()
        return True

    def behind(self, now: Position) -> int:
        """How many of that boot's samples up to `now` have yet to be taken in."""
        if now[0] in self._feed.boots[:-1]:
            return 0
        reached = self._feed.next_seq if now[0] in self._feed.boots else 0
        return max(0, now[1] + 1 - reached)

    def store(self, decision: dict[str, Any]) -> None:
        self.file.add_event(KIND, decision)
        self.ledger.apply(decision)

    def new_analysis(self) -> Job | None:
        """The analysis of the present points, unless it was asked for already."""
        guide = self.active_guide
        subject = (guide, self.ledger.turn if guide else self._found.changes)
        if subject == self._analysed:
            return None
        self._analysed = subject
        if guide is None:
            return partial(insight, self._rig, dict(enumerate(self._found.points, 1)), [])
        numbers = {each.key: each.number for each in guide.conditions()}
        points = {numbers[key]: self._point(one) for key, one in self.ledger.taken.items()}
        return partial(insight, self._rig, points, guide.remaining())

    def _point(self, taken: Taken) -> Means:
        if taken not in self._means:
            records = self.file.records(taken.boot, taken.first, taken.last)
            self._means[taken] = point_means(self._rig, unpack(records).raw)
        return self._means[taken]
