"""Filling the page's template."""

import re
from collections.abc import Mapping
from itertools import count
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from coilrig.views.figures.labels import counted, visible
from coilrig.views.figures.point_sets import Entry
from coilrig.views.report.answer import answers, assumed_annulus, no_answer
from coilrig.views.report.fit_tables import constant_tables
from coilrig.views.report.provenance import BASES, provenance
from coilrig.views.report.sections import Section

# In a page, an SVG's style sheet would reach everything, and its groups' ids would repeat.
_UNSHAREABLE = re.compile(r'<style.*?</style>|(?<=<g) id="[^"]*"| xmlns(:\w+)?="[^"]*"(?=[^<]*>)')


def render_page(result: Entry, sections: list[Section], svgs: Mapping[str, str]) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    points = result["points"]
    return environment.get_template("report.html").render(
        result=result,
        title=result["rig"]["name"] or result["rig"]["id"],
        point_count=counted(len(points), "point"),
        left_out=sum(not point["used"] for point in points),
        basis=BASES.get(result["selection"]["basis"], ""),
        answers=answers(result),
        no_answer=no_answer(result),
        annulus=assumed_annulus(result),
        constants=list(constant_tables(result)),
        sections=sections,
        svgs={name: _inline(svg) for name, svg in svgs.items()},
        provenance=list(provenance(result)),
        rig_text=result["rig"]["text"].replace("\r\n", "\n"),
        next_figure=count(1).__next__,
        next_table=count(1).__next__,
    )


def _shown(value: Any) -> Any:
    if isinstance(value, str) and not isinstance(value, Markup):
        return visible(value, keep="\n\t")
    return value


def _inline(svg: str) -> Markup:
    """Labels cannot match, as matplotlib has escaped their angle brackets."""
    return Markup(_UNSHAREABLE.sub("", svg[svg.index("<svg") :]))
