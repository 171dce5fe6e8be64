"""The warnings, and what is missing."""

from collections.abc import Iterable, Iterator

from coilrig.analysis.points.findings import Finding
from coilrig.analysis.result.analysis import Analysis
from coilrig.views import knowledge
from coilrig.views.figures.laws import laws_of
from coilrig.views.summary.text import Block


def warnings(analysis: Analysis) -> Iterator[Block]:
    found = analysis.result.warnings
    apart = knowledge.unlocking(found)
    for level, title in (("warning", "Warnings"), ("note", "Notes")):
        yield Block(title, _lines(x for x in found if x["level"] == level and x not in apart))


def missing(analysis: Analysis) -> Iterator[Block]:
    result = analysis.result
    lines = [] if any(laws_of(result)) else [knowledge.why_no_correlation(result)]
    yield Block("What is missing", lines + _lines(knowledge.unlocking(result.warnings)))


def _lines(found: Iterable[Finding]) -> list[str]:
    return [f"[{each['code']}] {each['message']}" for each in found]
