"""The shipped firmware as a process: on real MicroPython where that is installed."""

import os
import subprocess
import sys
import threading
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from coilrig_fw.ports.desktop import RESTART_EXIT_CODE

# Objects are twice a board's size on a 64-bit PC, and here the modules are compiled from source.
HEAP_SIZE = "480K"
_RESTART_PAUSE_S = 0.2


def interpreter() -> tuple[str, list[str]]:
    """The runtime's name and its command. COILRIG_RUNTIME=cpython passes MicroPython over."""
    if find_spec("micropython_unix") and os.environ.get("COILRIG_RUNTIME") != "cpython":
        launch = "import micropython_unix; raise SystemExit(micropython_unix.main())"
        return "micropython", [sys.executable, "-c", launch, "-X", f"heapsize={HEAP_SIZE}"]
    return "cpython", [sys.executable, "-B", "-S"]


class Firmware:
    """`folder` is the device's flash. Like a board, the firmware can restart itself."""

    def __init__(self, folder: Path, tree: Mapping[str, bytes]) -> None:
        self.folder = folder
        self.runtime, self._command = interpreter()
        self._log = folder.with_name(folder.name + ".log")
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        for name, content in tree.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)

    @property
    def running(self) -> bool:
        return self._process is not None

    def output(self) -> str:
        """What it has printed, which is only ever a crash."""
        return self._log.read_text(errors="replace") if self._log.exists() else ""

    def power_on(self) -> None:
        with self._lock:
            if self._process is None:
                self._start("power")

    def power_off(self) -> None:
        """At once, as when the plug is pulled."""
        with self._lock:
            process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.wait()

    def _start(self, cause: str) -> None:
        with self._log.open("ab") as log:
            self._process = subprocess.Popen(
                [*self._command, "main.py", cause],
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                # Ctrl-C is for the emulator, which first lets a recorder finish.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        threading.Thread(target=self._watch, args=(self._process,), daemon=True).start()

    def _watch(self, process: subprocess.Popen[bytes]) -> None:
        again = process.wait() == RESTART_EXIT_CODE
        if again:
            threading.Event().wait(_RESTART_PAUSE_S)
        with self._lock:
            if self._process is process:
                self._process = None
                if again:
                    self._start("reset")
