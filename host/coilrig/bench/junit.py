"""Verdicts as JUnit XML, which CI servers read."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from coilrig.bench.runner import Verdict
from coilrig.errors import CoilrigError
from coilrig.files import replacing
from coilrig.text import printable

_SUITE = "coilrig.bench"
_TAGS = {"passed": "system-out", "failed": "failure", "skipped": "skipped"}


def check_replaceable(path: Path) -> None:
    if path.is_dir() or (path.is_file() and path.stat().st_size and not _is_ours(path)):
        raise CoilrigError(f"{path} exists and is not a bench report; give --junit another name")


def write_junit(path: Path, verdicts: Sequence[Verdict]) -> None:
    outcomes = [verdict.outcome for verdict in verdicts]
    counts = {
        "tests": str(len(verdicts)),
        "failures": str(outcomes.count("failed")),
        "errors": "0",
        "skipped": str(outcomes.count("skipped")),
        "time": f"{sum(verdict.seconds for verdict in verdicts):.3f}",
    }
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=_SUITE)
    for verdict in verdicts:
        case = ElementTree.SubElement(
            suite, "testcase", classname=_SUITE, name=verdict.name, time=f"{verdict.seconds:.3f}"
        )
        child = ElementTree.SubElement(case, _TAGS[verdict.outcome])
        child.text = printable(verdict.detail)
        if verdict.outcome != "passed":
            child.set("message", child.text)
    ElementTree.indent(root)
    with replacing(path) as scratch:
        ElementTree.ElementTree(root).write(scratch, encoding="utf-8", xml_declaration=True)


def _is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return f'name="{_SUITE}"'.encode() in file.read(1000)
