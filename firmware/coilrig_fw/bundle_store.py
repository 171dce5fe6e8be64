"""The bundles in flash: the one in force and the one before it.

Each is a numbered file, and the highest that passes its checks is in force. A push or a
rollback becomes real with a single rename, so a power cut leaves the old bundle or the new.
"""

import gc
import os

from coilrig_core.bundle import MAX_SIZE, Bundle, BundleError
from coilrig_core.monitor import Monitor
from coilrig_fw import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FLASHED = "bundle.bin"  # where `coilrig flash` leaves a bundle, to be taken in at the next boot


class BundleStore:
    """A method that raises BundleError or OSError has left the bundle in force alone."""

    def __init__(self, root: str, signals: "dict[str, str]") -> None:
        """`signals` is the kind of signal on each wired channel, which a bundle must suit."""
        self._folder = root + "bundles"
        self._flashed = root + FLASHED
        self._signals = signals
        self._names = files.numbered(self._folder)
        self._current = ""
        self._upload: "Any" = None
        self._upload_size = 0
        self.monitor: "Monitor | None" = None
        self.problem = ""
        self._load_newest()
        self._take_flashed(self._flashed)

    def begin(self, size: int) -> None:
        if not 0 < size <= MAX_SIZE:
            raise BundleError("a bundle may have at most %d bytes" % MAX_SIZE)
        self._end_upload()
        self._upload = open(self._path("upload.tmp"), "wb")  # noqa: SIM115 - spans many commands
        self._upload_size = size

    def put(self, offset: int, data: bytes) -> None:
        upload = self._upload
        if upload is None or offset != upload.tell() or offset + len(data) > self._upload_size:
            raise BundleError("this part does not continue the upload")
        upload.write(data)

    def commit(self) -> None:
        if not self._end_upload():
            raise BundleError("nothing has been uploaded")
        try:
            self._install(self._path("upload.tmp"))
            files.remove(self._flashed)  # one that could not be taken in is now out of date
        finally:
            files.remove(self._path("upload.tmp"))

    def roll_back(self) -> None:
        """Swap the bundle in force with the one before it."""
        older = [name for name in self._names if name < self._current]
        if not older:
            raise BundleError("there is no earlier bundle")
        self._install(self._path(older[-1]))

    def read(self, offset: int, count: int) -> bytes:
        """Part of the bundle in force, as flash holds it."""
        if not self._current:
            raise BundleError("there is no bundle")
        with open(self._path(self._current), "rb") as file:
            file.seek(offset)
            return file.read(count)

    def _install(self, path: str) -> None:
        monitor = self._load(path)
        if self.monitor is not None and monitor.bundle_id == self.monitor.bundle_id:
            self.problem = ""
            return  # pushing twice must not cost the way back
        name = "%08d" % (int(self._names[-1]) + 1 if self._names else 1)
        os.rename(path, self._path(name))
        for old in self._names:
            if old != self._current:
                files.remove(self._path(old))
        self._names = [self._current, name] if self._current else [name]
        self._current, self.monitor, self.problem = name, monitor, ""

    def _load(self, path: str) -> Monitor:
        gc.collect()
        with open(path, "rb") as file:
            return Monitor(Bundle(file), self._signals)

    def _load_newest(self) -> None:
        reason = "there is none"
        for name in reversed(self._names):
            try:
                self.monitor = self._load(self._path(name))
            except (BundleError, OSError) as error:
                reason = str(error)
                continue
            self._current = name
            if name != self._names[-1]:
                self.problem = "fell back to the last good bundle: " + reason
            return
        self.problem = "no usable bundle: " + reason

    def _take_flashed(self, path: str) -> None:
        if not files.exists(path):
            return
        try:
            self._install(path)
            files.remove(path)
        except (BundleError, OSError) as error:
            kept = "fell back to the last good bundle" if self.monitor else "no usable bundle"
            self.problem = "%s: %s: %s" % (kept, FLASHED, error)

    def _end_upload(self) -> bool:
        upload, self._upload = self._upload, None
        if upload is not None:
            upload.close()
        return upload is not None

    def _path(self, name: str) -> str:
        return self._folder + "/" + name
