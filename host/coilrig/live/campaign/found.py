"""Steady states noticed without a campaign. They only feed the live plot; nothing is stored."""

from collections import deque

import numpy as np

from coilrig.analysis.points.steps import LEVEL
from coilrig.live.recent import SPIKE_REACH, Means, Recent, runs_of

_MOST = 200


class Found:
    def __init__(self) -> None:
        self.points: deque[Means] = deque(maxlen=_MOST)
        self.changes = 0
        self._seen = -np.inf  # elapsed seconds
        self._length = 0.0  # of the stretch that the last point is the mean of

    def follow(self, recent: Recent) -> None:
        # A change takes a few samples to break the limits, so the last ones are left out.
        hold = recent.rig.steady.hold
        margin = max(SPIKE_REACH, round(hold / 10 / recent.interval))
        steady = np.flatnonzero(np.isfinite(recent.steady_from))
        for run in runs_of(steady):
            last = int(run[-1]) - margin
            if last >= run[0] and recent.time[last] > self._seen:
                self._seen = recent.time[last]
                self._offer(recent, recent.steady_rows(last), last)

    def _offer(self, recent: Recent, first: int, last: int) -> None:
        means, length = recent.means(first, last), recent.time[last] - recent.time[first]
        if self.points and _same_state(recent, self.points[-1], means):
            if length < 1.5 * self._length:  # not worth a new analysis
                return
            self.points.pop()
        self.points.append(means)
        self._length = length
        self.changes += 1


def _same_state(recent: Recent, one: Means, other: Means) -> bool:
    return not any(
        abs(one.get(name, np.nan) - other[name]) > LEVEL * judged.limits.scatter
        for name, judged in recent.steadiness.items()
    )
