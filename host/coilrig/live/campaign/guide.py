"""The guided campaign: what to set next, when a point is taken, and the operator's say in it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from coilrig.acquire.runfile.taken import Ledger, Position
from coilrig.acquire.runfile.weighing import Weighing
from coilrig.analysis.points.steady import MIN_SAMPLES
from coilrig.errors import CoilrigError
from coilrig.live.campaign import no_heat
from coilrig.live.campaign.plan import Condition, Plan
from coilrig.live.recent import SPIKE_REACH, Recent, runs_of
from coilrig.live.settling import Prompt, settling
from coilrig.live.wording import amount_text, clock, label


class Guide:
    """All that lasts is in the ledger, so a new guide on the same run goes on where one stopped.

    `store` writes a decision to the run file, and `tell` words it for the operator. `boots` are
    those that `recent` has reached, in order.
    """

    def __init__(
        self,
        plan: Plan,
        ledger: Ledger,
        recent: Recent,
        boots: Sequence[int],
        store: Callable[[dict[str, Any]], None],
        tell: Callable[[str], None],
    ) -> None:
        self.plan, self.ledger, self._recent, self._boots = plan, ledger, recent, boots
        self._store, self._tell = store, tell
        self._checked = -np.inf  # elapsed seconds
        self.latest = ""  # the last thing that happened

    def conditions(self) -> list[Condition]:
        """The plan's, followed by points taken outside it."""
        planned = {each.key for each in self.plan.conditions}
        extra = [key for key in self.ledger.taken if key not in planned]
        numbered = enumerate(extra, len(planned) + 1)
        return [*self.plan.conditions, *(Condition(number, key, {}) for number, key in numbered)]

    def remaining(self) -> list[Condition]:
        """In the plan's order, going on from the last point that was dealt with."""
        planned, ledger = self.plan.conditions, self.ledger
        after = next((each.number for each in planned if each.key == ledger.last_done), 0)
        left = [
            each
            for each in planned[after:] + planned[:after]
            if each.key not in ledger.taken and each.key not in ledger.skipped
        ]
        return sorted(left, key=lambda each: each.key != ledger.aim)

    def target(self) -> Condition | None:
        """The next in turn, unless the operator has settled the rig at another that remains."""
        left, recent = self.remaining(), self._recent
        if self.ledger.aim is None and len(recent) and np.isfinite(recent.steady_from[-1]):
            left = self._among(self.plan.at(recent.present())) or left
        return left[0] if left else None

    def follow(self) -> None:
        """Take every point that the samples so far complete."""
        if not self.ledger.guided or (self.ledger.checking and not self._take_check()):
            return
        while not self.plan.unmeasured and self._take_next():
            pass

    def weighing(self) -> Condition | None:
        """The point whose condensate would be entered now: the one that the rig is at, or left."""
        if not self.plan.weighable or self.ledger.checking:
            return None
        target, recent, done = self.target(), self._recent, self.ledger.last_done
        last = next((x for x in self.conditions() if x.key == done in self.ledger.taken), None)
        here = self.plan.at(recent.present()) if len(recent) else []
        waiting = last in here and done not in self.ledger.weighed  # of repeats, the earlier
        return target if (target in here and not waiting) or last is None else last

    def prompt(self) -> Prompt:
        if self.ledger.checking:
            waiting = no_heat.judge(self._recent, self._floor(), len(self._recent) - 1)
            return waiting or Prompt("steady", "no-heat check", 1.0)
        prompt, point = self._point_prompt(), self.weighing()
        if not (self.plan.asks_weight and point) or point.key in self.ledger.weighed:
            return prompt
        if point.key in self.ledger.taken:
            first = f"enter the condensate of point {point.number}; "
            return replace(prompt, text=first + prompt.text)
        ask = "; collect and time the condensate" * (prompt.phase == "steady")
        return replace(prompt, text=prompt.text + ask)

    def _point_prompt(self) -> Prompt:
        recent, target = self._recent, self.target()
        if target is None:
            return Prompt("done", f"campaign complete: {self.tally()}")
        if len(recent) and target not in self.plan.at(now := recent.present()):
            return Prompt("set", self.plan.instruction(target, now))
        prompt = settling(recent)
        if prompt.phase == "steady":
            held = min(float(self._steady_time()[-1]), recent.dwell)
            text = f"steady, {clock(held)} of {clock(recent.dwell)}"
            prompt = Prompt("steady", text, held / recent.dwell)
        if by_eye := [
            f"{amount_text(target.settings[n])} {label(n)}" for n in self.plan.unmeasured
        ]:
            text = f"{prompt.text}; accept once {' and '.join(by_eye)} has held"
            return Prompt(prompt.phase, text, prompt.fraction)
        return prompt

    def tally(self) -> str:
        keys = {each.key for each in self.plan.conditions}
        taken, skipped = self.ledger.taken.keys(), len(keys & self.ledger.skipped)
        extra = len(taken - keys)
        return (
            f"{len(taken & keys)} of {len(keys)} taken"
            + f", {skipped} skipped" * bool(skipped)
            + f", {extra} outside the plan" * bool(extra)
        )

    def start(self, now: Position) -> None:
        self._decide("start", now, "guided campaign started")
        if self.plan.starts_with_check and not (self.ledger.checked or self.ledger.taken):
            self.check(now)

    def check(self, now: Position) -> None:
        if not self.plan.can_check:
            raise CoilrigError("a no-heat check needs both thermometers of a single-phase stream")
        self._decide("check", now, "no-heat check started")

    def weigh(self, now: Position, number: int | None, text: str) -> None:
        if not (flow := self.plan.weighable):
            raise CoilrigError("this rig has no condensate to weigh, or meters it already")
        if (point := self.weighing() if number is None else self.numbered(number)) is None:
            raise CoilrigError("there is no point in hand to weigh for")
        weighing = Weighing.typed(text)
        words = f"condensate of point {point.number}: {weighing}"
        if not self.plan.asks_weight:
            words += f"; to reconcile by it, state its limit under [channels.{flow}]"
        self._decide("weigh", now, words, condition=point.key, text=str(weighing))

    def stop(self, now: Position) -> None:
        self._decide("stop", now, "guiding stopped; analyze will find the steady windows itself")

    def accept(self) -> None:
        """Take the point now: the steady time so far, or else the last hold time."""
        recent, last = self._recent, len(self._recent) - 1
        if self.ledger.checking:
            if last - self._floor() + 1 < MIN_SAMPLES:
                raise CoilrigError(f"the check needs {MIN_SAMPLES} new samples; wait")
            self._end_check(last)
            return
        steady = last >= 0 and np.isfinite(recent.steady_from[last])
        first = self._floor()
        if steady:
            first = max(first, recent.steady_rows(last))
        elif last >= 0:
            first = max(first, recent.row_at(recent.time[last] - recent.rig.steady.hold))
        if recent.complete[first:].sum() < MIN_SAMPLES:
            raise CoilrigError(f"a point needs {MIN_SAMPLES} new samples with every reading; wait")
        here, target = self.plan.at(recent.present()), self.target()
        if here and target and not self._among(here):
            raise CoilrigError(
                f"the rig is at point {here[0].number}, which is done; redo it, or set {target}"
            )
        condition = next(iter(self._among(here)), target)
        span = clock(recent.time[last] - recent.time[first] + recent.interval)
        remark = f" from {span}" + ", before it was steady" * (not steady)
        self._take(condition, first, last, "operator", remark)

    def skip(self, now: Position) -> None:
        if self.ledger.checking:
            self._decide("unchecked", now, "no-heat check skipped")
            return
        if (target := self.target()) is None:
            raise CoilrigError("there is no point left to skip")
        self._decide("skip", now, f"{self._name(target)} skipped", condition=target.key)

    def redo(self, now: Position, number: int) -> None:
        """Drop a point that was taken or skipped, and ask for it again."""
        if (condition := self.numbered(number)) in self.remaining():
            raise CoilrigError(f"point {number} has not been taken or skipped yet")
        fate = "is to be redone" if condition in self.plan.conditions else "dropped"
        self._decide("redo", now, f"{self._name(condition)} {fate}", condition=condition.key)

    def aim(self, now: Position, number: int) -> None:
        if (condition := self.numbered(number)) not in self.remaining():
            raise CoilrigError(f"point {number} is done; redo it to take it again")
        self._decide("aim", now, f"{self._name(condition)} is next", condition=condition.key)

    def numbered(self, number: int) -> Condition:
        conditions = self.conditions()
        if not 1 <= number <= len(conditions):
            raise CoilrigError(f"there is no point {number}; they run from 1 to {len(conditions)}")
        return conditions[number - 1]

    def _among(self, conditions: list[Condition]) -> list[Condition]:
        numbers = {each.number for each in conditions}
        return [each for each in self.remaining() if each.number in numbers]

    def _floor(self) -> int:
        """The first row that the next point may use."""
        recent = self._recent
        boot, seq = self.ledger.since or (None, 0)
        if boot == recent.boot:
            return int(recent.seq.searchsorted(seq, "right"))
        return 0 if boot in self._boots else len(recent)

    def _steady_time(self) -> Any:
        """At each row, the seconds of steady samples that a point could use."""
        recent = self._recent
        floor = np.append(recent.time, np.inf)[self._floor()]
        return np.maximum(recent.time - np.maximum(recent.steady_from, floor) + recent.interval, 0)

    def _take_next(self) -> bool:
        recent, floor = self._recent, self._floor()
        if len(recent) <= SPIKE_REACH:
            return False
        ready = (self._steady_time() >= recent.dwell - 1e-6) & recent.complete
        ready &= recent.time > self._checked
        ready[: floor + MIN_SAMPLES - 1] = ready[-SPIKE_REACH:] = False
        stride = max(1, round(recent.dwell / recent.interval / 20))
        for run in runs_of(np.flatnonzero(ready)):
            for last in run[::stride].tolist():
                first = max(floor, recent.steady_rows(last))
                if here := self._among(self.plan.at(recent.means(first, last))):
                    self._take(here[0], first, last, "dwell")
                    return True
        self._checked = recent.time[-SPIKE_REACH - 1]
        return False

    def _take_check(self) -> bool:
        recent, floor = self._recent, self._floor()
        new = np.flatnonzero(recent.time > self._checked)
        for last in new[new < len(recent) - SPIKE_REACH].tolist():
            self._checked = recent.time[last]
            if no_heat.judge(recent, floor, last) is None:
                self._end_check(last)
                return True
        return False

    def _end_check(self, last: int) -> None:
        recent = self._recent
        assert recent.boot is not None
        first = int(recent.seq[no_heat.first_row(recent, self._floor(), last)])
        end = recent.boot, int(recent.seq[last])
        self._decide("checked", end, "no-heat check taken; turn the heat on", first=first)

    def _take(
        self, condition: Condition | None, first: int, last: int, by: str, remark: str = ""
    ) -> None:
        recent = self._recent
        assert recent.boot is not None
        extra = Condition(len(self.conditions()) + 1, f"extra {self.ledger.turn}", {})
        condition = condition or extra
        self._decide(
            "take",
            (recent.boot, int(recent.seq[last])),
            f"{self._name(condition)} taken{remark}",
            condition=condition.key,
            first=int(recent.seq[first]),
            by=by,
        )

    def _name(self, condition: Condition) -> str:
        total = len(self.plan.conditions)
        if condition.number > total:
            return f"point {condition.number}, outside the plan,"
        return f"point {condition.number} of {total}"

    def _decide(self, action: str, position: Position, words: str, **more: Any) -> None:
        self._store({"action": action, "boot": position[0], "seq": position[1], **more})
        self.latest = words
        self._tell(words)
