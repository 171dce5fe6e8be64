"""Small file operations that behave alike on littlefs and on a PC."""

import json
import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_replace = getattr(os, "replace", os.rename)  # on Windows, rename will not overwrite


def read(path: str) -> "bytes | None":
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        return None


def read_json(path: str) -> "dict[str, Any]":
    """Empty if the file is missing or damaged."""
    try:
        with open(path) as file:
            document = json.load(file)
    except (OSError, ValueError):
        return {}
    return document if isinstance(document, dict) else {}


def write(path: str, *pieces: bytes) -> None:
    """Leave the old content or the new, whenever the power fails."""
    part = path + ".tmp"
    try:
        with open(part, "wb") as file:
            for piece in pieces:
                file.write(piece)
        _replace(part, path)
    except OSError:
        remove(part)  # on a full flash it would hold the last blocks
        raise


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def remove(path: str) -> None:
    try:
        os.remove(path)
    except OSError:
        pass


def numbered(folder: str) -> "list[str]":
    """The folder's files that are named by digits, oldest first. Makes the folder if need be."""
    try:
        os.mkdir(folder)
    except OSError:
        pass
    try:
        names = sorted(os.listdir(folder))
    except OSError:
        return []
    for name in names:
        if name.endswith(".tmp"):
            remove(folder + "/" + name)
    return [name for name in names if name.isdigit()]


def free_bytes(folder: str) -> "int | None":
    try:
        stats = os.statvfs(folder)
    except (OSError, AttributeError):
        return None
    return int(stats[1] * stats[4])
