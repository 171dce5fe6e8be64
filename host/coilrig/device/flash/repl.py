"""A board's files, reached through MicroPython's raw REPL."""

import ast
import base64
import io
import struct
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from coilrig.device.flash.ports import INSTALL_MICROPYTHON
from coilrig.errors import CoilrigError

_CHUNK = 1536
_PATIENCE_S = 60
_PROMPT_S = 4
_ATTEMPTS = 5  # together they outlast a watchdog's bite and the boot that follows

# Runs on the board. Paths are relative to the root, which is where a soft reset leaves it.
_HELPERS = """
import binascii, hashlib, os, sys
def is_folder(path):
    return os.stat(path)[0] & 0x4000
def walk(path):
    try:
        if not is_folder(path):
            return {path: os.stat(path)[6]}
    except OSError:
        return {}
    found = {}
    for name in os.listdir(path):
        found.update(walk(path + '/' + name))
    return found
def digest(path):
    total = hashlib.sha256()
    with open(path, 'rb') as file:
        while block := file.read(1024):
            total.update(block)
    return binascii.hexlify(total.digest()).decode()
def part(path, offset, count):
    with open(path, 'rb') as file:
        file.seek(offset)
        return binascii.b2a_base64(file.read(count))
def has_wifi():
    try:
        import network
    except ImportError:
        return False
    return hasattr(network, 'WLAN')
def frozen_version():
    path = sys.path[:]
    sys.path[:] = ['.frozen']
    try:
        import coilrig_core
        return coilrig_core.VERSION
    except ImportError:
        return None
    finally:
        sys.path[:] = path
def prune(path):
    try:
        if is_folder(path):
            for name in os.listdir(path):
                prune(path + '/' + name)
            os.rmdir(path)
    except OSError:
        pass
def make_parents(path):
    names = path.split('/')
    for end in range(1, len(names)):
        try:
            os.mkdir('/'.join(names[:end]))
        except OSError:
            pass
def put(path, mode, text):
    global out
    if mode & 1:
        make_parents(path)
        out = open(path, 'wb')
    out.write(binascii.a2b_base64(text))
    if mode & 2:
        out.close()
"""


@dataclass(frozen=True)
class Runtime:
    name: str
    version: tuple[int, ...]
    platform: str
    board: str
    mpy: int  # the version of compiled files that it loads; 0 for none

    @property
    def release(self) -> str:
        return ".".join(map(str, self.version))


class Repl:
    """Use `stopped` to get one. Its methods raise CoilrigError if the board stops answering."""

    def __init__(self, transport: Any) -> None:
        self._transport = transport

    def runtime(self) -> Runtime:
        self.run("import os, sys")
        return Runtime(
            *self._value(
                "(sys.implementation.name, sys.implementation.version[:3], sys.platform, "
                "os.uname().machine, getattr(sys.implementation, '_mpy', 0) & 0xFF)"
            )
        )

    def take_over(self) -> None:
        """Stop whatever the old program left running: its watchdog, timers and interrupts."""
        self.run(files("coilrig_fw.ports.board").joinpath("chip.py").read_text("utf-8"))
        self.run("stop_watchdog()")
        with self._talking():
            self._transport.enter_raw_repl(soft_reset=True, timeout_overall=_PATIENCE_S)
        self.run(_HELPERS)

    def has_wifi(self) -> bool:
        return bool(self._value("has_wifi()"))

    def frozen_version(self) -> str | None:
        """Of the coilrig that is built into the board's MicroPython, if any."""
        version: str | None = self._value("frozen_version()")
        return version

    def sizes(self, *paths: str) -> dict[str, int]:
        """Every file at or under `paths`."""
        found = self._value(f"[walk(path) for path in {paths!r}]")
        return {name: size for sizes in found for name, size in sizes.items()}

    def space(self) -> tuple[int, int]:
        """The size of a block, and the number that are free."""
        stats = self._value("os.statvfs('')")
        return stats[1], stats[4]

    def digest(self, path: str) -> str:
        return str(self._value(f"digest({path!r})"))

    def read(self, path: str) -> bytes:
        data = b""
        while part := base64.b64decode(self._value(f"part({path!r}, {len(data)}, {_CHUNK})")):
            data += part
        return data

    def write(self, path: str, data: bytes, sent: Callable[[int], None]) -> None:
        for at in range(0, len(data) or 1, _CHUNK):
            chunk = data[at : at + _CHUNK]
            mode = (at == 0) | (at + _CHUNK >= len(data)) << 1  # open first, close after
            self.run(f"put({path!r}, {mode}, {base64.b64encode(chunk)!r})")
            sent(len(chunk))

    def rename(self, old: str, new: str) -> None:
        self.run(f"make_parents({new!r}); os.rename({old!r}, {new!r})")

    def remove(self, path: str) -> None:
        self.run(f"os.remove({path!r})")

    def prune(self, *paths: str) -> None:
        """Remove the empty folders at or under `paths`."""
        self.run(f"for path in {paths!r}: prune(path)")

    def run(self, code: str) -> bytes:
        with self._talking():
            output, error = self._transport.exec_raw(code, timeout=_PATIENCE_S)
        if error:
            reason = error.decode(errors="replace").strip().splitlines()[-1]
            raise CoilrigError(f"the board reported {reason}. Run coilrig flash again")
        return bytes(output)

    def _value(self, expression: str) -> Any:
        output = self.run(f"print(repr({expression}))")
        try:
            return ast.literal_eval(output.decode().strip().splitlines()[-1])
        except (ValueError, SyntaxError, IndexError):
            raise CoilrigError("the board's reply was garbled. Run coilrig flash again") from None

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            with _quiet():
                yield
        except _LINK_FAULTS as error:
            raise CoilrigError(
                f"the board on {self._transport.device_name} stopped answering. Check the cable "
                "and run coilrig flash again; it carries on where this one stopped"
            ) from error


_LINK_FAULTS = (TransportError, OSError, struct.error)


def _quiet() -> redirect_stdout[io.StringIO]:
    """mpremote prints what it read when it fails."""
    return redirect_stdout(io.StringIO())


@contextmanager
def stopped(port: str) -> Iterator[Repl]:
    """Interrupt the board's program. On leaving, however that comes about, reset the board."""
    transport = _break_in(port)
    try:
        yield Repl(transport)
    finally:
        with suppress(*_LINK_FAULTS), _quiet():
            transport.enter_raw_repl(soft_reset=False, timeout_overall=_PROMPT_S)
            # The pause lets the board acknowledge the command before its USB goes down.
            transport.exec_raw_no_follow("import machine, time; time.sleep(0.2); machine.reset()")
        _close(transport)


def _break_in(port: str) -> Any:
    for _ in range(_ATTEMPTS):
        transport = None
        try:
            with _quiet():
                transport = SerialTransport(port, timeout=_PATIENCE_S)
                transport.enter_raw_repl(soft_reset=False, timeout_overall=_PROMPT_S)
            return transport
        except _LINK_FAULTS:
            if transport is None:
                time.sleep(1)  # it is off the bus, resetting
            else:
                _close(transport)
    raise CoilrigError(
        f"MicroPython does not answer on {port}. If the board has it, press its reset button "
        f"and try again within 20 s.\n{INSTALL_MICROPYTHON}"
    )


def _close(transport: Any) -> None:
    with suppress(OSError):  # a board that has reset has no control lines left to clear
        transport.close()
    with suppress(OSError):
        transport.serial.close()
