"""The run file: one SQLite database. docs/protocol.md describes its tables."""

import json
import os
import sqlite3
import struct
import time
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from zlib import crc32

from coilrig.acquire.runfile import pages, rows
from coilrig.acquire.runfile.connecting import connect, has_wal, wal_of
from coilrig.acquire.runfile.pages import Row
from coilrig.acquire.runfile.shares import is_on_share
from coilrig.errors import CoilrigError
from coilrig_core.sample import Sample

FORMAT = 1
RECOVERED = "recovered"  # the kind of event that says what `coilrig recover` could not save
_APPLICATION_ID = 0x434F494C  # "COIL"
_TIDY_S = 10.0
_SMALLEST_PAGE = 512
_SEARCHED = 1 << 18  # bytes, for a sign of a run in a file whose header is damaged
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
_SIGN = b"CREATE TABLE boots ("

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
# SQLite does not notice a changed byte in a row. Files of earlier versions lack this table.
_CHECKSUMS = """
CREATE TABLE IF NOT EXISTS checksums (
    part INTEGER NOT NULL, number INTEGER NOT NULL, crc INTEGER NOT NULL,
    PRIMARY KEY (part, number)) WITHOUT ROWID
"""
_ADD_CHECKSUM = "INSERT OR REPLACE INTO checksums VALUES (?, ?, ?)"
_CHANGED_SAMPLES = """
SELECT count(*) FROM checksums LEFT JOIN samples ON boot = part AND seq = number
WHERE part >= 0 AND (typeof(record) != 'blob' OR crc32(record) != crc)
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


class Damaged(CoilrigError):
    def __init__(self, path: str | Path, sign: object) -> None:
        named = f'"{path}"' if " " in str(path) else path
        super().__init__(
            f"{path} is damaged or was copied in part ({sign}). Copy it again after the recorder "
            "has stopped, with its -wal file if there is one, or save what can be read into a new "
            f"file: coilrig recover {named}"
        )


def is_run_file(path: str | Path) -> bool:
    """True for any SQLite file, and for a run's remains; opening it tells whether it is ours."""
    start = pages.start_of(Path(path), len(pages.MAGIC))
    return start.startswith((pages.MAGIC, pages.WAL_MAGIC)) or _has_remains(Path(path))


def _has_remains(path: Path) -> bool:
    start = pages.start_of(path, _SEARCHED)
    is_text = b"\0" not in start or start.startswith((BOM_UTF16_LE, BOM_UTF16_BE))
    return not is_text and (_SIGN in start or any(rows.samples_in(start)))


