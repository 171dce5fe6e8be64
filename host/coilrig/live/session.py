"""One recording as its operator meets it: a state to show, and actions to take."""

import threading
import time
from collections import deque
from dataclasses import asdict
from typing import Any, Self

from coilrig.acquire.recorder import Recorder
from coilrig.acquire.runfile.store import RunFile
from coilrig.acquire.runfile.taken import Position
from coilrig.device.alarm_advice import alarm_texts
from coilrig.errors import CoilrigError
from coilrig.live import actions, readout
from coilrig.live.campaign.analyst import Analyst
from coilrig.live.campaign.plan import Plan
from coilrig.live.campaign.view import campaign_points, campaign_summary
from coilrig.live.follower import Follower
from coilrig.live.notes import Notes
from coilrig.live.settling import Prompt, excess, movement, settling
from coilrig.live.wording import clock
from coilrig_core.sample import Sample

Document = dict[str, Any]

_TURN_S = 0.2
_QUIET_S = 5.0  # a device sends its status every two
_CLOSING_S = 5.0
_LAG_S = 2.0
_OLD_S = 60.0  # of the device's time
_IN_FLIGHT = 3  # samples


class Session:
    """A context manager around a recorder's run. Any thread may call its methods.

    It reads the run file on a thread of its own and asks nothing of the recording thread. With
    `campaign` it starts the guide, counting from now or, with `from_boot`, from the device's start.
    """

    def __init__(
        self, recorder: Recorder, notes: Notes, *, campaign: bool = False, from_boot: bool = False
    ) -> None:
        self.recorder, self.rig, self.notes = recorder, recorder.rig, notes
        self._plan: Plan | None = None
        try:
            self._plan = Plan(self.rig) if campaign or self.rig.campaign else None
        except CoilrigError as error:
            if campaign:
                raise
            notes.warn(f"no guided campaign is offered: {error}")
        self._start_guide, self._from_boot = campaign, from_boot
        self._follower: Follower | None = None
        self._analyst = Analyst(notes.warn)
        self._failure = ""
        self._ended = False
        self._newest: tuple[Sample | None, float] = None, time.monotonic()
        self._places: deque[tuple[float, Position]] = deque()  # of the device, lately
        self._lock = threading.Lock()  # of the follower
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="live follower", daemon=True)

    def __enter__(self) -> Self:
        self._analyst.start()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._thread.join()
        self._analyst.close(_CLOSING_S)
        with self._lock:
            self._ended = True
            if self._follower:
                self._follower.file.close()

    @property
    def begun(self) -> bool:
        """A device has answered."""
        return self._follower is not None or bool(self._failure)

    def act(self, action: actions.Action) -> str:
        """Returns what was done, in words."""
        if action.name == "set":
            self.notes.tell(done := actions.enter_value(self.recorder, action))
            return done
        with self._lock:
            if self._ended or self._failure:
                raise CoilrigError(self._failure or "the recording has ended")
            if self._follower is None:
                raise CoilrigError("no device has answered yet")
            if action.name == "note":
                self.notes.tell(done := actions.add_note(self._follower, action, self._now()))
                return done
            if action.name == "accept" and (reason := self._stale() or self._catching_up()):
                raise CoilrigError(f"nothing was taken: {reason}")
            return actions.decide(self._follower, action, self._now())

    def state(self) -> Document:
        """Small, and of one size however long the run. `revision` changes when `points` does."""
        rig, sample = self.rig, self.recorder.latest
        channels, (done, insight) = readout.channels(rig, sample), self._analyst.result
        with self._lock:
            follower, stale = self._follower, self._stale()
            guide = follower and follower.active_guide
            summary = campaign_summary(guide) if guide else None
            prompt = self._prompt(stale, sample)
            current = follower if not (stale or self._catching_up()) else None
            for entry in channels:
                recent = current.recent if current and entry["health"] == "ok" else None
                judged = recent.steadiness.get(entry["key"]) if recent else None
                entry["movement"] = movement(recent, entry["key"]) if recent else ""
                entry["moving"] = bool(judged and excess(judged) > 1)
            ledger = follower and (follower.ledger.turn, len(follower.ledger.remarks))
        return {
            "rig": {"name": rig.name or rig.id, "service": rig.service},
            "run": self.recorder.path.name,
            "ended": self._ended,
            "stale": stale,
            "sample": sample and {"boot": sample.boot, "seq": sample.seq},
            "values": readout.online_values(rig, sample),
            "channels": channels,
            "alarms": alarm_texts(rig, sample.alarms) if sample else [],
            "cautions": readout.cautions(rig, sample, self.recorder.status),
            "link": readout.link(self.recorder),
            "prompt": asdict(prompt),
            "has_plan": self._plan is not None,
            "campaign": summary,
            "points": insight.count,
            "constants": insight.constants,
            "remarks": insight.remarks,
            "best": insight.best,
            "notes": [asdict(note) for note in self.notes.latest()],
            "revision": repr((id(self), done, ledger, summary and summary["target"])),
        }

    def points(self) -> Document:
        _, insight = self._analyst.result
        with self._lock:
            guide = self._follower and self._follower.active_guide
            plan = campaign_points(guide, insight.flags) if guide else []
        return {"wilson": insight.wilson, "plan": plan}

    def trend(self, span: str) -> Document:
        with self._lock:
            if self._follower is None:
                return {"time": [], "columns": {}}
            return self._follower.trends[span].document()

    def tally(self) -> str | None:
        """How far the guided campaign has come, if there is one."""
        with self._lock:
            guide = self._follower and self._follower.active_guide
            return guide.tally() if guide else None

    def _run(self) -> None:
        try:
            while not self._closing.is_set():
                advanced = self._turn()
                with self._lock:
                    hurry = self._catching_up() and advanced
                self._closing.wait(0.001 if hurry else _TURN_S)  # even so, let a view have the lock
            deadline = time.monotonic() + _CLOSING_S  # what is left is done on the next start
            while self._turn() and time.monotonic() < deadline:
                pass
        except Exception as error:  # whatever it was, the samples matter more than the view
            self._failure = f"trends and guiding have stopped ({error}); the recording goes on"
            self.notes.warn(self._failure)

    def _turn(self) -> bool:
        """False if there were no new samples."""
        recorder, status = self.recorder, self.recorder.status
        if status is None or not (self._follower or recorder.connected or recorder.recorded):
            return False
        with self._lock:
            follower = self._follower or self._begin()
            advanced = follower.advance(status)
            if job := follower.new_analysis():
                self._analyst.submit(job)
        return advanced

    def _begin(self) -> Follower:
        file = RunFile(self.recorder.path, writable=True)
        follower = self._follower = Follower(file, self.rig, self._plan, self.notes.tell)
        if guide := follower.active_guide:
            self.notes.tell(f"guided campaign resumed: {guide.tally()}")
        elif follower.guide and self._start_guide:
            boot, seq = self._now()
            follower.guide.start((boot, -1 if self._from_boot else seq))
        return follower

    def _now(self) -> Position:
        """The last sample that the device is known to have measured."""
        status, sample = self.recorder.status, self.recorder.latest
        assert status is not None
        heard = sample.seq if sample and sample.boot == status.boot else -1
        return status.boot, max(heard, status.next_seq - 1)

    def _age(self) -> float:
        """Seconds since the newest sample came."""
        if (sample := self.recorder.latest) is not self._newest[0]:
            self._newest = sample, time.monotonic()
        return time.monotonic() - self._newest[1]

    def _stale(self) -> str | None:
        recorder, age = self.recorder, self._age()
        status, sample = recorder.status, recorder.latest
        if self._ended:
            return "the recording has ended"
        if status is None or sample is None:
            return "no sample has come yet"
        since = f"the last sample came {clock(age)} ago"
        if not recorder.connected:
            return f"the link is down; {since}"
        if time.monotonic() - recorder.client.last_heard > _QUIET_S:
            return f"the device is silent; {since}"
        if age > _QUIET_S + 2.5 * status.interval_ms / 1000:
            return since
        if sample.seq + max(_IN_FLIGHT, _OLD_S * 1000 / status.interval_ms) < self._now()[1]:
            return "the device is still sending older samples"
        return None

    def _catching_up(self) -> str | None:
        """Measured against where the device was a moment ago, as samples take that to be stored."""
        if self._follower is None:
            return None
        moment, places = time.monotonic(), self._places
        if self._stale() or (places and moment - places[-1][0] > _LAG_S):
            places.clear()
        places.append((moment, self._now()))
        while len(places) > 1 and moment - places[1][0] > _LAG_S:
            places.popleft()
        if self._follower.behind(places[0][1]) <= _IN_FLIGHT:
            return None
        return f"catching up on {self._follower.behind(self._now()):,} samples"

    def _prompt(self, stale: str | None, sample: Sample | None) -> Prompt:
        follower = self._follower
        guide = follower and follower.active_guide
        if guide and guide.target() is None and not guide.ledger.checking:
            return guide.prompt()
        if self._ended:
            return Prompt("done", "recording ended")
        if self._failure:
            return Prompt("fault", self._failure)
        if follower is None or stale:
            return Prompt("waiting", "waiting for samples")
        checking = guide and guide.ledger.checking  # which needs only its own thermometers
        if not checking and (missing := readout.missing_input(self.rig, sample)):
            return Prompt("fault", missing)
        if catching_up := self._catching_up():
            return Prompt("waiting", catching_up)
        return guide.prompt() if guide else settling(follower.recent)
