import itertools

import pytest

from coilrig.device.flash.copying import copy_tree
from coilrig.device.flash.files import digest
from coilrig.errors import CoilrigError

OLD = {
    "main.py": b"import coilrig_fw",
    "coilrig_fw/app.mpy": b"old app",
    "coilrig_fw/gone.mpy": b"gone",
    "config.json": b"old config",
    "secrets.json": b"old password",
}
NEW = {
    "main.py": b"import coilrig_fw.startup",
    "coilrig_fw/app.mpy": b"new app",
    "coilrig_core/frames.mpy": b"frames",
    "config.json": b"new config",
}
KEPT = {"spool/0000000030": b"samples", "boot.py": b"mine", "boot.count": b"7"}
FOREIGN = {"main.py": b"blink()", "config.json": b"my settings"}


class Unplugged(Exception):
    pass


class Board:
    """The files behind a Repl. Its cable comes out after `changes` of them."""

    def __init__(self, files, changes=10**6, free_blocks=100):
        self.files, self.changes, self.free_blocks = dict(files), changes, free_blocks
        self.spoil = 0

    def _change(self):
        self.changes -= 1
        if self.changes < 0:
            raise Unplugged

    def sizes(self, *paths):
        return {n: len(data) for n, data in self.files.items() if n.split("/")[0] in paths}

    def space(self):
        return 4096, self.free_blocks

    def digest(self, path):
        return digest(self.files[path])

    def read(self, path):
        return self.files[path]

    def write(self, path, data, sent):
        self.files[path] = data[:3]
        self._change()
        self.files[path] = data + b"?" * (self.spoil > 0)
        self.spoil -= 1

    def rename(self, old, new):
        self._change()
        self.files[new] = self.files.pop(old)

    def prune(self, *paths):
        """It has no folders."""

    def remove(self, path):
        self._change()
        del self.files[path]


def copy(board):
    return copy_tree(board, NEW, lambda *_: None)


@pytest.mark.parametrize(
    ("before", "aside"),
    [(OLD, {}), ({}, {}), (FOREIGN, {f"before-coilrig/{n}": data for n, data in FOREIGN.items()})],
)
def test_cut_off_anywhere_no_mixture_runs_and_a_second_flash_cures_it(before, aside):
    for changes in itertools.count():
        board = Board(before | KEPT, changes)
        try:
            copy(board)
            break
        except Unplugged:
            pass
        if board.files.get("main.py") == OLD["main.py"]:
            assert OLD.items() <= board.files.items()
        assert board.files.get("main.py") != NEW["main.py"]
        board.changes = 10**6
        copy(board)
        assert board.files == NEW | KEPT | aside
    assert changes >= 10
    assert board.files == NEW | KEPT | aside


def test_an_earlier_backup_is_not_replaced():
    board = Board({"main.py": b"second", "before-coilrig/main.py": b"first"})
    assert copy(board).moved_aside == ["before-coilrig/main.py.2"]
    assert board.files["before-coilrig/main.py"] == b"first"


def test_a_spoilt_copy_is_sent_again_and_then_given_up():
    board = Board(OLD)
    board.spoil = 1
    copy(board)
    assert board.files == NEW
    board.spoil = 2
    with pytest.raises(CoilrigError, match="reads back wrongly"):
        copy(board)
    assert board.files["main.py"] == NEW["main.py"]


@pytest.mark.parametrize("before", [OLD, FOREIGN])
def test_a_full_board_is_left_as_it_was(before):
    board = Board(before, free_blocks=3)
    with pytest.raises(CoilrigError, match="12 KB free"):
        copy(board)
    assert board.files == before


def test_files_that_are_replaced_give_back_their_blocks():
    """A full spool leaves a few blocks, and every file of an upgrade differs."""
    old, new = ({f"coilrig_fw/{n}.mpy": fill * 1500 for n in range(60)} for fill in (b"o", b"n"))
    board = Board(OLD | old, free_blocks=11)
    copy_tree(board, NEW | new, lambda *_: None)
    assert board.files == NEW | new


def test_samples_are_deleted_for_room_only_when_asked_and_the_oldest_first():
    spool = {f"spool/{serial:08d}30": bytes(3300) for serial in range(5)}
    board = Board(OLD | spool, free_blocks=4)
    with pytest.raises(CoilrigError, match="--make-room to delete the oldest 60 "):
        copy(board)
    assert board.files == OLD | spool
    assert copy_tree(board, NEW, lambda *_: None, make_room=True).dropped == 60
    assert board.files == NEW | dict(list(spool.items())[2:])
