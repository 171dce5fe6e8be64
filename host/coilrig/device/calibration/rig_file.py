"""Writing corrections into a rig file, and leaving the rest of it as its owner wrote it."""

import codecs
import os
import re
import shutil
import tomllib
from collections.abc import Mapping
from difflib import SequenceMatcher
from itertools import count
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

from coilrig.device.calibration.matching import Match, with_match
from coilrig.errors import CoilrigError
from coilrig.files import replacing
from coilrig.rig.loader import parse_rig, read_rig_text

_MARK = "# calibrated "
_UTF16 = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


def check_writable(path: Path) -> None:
    if not path.is_file():
        raise CoilrigError(
            f"{path} is a preset, which cannot be changed; write a rig file of your own with "
            f"`coilrig init --preset {path}`"
        )
    if not os.access(path, os.W_OK):
        raise CoilrigError(f"{path} is read-only; make it writable, or calibrate a copy")
    _editable_text(path)


def _editable_text(path: Path) -> str:
    text = read_rig_text(path)
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise CoilrigError(
            f"{path} cannot be edited safely: {error}. Retype that line with plain quotes and "
            "spaces, or use --dry-run and enter the correction yourself"
        ) from error
    return text


def write_corrections(
    path: Path,
    fitted_on: str,
    corrections: Mapping[str, tuple[float, ...]],
    note: str,
    match: Match | None = None,
) -> Path:
    """Returns the copy of the file as it was. `fitted_on` is the text that the fit began from."""
    path = path.resolve()
    text = before = _editable_text(path)
    if any(_channel(text, name) != _channel(fitted_on, name) for name in corrections):
        raise CoilrigError(f"these channels were changed in {path} meanwhile; calibrate again")
    for quantity, coefficients in corrections.items():
        text = with_correction(text, quantity, coefficients, note)
    text = with_match(text, list(corrections), match)
    parse_rig(text, str(path))
    backups = (path.with_name(f"{path.name}.{number}.bak") for number in count(1))
    backup = next(each for each in backups if not each.exists())
    shutil.copy2(path, backup)
    with replacing(path) as scratch:
        scratch.write_bytes(_spliced(path.read_bytes(), before, text))
        shutil.copymode(path, scratch)
    return backup


def with_correction(text: str, quantity: str, coefficients: tuple[float, ...], note: str) -> str:
    text = text if text.endswith("\n") else text + "\n"
    document: Any = tomlkit.parse(text)
    channel = document["channels"][quantity]
    is_new = "correction" not in channel
    comments = []
    if not is_new:
        old = channel["correction"]
        comments = re.findall("#.*", f"{old.as_string()}\n{old.trivia.comment}")
    channel["correction"] = list(coefficients)
    if not isinstance(channel, InlineTable):
        owners = "  ".join(each for each in comments if not each.startswith(_MARK))
        trivia = channel["correction"].trivia
        trivia.comment_ws, trivia.comment = "  ", owners or _MARK + note
    edited = tomlkit.dumps(document)
    if is_new:
        edited = _above_comments(text, edited)
    expected = tomllib.loads(text)
    expected["channels"][quantity]["correction"] = list(coefficients)
    if _read(edited) != expected:
        raise CoilrigError(
            f"cannot edit the rig file as it is laid out; add this under [channels.{quantity}] "
            f"yourself: correction = {list(coefficients)}"
        )
    return edited


def _channel(text: str, quantity: str) -> Any:
    return _read(text).get("channels", {}).get(quantity)


def _read(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return {}


def _above_comments(before: str, after: str) -> str:
    """tomlkit adds a key at the very end of its table, below the next section's comments."""
    old, new = before.split("\n"), after.split("\n")
    at = next(index for index, line in enumerate(new) if old[index : index + 1] != [line])
    if not new[at].lstrip().startswith("correction"):
        return after
    line = new.pop(at)
    while new[at - 1].strip()[:1] in ("", "#"):
        at -= 1
    return "\n".join([*new[:at], line, *new[at:]])


def _spliced(data: bytes, before: str, after: str) -> bytes:
    """The file's own bytes, whatever their encoding and line ends, but for the changed lines."""
    encoding = _UTF16.get(data[:2], "utf-8")
    errors = "surrogateescape" if encoding == "utf-8" else "surrogatepass"
    pieces = re.split("(\r\n|\r|\n)", data.decode(encoding, errors))
    lines, endings = pieces[::2], [*pieces[1::2], ""]
    new = after.split("\n")
    kept: list[tuple[str, str]] = []
    matcher = SequenceMatcher(None, before.split("\n"), new, autojunk=False)
    for change, start, end, new_start, new_end in matcher.get_opcodes():
        if change == "equal":
            kept += zip(lines[start:end], endings[start:end], strict=True)
        else:
            kept += ((line, "") for line in new[new_start:new_end])
    text = "".join(line + (ending or endings[0]) for line, ending in kept[:-1]) + kept[-1][0]
    return text.encode(encoding, errors)
