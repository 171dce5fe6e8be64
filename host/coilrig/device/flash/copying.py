"""Bringing a board's files in line with a tree, in an order that may be cut off anywhere.

While anything else changes, main.py is a notice. So a board never runs half of one firmware
and half of another, and a second attempt only has to copy what still differs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from coilrig.device.flash.files import MAIN, SECRETS, digest
from coilrig.device.flash.repl import Repl
from coilrig.errors import CoilrigError
from coilrig.progress import Progress

BACKUP = "before-coilrig"

_PACKAGES = ("coilrig_fw", "coilrig_core")  # everything under these is ours to replace
_PART = "coilrig-flash.tmp"
_NOTICE = b'print("coilrig_fw: flashing was interrupted. Run coilrig flash again.")\n'
_MARK = b"coilrig_fw"  # in the notice and in the real main.py
_SPARE_BLOCKS = 6  # for new folders, and the notice
_SPOOL = "spool"
# littlefs keeps a small file in its folder's own block: up to the first size on every board, and
# beyond the second on none.
_ALWAYS_INLINE, _NEVER_INLINE = 128, 512


@dataclass(frozen=True)
class Copied:
    written: int
    unchanged: int
    moved_aside: list[str]  # where the owner's own files of the same names now are
    dropped: int = 0  # samples that were deleted to make room


def copy_tree(
    repl: Repl, tree: Mapping[str, bytes], report: Progress, *, make_room: bool = False
) -> Copied:
    """With `make_room`, the oldest uncollected samples go if the files would not fit."""
    report("Comparing files", None)
    present = repl.sizes(*_PACKAGES, SECRETS, *(name for name in tree if not _in_package(name)))
    foreign = _foreign(repl, present)
    present = {name: size for name, size in present.items() if name not in foreign}
    stale = [name for name in present if name not in tree]
    differing = {
        name: data
        for name, data in tree.items()
        if name != MAIN and not (present.get(name) == len(data) and _holds(repl, name, data))
    }
    outdated = [*stale, *(name for name in differing if name in present)]
    segments = _room_for(repl, differing, [present[name] for name in outdated], make_room)

    total, done = sum(map(len, differing.values())) or 1, 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        report("Copying", min(done / total, 1.0))

    for name in segments:
        repl.remove(name)
    moved = _move_aside(repl, foreign)
    _put(repl, MAIN, _NOTICE, lambda _: None)
    for name in outdated:  # a module's source would be imported in place of its .mpy
        repl.remove(name)
    repl.prune(*_PACKAGES)  # and an empty folder in place of a frozen package
    for name, data in differing.items():
        _put(repl, name, data, advance)
    _put(repl, MAIN, tree[MAIN], advance)
    dropped = sum(int(name[-2:]) for name in segments)
    return Copied(len(differing) + 1, len(tree) - len(differing) - 1, moved, dropped)


def _in_package(name: str) -> bool:
    return name.partition("/")[0] in _PACKAGES


def _holds(repl: Repl, name: str, data: bytes) -> bool:
    return repl.digest(name) == digest(data)


def _foreign(repl: Repl, present: Mapping[str, int]) -> list[str]:
    """Another program's main.py, config.json and so on."""
    own_main = MAIN in present and _MARK in repl.read(MAIN)
    flashed_before = own_main or any(map(_in_package, present))
    return [
        name
        for name in present
        if not _in_package(name) and not (own_main if name == MAIN else flashed_before)
    ]


def _move_aside(repl: Repl, foreign: list[str]) -> list[str]:
    taken = repl.sizes(BACKUP) if foreign else {}
    moved = []
    for name in foreign:
        target, number = f"{BACKUP}/{name}", 1
        while target in taken:
            number += 1
            target = f"{BACKUP}/{name}.{number}"
        repl.rename(name, target)
        moved.append(target)
    return moved


def _room_for(repl: Repl, new: Mapping[str, bytes], freed: list[int], make_room: bool) -> list[str]:
    """The files of the spool that must go."""
    block, free = repl.space()
    needed = sum(-(-len(data) // block) for data in new.values() if len(data) > _ALWAYS_INLINE)
    needed += _SPARE_BLOCKS - sum(-(-size // block) for size in freed if size > _NEVER_INLINE)
    if needed <= free:
        return []
    spool = repl.sizes(_SPOOL)
    held = [name for name in sorted(spool) if spool[name] > _NEVER_INLINE and name[-2:].isdigit()]
    going = held[: needed - free]
    if make_room and len(going) == needed - free:
        return going
    cure = "Remove files of your own (mpremote ls, mpremote rm)"
    if len(going) == needed - free:
        cure = (
            "Let coilrig record collect the samples that it still holds, or add --make-room to "
            f"delete the oldest {sum(int(name[-2:]) for name in going):,} of them"
        )
    raise CoilrigError(
        f"the board has {free * block // 1024} KB free and needs {needed * block // 1024}. {cure}"
    )


def _put(repl: Repl, name: str, data: bytes, sent: Callable[[int], None]) -> None:
    """Only a copy that has been read back takes the file's place."""
    for _ in range(2):
        repl.write(_PART, data, sent)
        if _holds(repl, _PART, data):
            repl.rename(_PART, name)
            return
    raise CoilrigError(
        f"{name} reads back wrongly from the board, twice. Try another cable; if that fails "
        "too, erase the board and put MicroPython on it again"
    )
