"""The run file: one SQLite database in WAL mode. docs/protocol.md describes its tables."""

import json
import os
import sqlite3
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from coilrig.errors import CoilrigError
from coilrig_core.sample import Sample

FORMAT = 1
_APPLICATION_ID = 0x434F494C  # "COIL"
_TIDY_S = 10.0
_SQLITE_MAGIC = b"SQLite format 3\0"

_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS sessions (
    id INTEGER PRIMARY KEY, started REAL NOT NULL, source TEXT NOT NULL, rig TEXT NOT NULL,
    software TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS boots (
    boot INTEGER PRIMARY KEY, heard REAL NOT NULL, boot_time REAL NOT NULL, status TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS samples (
    boot INTEGER NOT NULL, seq INTEGER NOT NULL, received REAL NOT NULL, record BLOB NOT NULL,
    PRIMARY KEY (boot, seq)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS events (
    id INTEGER PRIMARY KEY, time REAL NOT NULL, kind TEXT NOT NULL, detail TEXT NOT NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""


@dataclass(frozen=True)
class Event:
    time: float  # Unix seconds on the recording computer
    kind: str
    detail: dict[str, Any]


@dataclass(frozen=True)
class Boot:
    """A boot of the device that a recorder met while it was running."""

    boot: int
    heard: float
    boot_time: float  # Unix time of uptime zero, by the recording computer's clock
    status: dict[str, Any]

    @property
    def emulated(self) -> bool:
        return self.status.get("board") == "emulator"


def is_run_file(path: str | Path) -> bool:
    """True for any SQLite file; opening it tells whether it is ours."""
    try:
        with Path(path).open("rb") as file:
            return file.read(len(_SQLITE_MAGIC)) == _SQLITE_MAGIC
    except OSError:
        return False


class RunFile:
    """One thread at a time may use it. Each method that writes has committed when it returns."""

    def __init__(self, path: str | Path, *, writable: bool = False) -> None:
        self.path = Path(path)
        if not writable and not self.path.is_file():
            raise CoilrigError(f"{path}: no such run file; `coilrig record` makes one")
        if self.path.exists() and self.path.stat().st_size and not is_run_file(path):
            raise self._foreign()
        if writable:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        with self._explained():
            self._db = self._connect(writable)
            try:
                self._prepare(writable)
                self._opened, self._tidied = self.path.stat(), 0.0
            except BaseException:
                self._db.close()
                raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._db.close()

    def add_session(self, source: str, rig_text: str, software: dict[str, str]) -> None:
        row = (time.time(), source, rig_text, json.dumps(software))
        self._write("INSERT INTO sessions VALUES (NULL, ?, ?, ?, ?)", [row])

    def add_boot(self, boot: Boot) -> bool:
        """False if the file already knows this boot."""
        row = (boot.boot, boot.heard, boot.boot_time, json.dumps(boot.status))
        return bool(self._write("INSERT OR IGNORE INTO boots VALUES (?, ?, ?, ?)", [row]))

    def add_samples(self, samples: Iterable[Sample]) -> list[Sample]:
        """Returns those that the file did not hold yet."""
        now, insert = time.time(), "INSERT OR IGNORE INTO samples VALUES (?, ?, ?, ?)"
        with self._explained():
            self._check_in_place()
            with self._db:
                added = [
                    each
                    for each in samples
                    if self._db.execute(insert, (each.boot, each.seq, now, each.record)).rowcount
                ]
            if time.monotonic() - self._tidied > _TIDY_S:
                self._tidy()
        return added

    def add_event(self, kind: str, detail: dict[str, Any]) -> None:
        row = (time.time(), kind, json.dumps(detail, allow_nan=False))
        self._write("INSERT INTO events VALUES (NULL, ?, ?, ?)", [row])

    def rig_texts(self) -> list[str]:
        """The rig file of each recording session, oldest first."""
        return [text for (text,) in self._read("SELECT rig FROM sessions ORDER BY id")]

    def boots(self) -> list[Boot]:
        rows = self._read("SELECT boot, heard, boot_time, status FROM boots ORDER BY heard")
        return [Boot(boot, heard, start, json.loads(status)) for boot, heard, start, status in rows]

    def events(self, kind: str) -> list[Event]:
        rows = self._read("SELECT time, detail FROM events WHERE kind = ? ORDER BY id", kind)
        return [Event(moment, kind, json.loads(detail)) for moment, detail in rows]

    def records(
        self, boot: int, first: int = 0, last: int = 1 << 32, *, limit: int = -1
    ) -> list[bytes]:
        """One boot's packed samples in order, from `first` to `last` inclusive."""
        query = "SELECT record FROM samples WHERE boot = ? AND seq BETWEEN ? AND ? ORDER BY seq"
        return [record for (record,) in self._read(f"{query} LIMIT ?", boot, first, last, limit)]

    def spans(self) -> dict[int, tuple[int, int, int, float]]:
        """Of each boot with samples: the first and last seq, how many, and the first's arrival."""
        query = (
            "SELECT boot, min(seq), max(seq), count(*), min(received) FROM samples GROUP BY boot"
        )
        return {
            boot: (low, high, count, came) for boot, low, high, count, came in self._read(query)
        }

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Reads inside the block see one state of the file, though a recorder is adding to it."""
        self._read("BEGIN")
        try:
            yield
        finally:
            self._db.rollback()

    def _tidy(self) -> None:
        """Fold the WAL in, so that after a kill the file by itself lacks only the last moments."""
        self._db.execute("PRAGMA wal_checkpoint(PASSIVE)")
        self._tidied = time.monotonic()

    def _check_in_place(self) -> None:
        """SQLite would go on writing to a deleted file, and the device forget the samples."""
        with suppress(FileNotFoundError):
            if os.path.samestat(self.path.stat(), self._opened):
                return
        self.path.parent.mkdir(parents=True, exist_ok=True)
        handle, rescued = tempfile.mkstemp(".db", f"{self.path.stem}-rescued-", self.path.parent)
        os.close(handle)
        with closing(sqlite3.connect(rescued)) as copy:
            self._db.backup(copy)
        self._tidy()
        raise CoilrigError(
            f"{self.path} was moved or deleted during the recording. All that was recorded is in "
            f"{rescued}, and the device keeps the rest: continue with --out and that name"
        )

    def _connect(self, writable: bool) -> sqlite3.Connection:
        def connect(query: str) -> sqlite3.Connection:
            uri = f"{self.path.resolve().as_uri()}?{query}"
            return sqlite3.connect(uri, uri=True, timeout=30, check_same_thread=False)

        # Even a reader opens it for writing where it may, so that closing tidies the WAL away.
        database = connect("mode=rwc" if writable else "mode=rw")
        try:
            database.execute("PRAGMA user_version")
        except sqlite3.OperationalError:
            database.close()
            if writable or Path(f"{self.path}-wal").exists():
                raise
            return connect("immutable=1")  # an archive in a read-only folder
        return database

    def _prepare(self, writable: bool) -> None:
        if writable and not self._read("SELECT 1 FROM sqlite_master"):
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.executescript(_SCHEMA)
        if self._read("PRAGMA application_id") != [(_APPLICATION_ID,)]:
            raise self._foreign()
        if (found := self._read("PRAGMA user_version")[0][0]) > FORMAT:
            raise CoilrigError(f"{self.path} has format {found}; upgrade coilrig to open it")
        # An acknowledged sample must survive a power cut, since the device then forgets it.
        self._db.execute("PRAGMA synchronous = FULL" if writable else "PRAGMA query_only = ON")

    def _read(self, query: str, *values: Any) -> list[Any]:
        with self._explained():
            return self._db.execute(query, values).fetchall()

    def _write(self, statement: str, rows: list[Any]) -> int:
        with self._explained(), self._db:
            return self._db.executemany(statement, rows).rowcount

    def _foreign(self) -> CoilrigError:
        return CoilrigError(
            f"{self.path} is not a coilrig run file, and was left alone; "
            "name one that `coilrig record` made or will make"
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                cure = (
                    "The disk is full or failing. What was recorded is safe and the device keeps "
                    "the rest: free some space, then run the same command again"
                )
            elif code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                cure = (
                    "The file is damaged or was copied in part. Copy it again after the recorder "
                    "has stopped, with its -wal file if there is one"
                )
            else:
                cure = "Check that the file and its folder can be written, on a local disk"
            raise CoilrigError(f"{self.path}: {error}. {cure}") from error