class RunFile:
    """One thread at a time may use it. Each method that writes has committed when it returns."""

    def __init__(self, path: str | Path, *, writable: bool = False) -> None:
        self.path = Path(path)
        self._refuse_unfit(writable)
        if writable:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        self.shared = is_on_share(self.path)
        with self._explained(), ExitStack() as stack:
            self._db = connect(self.path, stack, writable=writable, shared=self.shared)
            self._prepare(writable)
            self._opened, self._tidied = self.path.stat(), 0.0
            self._closing = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closing.close()

    def add_session(self, source: str, rig_text: str, software: dict[str, str]) -> None:
        self._add("sessions", (None, time.time(), source, rig_text, json.dumps(software)))

    def add_boot(self, boot: Boot) -> bool:
        """False if the file already knows this boot."""
        return self._add("boots", (boot.boot, boot.heard, boot.boot_time, json.dumps(boot.status)))

    def add_samples(self, samples: Iterable[Sample]) -> list[Sample]:
        """Returns those that the file did not hold yet."""
        now = time.time()
        with self._explained():
            self._check_in_place()
            with self._db:
                added = [s for s in samples if self._insert_sample((s.boot, s.seq, now, s.record))]
            if time.monotonic() - self._tidied > _TIDY_S:
                self._tidy()
        return added

    def add_event(self, kind: str, detail: dict[str, Any]) -> None:
        self._add("events", (None, time.time(), kind, json.dumps(detail, allow_nan=False)))

    def restore(self, tables: Mapping[str, Iterable[Row]], samples: Iterable[Row]) -> None:
        """Take another run file's rows as they are."""
        with self._explained(), self._db:
            for table, held in tables.items():
                for row in held:
                    self._insert(table, row)
            for row in samples:
                self._insert_sample(row)

    def check(self, *, samples: bool = True) -> None:
        """Raise Damaged unless the file is whole, as far as can be told.

        Without `samples`, only the small tables are looked at.
        """
        if samples and (verdict := self._read("PRAGMA quick_check(1)")[0][0]) != "ok":
            raise Damaged(self.path, str(verdict).splitlines()[-1])
        summed = self._read("SELECT 1 FROM sqlite_master WHERE name = 'checksums'")
        for table, part in rows.PARTS.items():
            query = "SELECT number, crc FROM checksums WHERE part = ?"
            expected = set(self._read(query, part) if summed else ())
            try:
                held = self._read(f"SELECT * FROM {table}")
                found = {(row[0], rows.checksum(row[1:])) for row in held}
                whole = all(isinstance(json.loads(row[-1]), dict) for row in held)
            except CoilrigError:
                raise
            except (ValueError, TypeError, struct.error):
                whole = False
            if not (whole and expected <= found):
                raise Damaged(self.path, f"a row of its {table} has changed")
        if samples and summed and (changed := self._read(_CHANGED_SAMPLES)[0][0]):
            raise Damaged(self.path, f"{changed:,} samples have changed or gone")

    def rig_texts(self) -> list[str]:
        """The rig file of each recording session, oldest first."""
        return [text for (text,) in self._read("SELECT rig FROM sessions ORDER BY id")]

    def boots(self) -> list[Boot]:
        held = self._read("SELECT boot, heard, boot_time, status FROM boots ORDER BY heard")
        return [Boot(boot, heard, start, json.loads(status)) for boot, heard, start, status in held]

    def events(self, kind: str) -> list[Event]:
        held = self._read("SELECT time, detail FROM events WHERE kind = ? ORDER BY id", kind)
        return [Event(moment, kind, json.loads(detail)) for moment, detail in held]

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
        rescued = self.path.with_name(f"{self.path.stem}-rescued-{os.urandom(4).hex()}.db")
        with closing(sqlite3.connect(rescued)) as copy:
            self._db.backup(copy)
        self._tidy()
        raise CoilrigError(
            f"{self.path} was moved or deleted during the recording. All that was recorded is in "
            f"{rescued}, and the device keeps the rest: continue with --out and that name"
        )

    def _refuse_unfit(self, writable: bool) -> None:
        """Before SQLite sees it, which would delete a WAL that has lost its file."""
        path = self.path
        if path.is_dir():
            raise CoilrigError(f"{path} is a folder; name a run file, such as {path / 'run.db'}")
        if path.exists() and (size := path.stat().st_size):
            start = pages.start_of(path, len(pages.MAGIC))
            if start.startswith(pages.WAL_MAGIC):
                raise Damaged(path, "this is only a run file's -wal file")
            if start != pages.MAGIC:
                raise self._not_ours()
            if size % _SMALLEST_PAGE and not has_wal(path):
                raise Damaged(path, "it ends in the middle of a page")
        elif has_wal(path):
            raise Damaged(path, f"only {wal_of(path).name} is left of it")
        elif not (writable or path.exists()):
            raise CoilrigError(f"{path}: no such run file; `coilrig record` makes one")

    def _prepare(self, writable: bool) -> None:
        # An acknowledged sample must survive a power cut, since the device then forgets it.
        self._db.execute("PRAGMA synchronous = EXTRA")
        if writable and not self._read("SELECT 1 FROM sqlite_master"):
            self._db.execute(f"PRAGMA page_size = {pages.SIZE}")
            self._db.execute(f"PRAGMA journal_mode = {'DELETE' if self.shared else 'WAL'}")
            self._db.executescript(_SCHEMA)
        if self._read("PRAGMA application_id") != [(_APPLICATION_ID,)]:
            raise self._not_ours()
        if (found := self._read("PRAGMA user_version")[0][0]) > FORMAT:
            raise CoilrigError(
                f"{self.path} has format {found}; upgrade coilrig to open it. If there is no such "
                "format, the file is damaged: see `coilrig recover`"
            )
        self._db.create_function("crc32", 1, crc32)
        self._db.execute(_CHECKSUMS if writable else "PRAGMA query_only = ON")

    def _read(self, query: str, *values: Any) -> list[Any]:
        with self._explained():
            return self._db.execute(query, values).fetchall()

    def _add(self, table: str, row: Row) -> bool:
        with self._explained(), self._db:
            return self._insert(table, row)

    def _insert(self, table: str, row: Row) -> bool:
        places = ", ".join("?" * len(row))
        done = self._db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({places})", row)
        if done.rowcount:
            summed = rows.PARTS[table], done.lastrowid, rows.checksum(row[1:])
            self._db.execute(_ADD_CHECKSUM, summed)
        return bool(done.rowcount)

    def _insert_sample(self, row: Row) -> bool:
        new = self._db.execute("INSERT OR IGNORE INTO samples VALUES (?, ?, ?, ?)", row).rowcount
        if new:
            self._db.execute(_ADD_CHECKSUM, (*row[:2], crc32(row[3])))
        return bool(new)

    def _not_ours(self) -> CoilrigError:
        if _has_remains(self.path):
            return Damaged(self.path, "its header is wrong")
        return CoilrigError(
            f"{self.path} is not a coilrig run file, and was left alone; "
            "name one that `coilrig record` made or will make"
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except UnicodeDecodeError as error:  # SQLite's message quotes a damaged schema
            raise Damaged(self.path, "its list of tables cannot be read") from error
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
            if code in _DAMAGE and not isinstance(error, sqlite3.ProgrammingError):
                raise Damaged(self.path, str(error)[:80]) from error
            if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                cause = (
                    "share is full or out of reach" if self.shared else "disk is full or failing"
                )
                cure = (
                    f"The {cause}. What was recorded is safe and the device keeps the rest: "
                    f"{'mend that' if self.shared else 'free some space'}, then run the same "
                    "command again"
                )
            elif code == sqlite3.SQLITE_BUSY:
                cure = "Another program is holding it; close that, then run the same command again"
            else:
                cure = "Check that the file and its folder can be written, or use a local disk"
            raise CoilrigError(f"{self.path}: {error}. {cure}") from error
