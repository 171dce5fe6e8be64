"""A folder of results, in which a rerun replaces only what the same command wrote there."""

import hashlib
import json
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from coilrig.errors import CoilrigError
from coilrig.files import replacing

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
    ours = _unchanged(folder, manifest, {path.resolve() for path in inputs})
    with tempfile.TemporaryDirectory(prefix=".coilrig-", dir=folder) as name:
        scratch = Path(name)
        write(scratch)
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
        # Old and new both count as ours until the move is over, in case it is interrupted.
        both = {name: ours.get(name, []) + fresh.get(name, []) for name in ours | fresh}
        _record(folder / manifest, both)
        for name in fresh:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            _move(scratch / name, folder / name)
    for name in ours.keys() - fresh.keys():
        (folder / name).unlink()
    _record(folder / manifest, fresh)
    return [folder / name for name in fresh]


def _unchanged(folder: Path, manifest: str, inputs: set[Path]) -> dict[str, list[str]]:
    """The files that the manifest lists and that are still as they were written."""
    found = {}
    with suppress(OSError, ValueError, AttributeError, TypeError):
        for name, digests in json.loads((folder / manifest).read_bytes()).items():
            path = (folder / name).resolve()
            inside = path.is_relative_to(folder.resolve()) and path not in inputs
            if inside and path.is_file() and (digest := _digest(path)) in digests:
                found[name] = [digest]
    return found


def _occupied(folder: Path, name: str) -> bool:
    path = folder / name
    blocked = any((folder / parent).is_file() for parent in Path(name).parents)
    return blocked or path.exists() or path.is_symlink()


def _move(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except PermissionError as error:
        raise CoilrigError(
            f"{target} cannot be replaced; close it in the program that has it open, and run again"
        ) from error


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _record(manifest: Path, digests: dict[str, list[str]]) -> None:
    with replacing(manifest) as scratch:
        scratch.write_text(json.dumps(digests, indent=1), encoding="utf-8")
