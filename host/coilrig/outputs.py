"""A folder of results, in which a rerun replaces only what the same command wrote there."""

import hashlib
import json
import shutil
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

from coilrig.errors import CoilrigError
from coilrig.files import InUse, move, new_folder

# The SHA-256 of each file that a command wrote, by name. With one each, they can share a folder.
ANALYSIS_MANIFEST = ".coilrig-outputs.json"
SIMULATION_MANIFEST = ".coilrig-simulation.json"


def publish(
    folder: Path, manifest: str, write: Callable[[Path], None], inputs: Iterable[Path] = ()
) -> list[Path]:
    """Let `write` fill a scratch folder, then move its files into `folder`, all or none."""
    if folder.exists() and not folder.is_dir():
        raise CoilrigError(f"{folder} is a file; --out names a folder for the results")
    folder.mkdir(parents=True, exist_ok=True)
    scratch = new_folder(folder, ".coilrig-")
    try:
        write(scratch)
        ours = _unchanged(folder, manifest, {path.resolve() for path in inputs})
        fresh = {
            path.relative_to(scratch).as_posix(): [_digest(path)]
            for path in sorted(scratch.rglob("*"))
            if path.is_file()
        }
        if taken := [name for name in fresh if name not in ours and _occupied(folder, name)]:
            raise CoilrigError(
                f"{folder / taken[0]} is an input, was changed since coilrig wrote it, or is not "
                "coilrig's, so nothing was written. Move it, or choose another folder with --out"
            )
        (scratch / manifest).write_text(json.dumps(fresh, indent=1), encoding="utf-8")
        # The manifest leaves last and comes first, so whatever a kill leaves is known as ours.
        old = [*ours, manifest] if (folder / manifest).is_file() else ours
        _swap(folder, old, scratch, [manifest, *fresh])
    except InUse as error:
        raise CoilrigError(str(error)) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return [folder / name for name in fresh]


def _swap(folder: Path, old: list[str], scratch: Path, new: list[str]) -> None:
    """Every old file is out before a new one is in, and any failure puts them all back."""
    aside = new_folder(folder, ".coilrig-old-")
    moves = [(folder / name, aside / str(index), name) for index, name in enumerate(old)]
    moves += [(scratch / name, folder / name, name) for name in new]
    with ExitStack() as undo:
        undo.callback(_remove_if_empty, aside)
        for source, target, name in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            move(source, target, known_as=folder / name)
            undo.callback(move, target, source, known_as=folder / name)
        undo.pop_all()
    shutil.rmtree(aside, ignore_errors=True)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _unchanged(folder: Path, manifest: str, inputs: set[Path]) -> list[str]:
    """The files that the manifest lists and that are still as they were written."""
    try:
        listed = json.loads((folder / manifest).read_bytes()).items()
    except (OSError, ValueError, AttributeError):
        return []
    found = []
    for name, digests in listed:
        try:
            path = (folder / name).resolve()
            inside = path.is_relative_to(folder.resolve()) and path not in inputs
            if inside and path.is_file() and _digest(path) in digests:
                found.append(name)
        except PermissionError as error:
            raise InUse(folder / name) from error
        except (OSError, ValueError, TypeError):
            continue
    return found


def _occupied(folder: Path, name: str) -> bool:
    path = folder / name
    blocked = any((folder / parent).is_file() for parent in Path(name).parents)
    return blocked or path.exists() or path.is_symlink()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
