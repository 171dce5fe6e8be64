"""Analysis on a thread of its own, so that neither recording nor the views wait for it."""

import threading
from collections.abc import Callable

from coilrig.live.campaign.insight import Insight

Job = Callable[[], Insight]


class Analyst:
    """Of the jobs that wait, only the newest is done."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self.result = 0, Insight()  # how many jobs are done, and what the last one found
        self._warn, self._warned = warn, False
        self._job: Job | None = None
        self._closed = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._run, name="live analysis", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def submit(self, job: Job) -> None:
        with self._changed:
            self._job = job
            self._changed.notify()

    def close(self, patience_s: float) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join(patience_s)

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._job or self._closed)
                job, self._job = self._job, None
            if job is None:
                return
            try:
                found = job()
            except Exception as error:  # an older answer must not stand for the present points
                found = Insight()
                if not self._warned:
                    self._warn(f"the live analysis failed ({error}); the recording is not affected")
                self._warned = True
            self.result = self.result[0] + 1, found
