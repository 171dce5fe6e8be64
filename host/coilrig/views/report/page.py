"""Filling the templates: the report's page, and an analysis in a notebook."""

import re
from base64 import b64encode
from collections.abc import Mapping
from itertools import chain, count
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from coilrig.analysis.result.analysis import Analysis
from coilrig.views import knowledge
from coilrig.views.figures import correlation, films
from coilrig.views.figures.labels import counted, visible
from coilrig.views.figures.laws import laws_of
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.report.answer import annulus_remark, answers, lumped_remarks
from coilrig.views.report.fit_tables import constant_tables
from coilrig.views.report.provenance import BASES, provenance
from coilrig.views.report.sections import Section

# In a page, an SVG's style sheet would reach everything, and its groups' ids would repeat.
_UNSHAREABLE = re.compile(r'<style.*?</style>|(?<=<g) id="[^"]*"| xmlns(:\w+)?="[^"]*"(?=[^<]*>)')


def render_page(points: PointSets, sections: list[Section], svgs: Mapping[str, str]) -> str:
    result = points.result
    return _render(
        "report.html",
        points,
        annulus=annulus_remark(result),
        lumped=lumped_remarks(result),
        constants=list(constant_tables(points)),
        sections=[section for section in sections if not section.empty],
        missing=[(section.title, section.missing) for section in sections if section.empty],
        svgs={name: _inline(svg) for name, svg in svgs.items()},
        provenance=list(provenance(result)),
        rig_text=result.rig.text.replace("\r\n", "\n"),
        next_figure=count(1).__next__,
        next_table=count(1).__next__,
    )


def render_notebook(analysis: Analysis) -> str:
    """The answer, its figure and the warnings, with no style that could reach the notebook."""
    from coilrig.views.figures.drawing import draw_svg  # a report may never need matplotlib here

    points = PointSets(analysis)
    with np.errstate(all="ignore"):
        chart = next(chain(correlation.charts(points), films.overall_charts(points)), None)
    picture = chart and b64encode(draw_svg(chart).encode()).decode()
    return _render("notebook.html", points, chart=chart, picture=picture)


def _render(template: str, points: PointSets, **more: Any) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    result, left_out = points.result, int((~points.reduced.has_u).sum())
    unlocking = knowledge.unlocking(result.warnings)
    with np.errstate(all="ignore"):
        found = answers(points)
    return environment.get_template(template).render(
        title=result.rig.name or result.rig.id,
        about=(
            f"{counted(len(result.points), 'point')}, {BASES[result.selection.basis]}"
            f"{f', of which {left_out} left out' * bool(left_out)}. Reduced by the {result.method} "
            f"method: {'; '.join(knowledge.exchanger_facts(result))}."
        ),
        answers=found,
        no_correlation="" if any(laws_of(result)) else knowledge.why_no_correlation(result),
        warnings=[each for each in result.warnings if each not in unlocking],
        unlocking=unlocking,
        **more,
    )


def _shown(value: Any) -> Any:
    if isinstance(value, str) and not isinstance(value, Markup):
        return visible(value, keep="\n\t")
    return value


def _inline(svg: str) -> Markup:
    """Labels cannot match, as matplotlib has escaped their angle brackets."""
    return Markup(_UNSHAREABLE.sub("", svg[svg.index("<svg") :]))
