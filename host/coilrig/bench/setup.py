"""From the bench's options to its target and a folder for its run files."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path

from coilrig.bench.runner import TargetFor
from coilrig.bench.targets import emulated, real_board
from coilrig.emulator.firmware import interpreter
from coilrig.errors import CoilrigError
from coilrig.files import new_folder
from coilrig.rig.model import Rig


@contextmanager
def prepared(
    rig: Rig, port: str | None, daq_port: str | None, firmware: Path | None, keep: Path | None
) -> Iterator[tuple[TargetFor, Path, str]]:
    """Yields the target of each scenario, the folder, and a line that says what is tested."""
    if (port is None) != (daq_port is None):
        raise CoilrigError("a real board needs both --port and --daq-port")
    if port and firmware:
        raise CoilrigError("--firmware is for the emulator; a real board runs what it was flashed")
    with ExitStack() as stack:
        if keep or port:  # a board may hold samples that nobody has recorded
            parent = keep or Path()
            parent.mkdir(parents=True, exist_ok=True)
            folder = new_folder(parent, time.strftime("bench-%Y%m%d-"))
        else:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        kept = f" Run files go to {folder}." if keep or port else ""
        if port and daq_port:
            board = stack.enter_context(real_board(rig, port, daq_port, folder / "backlog.db"))
            yield lambda _: nullcontext(board), folder, f"Testing the board on {port}.{kept}"
        else:
            files = _sources_in(firmware) if firmware else None
            about = f"Testing the emulated device, on {interpreter()[0]}.{kept}"
            yield lambda scenario: emulated(rig, scenario.config, files), folder, about


def _sources_in(folder: Path) -> dict[str, bytes]:
    found = [*folder.glob("main.py"), *folder.glob("coilrig_*/**/*.py")]
    if not found:
        raise CoilrigError(f"{folder} holds no main.py, coilrig_fw or coilrig_core source")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}
