"""Opening a run file's database in the way that is safe where it lies."""

import os
import sqlite3
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path, PurePath
from urllib.parse import quote

from coilrig.acquire.runfile import pages
from coilrig.errors import CoilrigError

_COPY_ATTEMPTS = 5


def connect(path: Path, stack: ExitStack, *, writable: bool, shared: bool) -> sqlite3.Connection:
    """`stack` closes it.

    WAL mode keeps its index in memory that all users of the file share, which two computers
    cannot do. So nothing on a network share is ever opened in that mode.
    """
    if shared and _in_wal_mode(path):
        if writable:
            _leave_wal_mode(path)
        elif has_wal(path):
            path = _local_copy(path, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        else:
            return stack.enter_context(closing(_open(path, "immutable=1")))
    # Even a reader opens it for writing where it may, so that closing tidies the WAL away.
    database = stack.enter_context(closing(_open(path, "mode=rwc" if writable else "mode=rw")))
    try:
        database.execute("PRAGMA user_version")
    except sqlite3.OperationalError:
        database.close()
        if writable or shared or wal_of(path).exists():
            raise
        return stack.enter_context(closing(_open(path, "immutable=1")))  # a read-only folder
    return database


def wal_of(path: Path) -> Path:
    return Path(f"{path}-wal")


def has_wal(path: Path) -> bool:
    return bool(_start_of(wal_of(path)))


def uri(path: PurePath, query: str) -> str:
    """Not `as_uri`, which makes a share's server the URI's authority: SQLite refuses that."""
    return f"file:{quote(os.fsencode(path), safe='')}?{query}"


def _open(path: Path, query: str) -> sqlite3.Connection:
    address = uri(path.resolve(), query)
    database = sqlite3.connect(address, uri=True, timeout=30, check_same_thread=False)
    # macOS's own fsync stops at the drive's cache. A reader needs it too, to fold the WAL in.
    database.execute("PRAGMA fullfsync = ON")
    return database


def _in_wal_mode(path: Path) -> bool:
    return _start_of(path)[18:19] == b"\x02"


def _leave_wal_mode(path: Path) -> None:
    if wal_of(path).exists():
        raise CoilrigError(
            f"{path} is on a network share and has a -wal file, so another computer may be using "
            "it, and adding to it from here could damage it. Record to a new file, or copy both "
            "files to a local disk and continue there"
        )
    with closing(_open(path, "mode=rw")) as database:
        database.execute("PRAGMA locking_mode = EXCLUSIVE")  # which needs no shared memory
        database.execute("PRAGMA journal_mode = DELETE")


def _local_copy(path: Path, folder: Path) -> Path:
    """The file and its WAL as they were at one moment, though their computer may be recording."""
    copy = folder / "run.db"
    for _ in range(_COPY_ATTEMPTS):
        header, content = _start_of(wal_of(path)), path.read_bytes()
        log = wal_of(path).read_bytes() if header else b""
        if path.read_bytes() == content and _start_of(wal_of(path)) == header:
            copy.write_bytes(content)
            wal_of(copy).write_bytes(log)
            return copy
    raise CoilrigError(
        f"{path} is on a network share and changes faster than it can be read. Read it on the "
        "computer that is recording it, or when that has stopped"
    )


def _start_of(path: Path) -> bytes:
    return pages.start_of(path, pages.WAL_HEADER)
