"""Writing files so that a failure leaves the old one whole."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_PAUSES_S = (0.05, 0.15, 0.4)  # a virus scanner or an indexer holds a new file for a moment


class InUse(PermissionError):
    """Windows will not read, move or replace a file that a program such as Excel holds."""

    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path} cannot be replaced, so nothing was changed. Close it in the program that has "
            "it open (or check its permissions), and run again"
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        yield scratch
        move(scratch, path, known_as=path)
    except OSError as error:
        if str(error.filename) == str(scratch):
            error.filename = str(path)
        raise
    finally:
        scratch.unlink(missing_ok=True)


def move(source: Path, target: Path, *, known_as: Path) -> None:
    """Rename, replacing `target`. A refusal names the file as the user knows it."""
    pauses = list(_PAUSES_S)
    while True:
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if not pauses:
                raise InUse(known_as) from error
            time.sleep(pauses.pop(0))


def new_folder(parent: Path, prefix: str) -> Path:
    """A folder with a new name and its parent's rights.

    `tempfile` makes one for its owner alone, and on Windows a file moved out of that stays so.
    """
    folder = parent / f"{prefix}{os.urandom(4).hex()}"
    try:
        folder.mkdir()
    except OSError as error:
        error.filename = str(parent)
        raise
    return folder
