"""Damaged run files. What is recovered is judged by SQLite's own reading of the whole one."""

import json
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import coilrig
from coilrig.acquire.runfile import taken
from coilrig.acquire.runfile.recovery import Gap, recover
from coilrig.acquire.runfile.salvage import salvage
from coilrig.acquire.runfile.store import Boot, RunFile
from coilrig.acquire.runs import is_run_file, load_run, read_run
from coilrig.errors import CoilrigError
from tests.firmware.bare_device import RAW
from tests.host.acquire.test_runs import NOON, RIG, codes, made

PAGE = 4096
RELEASED = Path(__file__).parents[3] / "formats/1/run.db"  # it has no checksums


def table(path, name):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(f"SELECT * FROM {name}").fetchall()


def step(action, seq, **more):
    return taken.KIND, {"action": action, "boot": 50, "seq": seq, **more}


def write_run(path):
    """300 samples, the middle ones late as from a spool, and two points taken."""
    file, noise = RunFile(path, writable=True), random.Random(1)
    file._read("PRAGMA secure_delete = OFF")  # as on Windows: old copies of rows stay in the pages
    file.add_session("COM3", RIG.text, {})
    file.add_boot(Boot(50, NOON + 5, NOON, {"rig": RIG.id, "board": "emulator"}))
    for start in (0, 50, 200, 250, 100, 150):
        raws = [{k: v * noise.gauss(1, 1e-3) for k, v in RAW.items()} for _ in range(50)]
        file.add_samples(made(50, start + n, raw=raw) for n, raw in enumerate(raws))
    file.add_event(*step("start", 0))
    file.add_event(*step("take", 99, condition="a", first=20))
    file.add_event(*step("take", 130, condition="b", first=120))
    return file


