"""Reading a rig file or a preset."""

import codecs
import os
import re
import tomllib
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from coilrig.errors import CoilrigError, suggest
from coilrig.rig.fields import KeyProblem
from coilrig.rig.model import Rig
from coilrig.rig.quantities import canonical

PRESETS = (
    "helical-condenser",
    "helical-evaporator",
    "double-pipe",
    "steam-condenser",
    "steam-heater",
    "air-heater",
    "unknown-bench",
)
_MAX_BYTES = 1 << 20
_NUMBER = re.compile(r"\s*[-+]?\d+([.,]\d+)?([eE][-+]?\d+)?\s*")
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
# What word processors and web pages put in place of quotes, spaces and the minus sign.
_AS_TYPED = str.maketrans("“”„\xa0\u202f\u3000−", '"""   -', "\ufeff\u200b")


def preset_text(name: str) -> str:
    if name not in PRESETS:
        raise CoilrigError(f"there is no preset {name!r}; {suggest(name, PRESETS)}")
    return files("coilrig.rig").joinpath("presets", f"{name}.toml").read_text(encoding="utf-8")


def load_rig(rig: str | os.PathLike[str] | Rig) -> Rig:
    """The rig in a rig file, or the preset of that name."""
    if isinstance(rig, Rig):
        return rig
    path = Path(rig)
    if path.is_file():
        return parse_rig(read_rig_text(path), str(path))
    if str(rig) in PRESETS:
        return parse_rig(preset_text(str(rig)), f"preset {rig}")
    raise CoilrigError(
        f"{rig}: no such rig file. Write one with `coilrig init`, or name a preset: "
        f"{suggest(str(rig), PRESETS)}"
    )


def read_rig_text(path: Path) -> str:
    """The file's text, however an editor saved it."""
    if path.stat().st_size > _MAX_BYTES:
        raise CoilrigError(f"{path} is over 1 MB, so it is not a rig file; check --rig")
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    else:
        text = _NOT_UTF8.sub(_as_windows, data.decode("utf-8-sig", errors="surrogateescape"))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _as_windows(match: re.Match[str]) -> str:
    """Notepad's "ANSI", for a whole file or for a line pasted into one."""
    return match[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _parse_toml(text: str, origin: str) -> dict[str, Any]:
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(text.translate(_AS_TYPED))
    except tomllib.TOMLDecodeError as error:
        raise CoilrigError(
            f"{origin} is not valid TOML: {error}. A value with a unit goes in quotes, as in "
            'length = "3.5 m"; a bare number has a decimal point; and the file is saved as UTF-8'
        ) from error


def parse_rig(text: str, origin: str = "rig file") -> Rig:
    try:
        return _validated(text, origin)
    except RecursionError as error:
        raise CoilrigError(
            f"{origin} nests lists or tables too deeply to be a rig file; check --rig"
        ) from error


def _validated(text: str, origin: str) -> Rig:
    data = _parse_toml(text, origin)
    if not data:
        raise CoilrigError(f"{origin} is empty; `coilrig init` writes a complete example")
    if isinstance(data.get("format"), int) and data["format"] > 1:
        raise CoilrigError(f"{origin} has format {data['format']}; upgrade coilrig to read it")
    try:
        rig = Rig.model_validate(data)
    except ValidationError as error:
        problems = dict.fromkeys(_describe(problem, data) for problem in error.errors())
        raise CoilrigError(f"{origin}: " + "\n  ".join(problems)) from error
    rig._text = text
    return rig


def _describe(problem: Any, data: Any) -> str:
    keys = _written_keys(problem["loc"], data, missing=problem["type"] == "missing")
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        keys.append(cause.key)
    if problem["type"] == "missing":
        message = "missing; add it (`coilrig init` writes a complete example)"
    elif isinstance(cause, Exception):
        message = str(cause)
    elif keys and isinstance(problem["input"], str) and _NUMBER.fullmatch(problem["input"]):
        number = problem["input"].strip().replace(",", ".")
        message = f"a plain number has no quotes and a decimal point; write {keys[-1]} = {number}"
    else:
        message = f"found {problem['input']!r}; {problem['msg'].replace('Input should', 'it must')}"
    return f"{'.'.join(keys)}: {message}"


def _written_keys(location: tuple[Any, ...], data: Any, *, missing: bool) -> list[str]:
    """The path as the file has it, without the union branches that pydantic adds."""
    keys = []
    for step in location:
        written = {canonical(key): key for key in data} if isinstance(data, dict) else {}
        if canonical(step) in written:
            keys.append(written[canonical(step)])
            data = data[keys[-1]]
    if missing and isinstance(location[-1], str):
        keys.append(location[-1])
    return keys
