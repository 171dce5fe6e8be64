"""After a flash: is the new firmware running, do its frames arrive, and is it on its network?"""

import time
from collections import deque
from contextlib import suppress

from coilrig.acquire.client import Client
from coilrig.acquire.status import DeviceStatus
from coilrig.acquire.transports.base import LinkDown
from coilrig.acquire.transports.serial_port import SerialTransport
from coilrig.device.flash import ports as flash_ports
from coilrig.errors import CoilrigError
from coilrig.progress import Progress, silent
from coilrig.text import printable
from coilrig_core import frames
from coilrig_core.sample import Sample

_CRASHED = b"coilrig crashed"
_LASTING = ("cannot start", "the broker refuses")  # faults of the link that waiting will not mend


class _Listening(SerialTransport):
    """Keeps what is not a frame, which is how a board says why it cannot start."""

    def __init__(self, port: str, text: deque[bytes]) -> None:
        super().__init__(port)
        self._text = text

    def read(self, timeout: float) -> list[bytes]:
        lines = super().read(timeout)
        for line in lines:
            if line.startswith(_CRASHED):
                raise CoilrigError(
                    f"the files are in place, but the board says: {_shown(line)}. "
                    "Check the rig file's pins against this board, and flash again"
                )
            if frames.PREFIX not in line:
                self._text.append(line)
        return lines


def confirm(
    port: str,
    serial_number: str | None,
    rig_id: str,
    bundle_id: int,
    wait_s: float,
    report: Progress = silent,
) -> tuple[str, DeviceStatus, Sample]:
    """Nothing is acknowledged here, so the board keeps its samples for a recorder."""
    deadline = time.monotonic() + wait_s
    text: deque[bytes] = deque(maxlen=3)
    while time.monotonic() < deadline:
        time.sleep(0.5)
        port = flash_ports.after_reset(port, serial_number)
        with suppress(LinkDown), Client(_Listening(port, text), patience_s=wait_s / 4) as client:
            if heard := _listen(client, deadline):
                _check(heard[0], rig_id, bundle_id)
                client.command(f"clock {int(time.time())}")
                return port, _await_network(client, heard[0], wait_s, report), heard[1]
    said = f" Its last words: {_shown(b' '.join(text))}." if text else ""
    raise CoilrigError(
        f"the files are in place, but no sample came from {port} in {wait_s:.0f} s.{said} "
        "A slow scan may need a longer --wait; otherwise plug the board in again and run "
        "coilrig doctor"
    )


def _listen(client: Client, deadline: float) -> tuple[DeviceStatus, Sample] | None:
    """What the board sends unasked. None after a long silence: the port may be dead."""
    samples: list[Sample] = []
    client.on_sample = samples.append
    opened = time.monotonic()
    while time.monotonic() < min(deadline, max(opened, client.last_heard) + client.patience_s):
        client.poll(0.5)
        if client.status is None:
            continue
        # The first sample may have gone before the port was open, and the next be an hour away.
        latest = samples[-1] if samples else client.status.next_seq and client.latest_sample()
        if latest:
            return client.status, latest
    return None


def _await_network(
    client: Client, status: DeviceStatus, wait_s: float, report: Progress
) -> DeviceStatus:
    """A device with an [mqtt] section has that problem until its broker has let it subscribe."""
    deadline = time.monotonic() + wait_s
    while problem := status.problems.get("mqtt"):
        report(f"Waiting for the network ({printable(problem)})", None)
        if problem.startswith(_LASTING) or time.monotonic() > deadline:
            raise CoilrigError(
                f"the board is flashed and keeps its samples, but is not on the network: "
                f"{printable(problem)}. It goes on trying, and `coilrig status "
                f"{client.transport.name}` shows how it fares. After changing [mqtt] or a password "
                "(--ask-passwords), flash again"
            )
        client.poll(0.5)
        status = client.status or status
    return status


def _check(status: DeviceStatus, rig_id: str, bundle_id: int) -> None:
    if (status.rig, status.bundle) != (rig_id, f"{bundle_id:08x}"):
        reason = status.problems.get("bundle", f"it calls itself {status.rig}")
        raise CoilrigError(
            f"the board started, but not with the new settings ({reason}). Run coilrig flash again"
        )


def _shown(line: bytes) -> str:
    return " ".join(line.decode(errors="replace").split())[:400]
