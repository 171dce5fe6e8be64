"""Finding out what is at the other end of a port that did not answer as expected."""

import re
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import get_args

from coilrig.acquire.direct.cable import open_port
from coilrig.acquire.transports.base import LinkDown
from coilrig.device.doctor.findings import Finding
from coilrig.rig.source_kinds import Agilent34970ABaud, Parity
from coilrig_core import frames

Line = tuple[int, str]  # baud and parity

_CONSOLE: Line = (115200, "none")
_USUAL_BAUDS = (57600, 9600, 115200)
_QUESTION = b"\x11\r\n*IDN?\r\n"  # with XON; changes nothing on an instrument, a board or a REPL
_LISTEN_S = 0.4
_STATUS_PERIOD_S = 2.5


def examine_board_port(port: str) -> Finding | None:
    """For a port on which no firmware answered."""
    heard = _ask(port, _CONSOLE)
    if b">>> " in heard:
        return Finding(
            "at-the-repl",
            "fault",
            f"{port} has MicroPython waiting at its prompt",
            "coilrig's firmware is stopped or not installed. Reset the board; if this stays, "
            f"run `coilrig flash {port} --rig RIG`",
        )
    if b"*IDN?" in heard:
        return _echo(port)
    # At a wrong speed any byte may arrive as Ctrl-C, so a port that talks is left alone.
    line = _CONSOLE if _model(heard) else None if b"\n" in heard else _find(port)
    if line:
        model = _model(heard) or "34970A"
        place = port if model == "34970A" else port.removeprefix("socket://").removesuffix(":5025")
        return Finding(
            "instrument-not-board",
            "fault",
            f"{port} has a {model} on it{_at(port, line)}, not a controller",
            f"give the source as {model.lower()}:{place}, with --rig",
        )
    if heard:
        return Finding(
            "not-coilrig",
            "fault",
            f"{port} sends something that is not coilrig's frames: {heard[:40]!r}",
            "this is another program or device. Check the port's name, or run `coilrig flash`",
        )
    return None


def examine_instrument_port(port: str, source: str, stated: Line) -> Finding | None:
    """For a port on which the 34970A was silent or garbled at the `stated` settings."""
    heard = _ask(port, _CONSOLE, _STATUS_PERIOD_S)
    if frames.PREFIX in heard or b">>> " in heard:
        return Finding(
            "board-not-instrument",
            "fault",
            f"{port} has a MicroPython board on it, not a 34970A",
            f"leave out the 34970a: and give the source as {port}",
        )
    if b"*IDN?" in heard:
        return _echo(port)
    line = _find(port)
    if line is None or line == stated or not _has_a_speed(port):
        return None
    return Finding(
        "wrong-baud",
        "fault",
        f"the 34970A answers{_at(port, line)}; the rig file has {stated[0]} baud, "
        f"parity {stated[1]}",
        f'under [sources.{source}] write baud = {line[0]} and parity = "{line[1]}", '
        "or change the instrument with its Interface key",
    )


def _echo(port: str) -> Finding:
    return Finding(
        "echo",
        "fault",
        f"{port} only sends back what it is sent",
        "its transmit and receive wires are joined, or this is another device's port",
    )


def _at(port: str, line: Line) -> str:
    return f" at {line[0]} baud, parity {line[1]}" if _has_a_speed(port) else ""


def _has_a_speed(port: str) -> bool:
    return not port.startswith("socket://")


def _model(heard: bytes) -> str:
    found = re.search(rb",(3497\dA|DAQ97\dA)", heard)
    return found[1].decode() if found else ""


def _find(port: str) -> Line | None:
    return next((line for line in _lines(port) if _model(_ask(port, line))), None)


def _lines(port: str) -> Iterator[Line]:
    if not _has_a_speed(port):
        yield _CONSOLE
        return
    for parity in get_args(Parity):
        for baud in dict.fromkeys((*_USUAL_BAUDS, *reversed(get_args(Agilent34970ABaud)))):
            yield baud, parity


def _ask(port: str, line: Line, listen_s: float = _LISTEN_S) -> bytes:
    """What comes back; nothing if the port cannot take these settings."""
    baud, parity = line
    bits = 8 if parity == "none" else 7
    settings = {"baud": baud, "parity": parity, "bits": bits, "stop_bits": 1}
    heard = b""
    with suppress(LinkDown, OSError), closing(open_port(port, settings)) as opened:
        opened.write(_QUESTION)
        time.sleep(listen_s + 50 * 11 / baud)
        heard = opened.read(4096)
    return heard
