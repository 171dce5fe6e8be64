"""A recorder on a thread of its own."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

from coilrig.acquire.recorder import Recorder


@contextmanager
def in_background(recorder: Recorder) -> Iterator[Callable[[float], bool]]:
    """Yield `running(pause)`, which waits that long or until the recorder ends.

    Leaving the block stops the recorder, and raises whatever ended it.
    """
    with ThreadPoolExecutor(1) as pool:
        recording = pool.submit(recorder.run)
        try:
            yield lambda pause: not wait([recording], timeout=pause).done
        finally:
            recorder.stop()
            recording.result()