class Whole:
    def __init__(self, path):
        self.path, self.data = path, path.read_bytes()
        self.rows = table(path, "samples")
        self.records = {row[:2]: row[3] for row in self.rows}
        self.copies = {key: self.data.count(record) for key, record in self.records.items()}

    def page_of(self, part):
        return self.data.index(part) // PAGE * PAGE

    def within(self, data):
        """The samples of which every copy is there, and so the live one."""
        return {
            key for key, record in self.records.items() if data.count(record) >= self.copies[key]
        }

    def outside(self, start, end):
        """The samples on the pages that these bytes do not touch, nor lie next to."""
        low, high = max(0, start // PAGE * PAGE - 16), -(-end // PAGE) * PAGE
        return self.within(self.data[:low] + bytes(200) + self.data[high:])

    def salvaged(self, data, wal=b""):
        found = {key: row[3] for key, row in salvage(data, wal).samples.items()}
        assert found.items() <= self.records.items(), "a wrong sample"
        return found.keys()


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    with write_run(tmp_path_factory.mktemp("new") / "run.db") as file:
        pass
    return Whole(file.path)


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return Whole(Path(shutil.copy(RELEASED, tmp_path_factory.mktemp("old"))))


@pytest.fixture(params=["new", "old"])
def whole(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def damaged(tmp_path):
    def write(data):
        (tmp_path / "run.db").write_bytes(data)
        return tmp_path / "run.db"

    return write


def overwritten(data, at, junk):
    return (data[:at] + junk + data[at + len(junk) :])[: len(data)]


def test_a_whole_file_comes_out_row_for_row(whole, tmp_path):
    done = recover(whole.path, tmp_path / "new.db")
    for name in ("samples", "sessions", "boots"):
        assert table(done.out, name) == table(whole.path, name)
    assert table(done.out, "events")[:-1] == table(whole.path, "events")
    assert done.gaps == []
    assert len(done.losses) == bool(done.unproven)


@pytest.mark.parametrize("freed_space_is_zeroed", [0, 1])
def test_a_deep_tree_filled_in_any_order_shows_no_damage(tmp_path, freed_space_is_zeroed):
    with write_run(tmp_path / "run.db") as file:
        file._read(f"PRAGMA secure_delete = {freed_space_is_zeroed}")
        file.add_samples(made(50, seq) for seq in random.Random(5).sample(range(300, 4000), 3700))
        file._read("PRAGMA synchronous = OFF")
        for seq in range(150):
            file.add_event(*step("note", seq, text="long " * seq * (1 + 20 * (seq == 99))))
    found = salvage(file.path.read_bytes(), b"")
    assert (len(found.samples), found.unproven, found.damaged_pages) == (4000, 0, 0)
    assert (found.tables["events"], found.incomplete) == (table(file.path, "events"), set())


def test_a_file_cut_anywhere_gives_every_sample_that_is_left(whole):
    for size in [*range(5 * PAGE, len(whole.data), 3001), 8 * PAGE, len(whole.data) - 1]:
        cut = whole.data[:size]
        assert whole.salvaged(cut) >= whole.within(cut), size


@pytest.mark.parametrize("trials", [12, pytest.param(300, marks=pytest.mark.extended)])
@pytest.mark.parametrize("fill", ["zeros", "noise", "erased"])
def test_a_burst_of_damage_costs_at_most_its_pages_and_gives_no_wrong_sample(whole, fill, trials):
    dice = random.Random(fill)
    for _ in range(trials):
        size, grid = dice.choice([200, 512, PAGE, 3 * PAGE]), dice.choice([1, 512, PAGE])
        at = dice.randrange(0, len(whole.data), grid)
        junk = {"zeros": bytes(size), "noise": dice.randbytes(size), "erased": b"\xff" * size}[fill]
        found = whole.salvaged(overwritten(whole.data, at, junk))
        assert found >= whole.outside(at, at + size), (at, size)


@pytest.mark.parametrize("reach", range(1, 8))
def test_damage_that_begins_in_a_pages_last_reading(old, reach):
    end = old.page_of(old.rows[100][3]) + PAGE
    for junk in (bytes(PAGE), random.Random(reach).randbytes(PAGE)):
        assert len(old.salvaged(overwritten(old.data, end - reach, junk))) > 200


def test_a_zeroed_sector_costs_only_its_own_samples(whole):
    data = overwritten(whole.data, whole.page_of(whole.rows[100][3]) + 2048, bytes(512))
    assert whole.records.keys() > whole.salvaged(data) >= whole.within(data)


def test_checksums_save_the_rest_of_a_scrambled_page(new):
    page, dice = new.page_of(new.rows[100][3]), random.Random(2)
    data = bytearray(overwritten(new.data, page, dice.randbytes(100)))
    for _ in range(10):
        data[page + dice.randrange(PAGE)] ^= 1 << dice.randrange(8)
    found = new.salvaged(bytes(data))
    assert 290 <= len(found) < 300


def test_one_changed_bit_in_a_reading_is_noticed_and_left_out(new, damaged):
    record = new.records[50, 7]
    path = damaged(new.data.replace(record, record[:-3] + bytes([record[-3] ^ 1]) + record[-2:]))
    with pytest.raises(CoilrigError, match=r"1 samples have changed.*coilrig recover"):
        read_run(path)
    done = recover(path)
    assert (done.samples, done.unproven, done.gaps) == (299, 0, [Gap(50, 7, 7)])
    assert codes(read_run(done.out))[:3] == ["emulated-data", "run-recovered", "samples-missing"]


def test_a_changed_digit_in_the_rig_file_is_noticed_and_needs_the_right_one(new, damaged):
    path = damaged(new.data.replace(b'length = "3.5 m"', b'length = "3.7 m"'))
    with pytest.raises(CoilrigError, match="coilrig recover"):
        coilrig.analyze(None, path)
    with pytest.raises(CoilrigError, match=r"300 samples.*--rig"):
        recover(path)
    with pytest.raises(CoilrigError, match="other channels"):
        recover(path, rig=coilrig.load_rig("double-pipe"))
    assert [each.name for each in path.parent.iterdir()] == ["run.db"]
    assert load_run(recover(path, rig=RIG).out).rig.text == RIG.text


@pytest.mark.parametrize(
    ("at", "junk"),
    [(0, bytes(16)), (0, bytes(PAGE)), (16, b"\x07"), (47, b"\x09"), (60, b"\x05"), (68, b"JUNK")],
    ids=["magic", "page", "page size", "schema format", "version", "application"],
)
def test_a_damaged_header_points_to_recovery_and_costs_nothing(whole, damaged, at, junk):
    path = damaged(data := overwritten(whole.data, at, junk))
    with pytest.raises(CoilrigError, match="coilrig recover"):
        coilrig.analyze(None, path)
    with pytest.raises(CoilrigError, match="coilrig recover"):
        RunFile(path, writable=True)
    assert table(recover(path).out, "samples") == whole.rows
    assert path.read_bytes() == data


def test_a_damaged_file_is_refused_or_read_right_but_never_crashes_the_reader(new, damaged):
    dice, digest = random.Random(3), load_run(new.path).origin
    for _ in range(40):
        at, junk = dice.randrange(len(new.data)), dice.randbytes(dice.choice([1, 4, 300]))
        try:
            outcome = load_run(damaged(overwritten(new.data, at, junk))).origin
        except CoilrigError as error:
            outcome = str(error)
        assert outcome == digest or "coilrig recover" in outcome, at


def test_a_point_keeps_to_its_own_samples_when_some_are_lost(new, damaged):
    data = new.data
    for seq in range(90, 141):
        data = data.replace(new.records[50, seq], bytes(len(new.records[50, seq])))
    read = read_run(recover(damaged(data)).out)
    assert [(window.start, window.end) for window in read.windows] == [(200, 890)]
    assert "the point taken at b is left out" in read.notices[-2].message


def test_with_a_step_lost_no_point_counts_as_taken(new, damaged):
    done = recover(damaged(new.data.replace(b'"first": 120', b'"first": 110')))
    assert "finds the steady windows itself" in done.losses[-1]
    assert read_run(done.out).windows == []


def test_lost_boots_are_owned_up_to(whole, damaged):
    done = recover(damaged(overwritten(whole.data, 2 * PAGE, bytes(PAGE))))
    assert "emulator" in done.losses[-1]
    assert len(read_run(done.out)) == len(whole.rows)


@pytest.fixture(scope="module")
def killed(tmp_path_factory):
    """The file and the WAL that a killed recorder leaves, and the run that they hold."""
    with write_run(tmp_path_factory.mktemp("killed") / "run.db") as file:
        data, wal = file.path.read_bytes(), Path(f"{file.path}-wal").read_bytes()
    return data, wal, Whole(file.path)


def test_a_wal_is_read_with_its_file_and_a_bad_frame_stops_nothing(killed, damaged):
    data, wal, whole = killed
    assert len(whole.salvaged(data)) < 300
    path = damaged(data)
    Path(f"{path}-wal").write_bytes(broken := overwritten(wal, 0, bytes(300)))
    done = recover(path)
    assert table(done.out, "samples") == whole.rows
    assert len(read_run(done.out).windows) == 2
    assert (path.read_bytes(), Path(f"{path}-wal").read_bytes()) == (data, broken)


@pytest.mark.parametrize("left", [None, b""])
def test_a_lone_wal_is_neither_deleted_nor_lost(killed, tmp_path, left):
    _, wal, whole = killed
    (lone := tmp_path / "run.db-wal").write_bytes(wal)
    if left is not None:
        (tmp_path / "run.db").write_bytes(left)
    for path, writable in (
        (lone, False),
        (tmp_path / "run.db", False),
        (tmp_path / "run.db", True),
    ):
        with pytest.raises(CoilrigError, match="coilrig recover"):
            RunFile(path, writable=writable)
    done = recover(lone, rig=RIG)
    assert {row[:2] for row in table(done.out, "samples")} == {
        key for key, record in whole.records.items() if record in wal
    }
    assert (done.unproven, lone.read_bytes()) == (0, wal)
    assert done.samples >= 250
    assert "only the -wal file" in done.losses[0]


def test_what_is_not_a_run_gives_nothing_and_nothing_is_overwritten(new, damaged, tmp_path):
    for data in (b"", "time,p\n0,1\n".encode("utf-16"), random.Random(4).randbytes(5 * PAGE)):
        assert not is_run_file(damaged(data))
        with pytest.raises(CoilrigError, match="no sample"):
            recover(damaged(data))
    with pytest.raises(CoilrigError, match="left alone"):
        recover(damaged(new.data), tmp_path / "run.db")
    assert [each.name for each in tmp_path.iterdir()] == ["run.db"]


def test_the_command_that_the_error_names(old, damaged, cli):
    cut = damaged(old.data[: -PAGE - 100])
    with pytest.raises(CoilrigError, match=r"coilrig recover .*run\.db"):
        read_run(cut)
    done = cli("recover", "run.db", "--json")
    found = json.loads(done.stdout)
    assert found["samples"] == len(old.within(cut.read_bytes())) < 290
    assert "last 4,196 bytes are missing" in done.stderr
    assert "coilrig analyze run-recovered.db" in done.stderr
    assert len(read_run(cut.with_name(found["out"]))) == found["samples"]
