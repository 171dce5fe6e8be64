"""What the summary says of each kind of exchanger."""

import io
import re

import pytest
from rich.console import Console

import coilrig
from coilrig.rig.loader import parse_rig, preset_text
from coilrig.views.summary import print_summary
from tests.cases.test_exchangers import files, rig
from tests.host.views.report.shapes import EXCHANGERS, SHAPES, THESIS, condenser


def summary(analysis):
    console = Console(file=io.StringIO(), width=400)
    print_summary(analysis, console)
    return console.file.getvalue()


def column(text, header):
    head, _rule, *rows = (line.split() for line in text.partition("\n\n")[0].splitlines()[3:])
    return [float(row[head.index(header) - len(head)]) for row in rows]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", EXCHANGERS)
def test_every_exchanger_has_a_summary_that_claims_no_uncertainty_without_limits(case):
    analysis = EXCHANGERS[case]()
    text = summary(analysis)
    assert not re.search(r"\b(nan|inf|None)\b|± ?[\d<]", text)
    assert "The uncertainty is unknown" in text
    assert all(entry["message"] in text for entry in analysis.result.warnings)


def test_without_an_area_it_gives_ua_and_says_what_would_give_u():
    text = summary(EXCHANGERS["no-geometry"]())
    assert column(text, "UA") == pytest.approx([90, 105, 120, 130], rel=2e-3)
    assert "geometry.area" in text.partition("What is missing")[2]
    assert "alpha" not in text


def test_a_file_for_each_point_is_named():
    assert re.search(r"^3 run3\.csv ", summary(EXCHANGERS["file-per-point"]()), re.M)


def test_some_limits_are_not_passed_off_as_all():
    limit = '[channels.t_tube_in]\nunit = "degC"\nlimit = "0.5 K"\n[geometry]'
    text = summary(coilrig.analyze(rig("area-only", ("[geometry]", limit)), files("area-only")))
    assert re.search(r"U is typically ± .*too small, as no limit is stated for t_tube_out", text)


def test_the_scatter_of_a_log_does_not_pass_for_its_uncertainty():
    lines = preset_text("helical-condenser").splitlines()
    bare = parse_rig("\n".join(line for line in lines if not line.startswith("limit =")))
    analysis = coilrig.analyze(bare, SHAPES["condenser-log"]().measurements)
    assert [entry.source for entry in analysis.result.uncertainty.sources] == ["scatter"]
    assert "±" not in summary(analysis)


def test_an_apparent_fit_is_marked_beside_its_equation():
    analysis = condenser()
    for apparent in (True, False):
        analysis.result.correlation.apparent = apparent
        equation = summary(analysis).partition("Energy-balance fit\n")[2].splitlines()[0]
        assert ("(apparent)" in equation) == apparent


def test_reconciling_is_offered_and_then_shown():
    assert "--reconcile would narrow" in summary(SHAPES["redundant"]())
    text = summary(SHAPES["reconciled"]())
    assert "Reconciled by" in text
    first, second = re.findall(r"is\s+typically\s+±\s+([\d.]+)", text)
    assert first == second
    assert re.search(r"^ *p_tube +\S+ +± ", text, re.M)


def test_the_analysis_is_handed_over_before_anything_is_written(tmp_path):
    seen = []
    coilrig.analyze(
        "helical-evaporator",
        THESIS,
        out=tmp_path,
        report=False,
        before_writing=lambda found: seen.append((len(found.result.points), [*tmp_path.iterdir()])),
    )
    assert seen == [(33, [])]


def test_a_marching_result_also_gives_the_fit_for_the_device_and_the_pressure_drop():
    text = summary(SHAPES["marched"]())
    assert "Nu = " in text.partition("Consistent fit, which a device takes\n")[2].splitlines()[0]
    assert "times what its law gives" in text
    assert "Re_eq" in text
