"""The bundles in flash: the one in force and the one before it.

Each is a numbered file, and the highest that passes its checks is in force. A push or a
rollback becomes real with a single rename, so a power cut leaves the old bundle or the new.
The tables are read from that file as they are needed, and take no RAM.
"""

import gc
import os

from coilrig_core.bundle_parts import MAX_SIZE, BundleError
from coilrig_core.monitor import Monitor
from coilrig_fw import files, modules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FLASHED = "bundle.bin"  # where `coilrig flash` leaves a bundle, to be taken in at the next boot


class _Stored:
    """A bundle's file. It stays open between reads, since opening costs a board milliseconds."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._file: "Any" = None

    def open(self) -> "Any":
        if self._file is None:
            self._file = open(self.path, "rb")  # noqa: SIM115
        return self._file

    def read(self, offset: int, count: int) -> bytes:
        file = self._file or self.open()
        file.seek(offset)
        data: bytes = file.read(count)
        return data

    def close(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            file.close()


class BundleStore:
    """A method that raises has left the bundle in force alone."""

    def __init__(self, root: str, signals: "dict[str, str]") -> None:
        """`signals` is the kind of signal on each wired channel, which a bundle must suit."""
        self._folder = root + "bundles"
        self._flashed = root + FLASHED
        self._signals = signals
        self._names = files.numbered(self._folder)
        self._current = ""
        self._stored: "_Stored | None" = None
        self._upload: "Any" = None
        self._upload_size = 0
        self.monitor: "Monitor | None" = None
        self.problem = ""
        self._load_newest()
        self._take_flashed(self._flashed)

    def begin(self, size: int) -> None:
        if not 0 < size <= MAX_SIZE:
            raise BundleError("a bundle may have at most %d bytes" % MAX_SIZE)
        self._discard_upload()
        self._upload = open(self._path("upload.tmp"), "wb")  # noqa: SIM115 - spans many commands
        self._upload_size = size

    def put(self, offset: int, data: bytes) -> None:
        upload = self._upload
        if upload is None or offset != upload.tell() or offset + len(data) > self._upload_size:
            raise BundleError("this part does not continue the upload")
        try:
            upload.write(data)
        except OSError:  # the flash is full, and the part that was written would keep it so
            self._discard_upload()
            raise

    def commit(self) -> None:
        if self._upload is None:
            raise BundleError("nothing has been uploaded")
        try:
            self._upload.close()
            self._install(self._path("upload.tmp"))
            files.remove(self._flashed)  # one that could not be taken in is now out of date
        finally:
            self._discard_upload()

    def roll_back(self) -> None:
        """Swap the bundle in force with the one before it."""
        older = [name for name in self._names if name < self._current]
        if not older:
            raise BundleError("there is no earlier bundle")
        self._install(self._path(older[-1]))

    def read(self, offset: int, count: int) -> bytes:
        """Part of the bundle in force, as flash holds it."""
        if self._stored is None:
            raise BundleError("there is no bundle")
        return self._stored.read(offset, count)

    def _install(self, path: str) -> None:
        stored = _Stored(path)
        monitor = self._load(stored)
        if self.monitor is not None and monitor.bundle_id == self.monitor.bundle_id:
            self.problem = ""
            return  # pushing twice must not cost the way back
        name = "%08d" % (int(self._names[-1]) + 1 if self._names else 1)
        kept, stale = [self._current, name] if self._current else [name], self._names
        stored.path = self._path(name)
        os.rename(path, stored.path)
        replaced, self._stored = self._stored, stored
        self._names, self._current, self.monitor, self.problem = kept, name, monitor, ""
        if replaced:
            replaced.close()
        for old in stale:
            if old not in kept:
                files.remove(self._path(old))

    def _load(self, stored: _Stored) -> Monitor:
        gc.collect()
        from coilrig_core.bundle import Bundle

        try:
            return Monitor(Bundle(stored.open(), stored.read), self._signals)
        finally:
            stored.close()  # Windows does not rename an open file
            modules.forget("coilrig_core.bundle")

    def _load_newest(self) -> None:
        reason = "there is none"
        for name in reversed(self._names):
            stored = _Stored(self._path(name))
            try:
                self.monitor = self._load(stored)
            except (BundleError, OSError) as error:
                reason = str(error)
                continue
            except MemoryError:  # the bundle may be sound, so an older one must not stand in
                reason = "out of memory"
                break
            self._current, self._stored = name, stored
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
        except (BundleError, OSError, MemoryError) as error:
            kept = "fell back to the last good bundle" if self.monitor else "no usable bundle"
            self.problem = "%s: %s: %s" % (kept, FLASHED, error)

    def _discard_upload(self) -> None:
        upload, self._upload = self._upload, None
        if upload is not None:
            try:
                upload.close()
            except OSError:
                pass
            files.remove(self._path("upload.tmp"))

    def _path(self, name: str) -> str:
        return self._folder + "/" + name
