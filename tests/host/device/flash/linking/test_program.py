"""Linked or not, a program prints the same. hil_tests/mqtt runs the linked firmware itself."""

import subprocess
import sys

import pytest

from coilrig.device.flash.linking.modules import Unlinkable
from coilrig.device.flash.linking.program import link

PROGRAM = {
    "p/__init__.py": "VERSION = '1.0'",
    "p/units.py": """
LOW, HIGH = -2, 3 << 4
A, B = range(2)
TWICE = 1
TWICE = 2
def now(): return 7
def scale(value, factor=HIGH): return value * factor
def never_called(): pass
""",
    "p/base.py": """
from math import floor
from p import units
class Base:
    size = units.HIGH
    def __init__(self, first):
        self._first = first
        self._peeked = 5
    def units(self): return units.now() + floor(self._first)
    def _by_name(self): return 'found'
    def never_used(self): pass
""",
    "p/late.py": """
from p.base import Base
def now(): return Base(1.5).units()
""",
    "p/app.py": """
from p import VERSION, units
from p.base import Base
from p.units import scale
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
class Child(Base):
    scale = scale(1)
    def __init__(self, first: 'Any', second):
        super().__init__(first)
        self._second: int = second
    def both(self): return self._first, self._second, [each + self._second for each in (1, 2)]
def run():
    from p.late import now as later
    now, child = units.now(), Child(1, 2)
    print(VERSION, now, later(), units.LOW ** 2, units.B, units.TWICE, scale(2), scale(2, factor=3))
    print(child.both(), child.units(), child.size, child._peeked, getattr(child, '_' + 'by_name')())
    print((lambda units: units + 1)(1), [scale for scale in (4,)], Child.scale)
""",
    "p/unused.py": "def nothing(): pass",
}


def encoded(sources):
    return {name: text.encode() for name, text in sources.items()}


def output(tree, folder):
    for name, data in tree.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    command = [sys.executable, "-S", "-c", "from p.app import run; run()"]
    return subprocess.check_output(command, cwd=folder, text=True)


def test_names_that_clash_shadow_or_are_reached_from_outside_keep_their_meaning(tmp_path):
    linked = link(encoded(PROGRAM), [["p.app"]])
    assert output(linked, tmp_path / "linked") == output(encoded(PROGRAM), tmp_path / "plain")
    assert linked.keys() == {"p/app.py", "p/late.py"}
    for gone in (b"never_", b"HIGH", b"_second", b"TYPE_CHECKING"):
        assert gone not in linked["p/app.py"]


@pytest.mark.parametrize(
    "body",
    [
        "print(units)",
        "units.LOW = 1",
        "global x",
        "import p.units",
        "units.missing",
        "return [units for units in units.now()]",
    ],
)
def test_what_could_change_its_meaning_is_refused(body):
    sources = PROGRAM | {"p/app.py": f"from p import units\ndef run():\n    {body}"}
    with pytest.raises(Unlinkable):
        link(encoded(sources), [["p.app"]])
