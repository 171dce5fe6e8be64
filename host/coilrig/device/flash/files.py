"""The device's files on their way out: compiled for a board, or written to a folder."""

import hashlib
import json
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from coilrig.errors import CoilrigError
from coilrig.files import replacing

MAIN = "main.py"
SECRETS = "secrets.json"
_RECORD = ".coilrig-files.json"  # the digest of each file that was written to a folder


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def compiled(
    tree: Mapping[str, bytes], mpy_version: int, *, line_numbers: bool = True
) -> dict[str, bytes] | None:
    """`tree` with its modules as .mpy files, or None if this PC cannot make that version."""
    result = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name, data in tree.items():
            if name == MAIN or not name.endswith(".py"):
                result[name] = data
                continue
            code = _compile(name, data, Path(scratch), line_numbers)
            if code is None or code[1] != mpy_version:
                return None
            result[name.removesuffix(".py") + ".mpy"] = code
    return result


def _compile(name: str, source: bytes, scratch: Path, line_numbers: bool) -> bytes | None:
    (scratch / "module.py").write_bytes(source)
    options = ("-s", name) if line_numbers else ("-s", PurePosixPath(name).stem, "-O3")
    try:
        import mpy_cross

        process = mpy_cross.run(*options, "module.py", cwd=scratch, stderr=subprocess.PIPE)
    except (ImportError, OSError, SystemExit):  # it has no program for this kind of PC
        return None
    complaint = process.communicate()[1].decode(errors="replace")
    if process.returncode:
        raise CoilrigError(f"MicroPython cannot compile {name}: {' '.join(complaint.split())}")
    return (scratch / "module.mpy").read_bytes()


def write_folder(tree: Mapping[str, bytes], folder: Path) -> None:
    """Write `tree`, replacing or removing only what an earlier call wrote and nobody changed."""
    if folder.exists() and not folder.is_dir():
        raise CoilrigError(f"{folder} is a file; give --to-dir a new or empty folder")
    ours = _untouched(folder)
    foreign = [
        name
        for name, data in tree.items()
        if name not in ours and _is_in_the_way(folder, name, data)
    ]
    if foreign:
        raise CoilrigError(
            f"{folder} holds {', '.join(foreign[:5])}, which coilrig did not write or which has "
            "been edited since. Move that away, or give --to-dir a new or empty folder"
        )
    for name in ours - set(tree):
        (folder / name).unlink()
    record = json.dumps({name: digest(data) for name, data in tree.items()}, indent=1).encode()
    for name, data in {**tree, _RECORD: record}.items():
        with replacing(folder / name) as part:
            part.touch(0o600 if name in (SECRETS, _RECORD) else 0o666)
            part.write_bytes(data)


def _is_in_the_way(folder: Path, name: str, data: bytes) -> bool:
    path = folder / name
    if any((folder / parent).is_file() for parent in PurePosixPath(name).parents):
        return True
    return path.is_symlink() or path.is_dir() or (path.exists() and path.read_bytes() != data)


def _untouched(folder: Path) -> set[str]:
    try:
        record = dict(json.loads((folder / _RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return set()
    inside = folder.resolve()
    return {
        name
        for name, known in record.items()
        if (path := folder / str(name)).is_file()
        and path.resolve().is_relative_to(inside)
        and digest(path.read_bytes()) == known
    }
