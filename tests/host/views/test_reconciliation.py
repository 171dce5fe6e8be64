import re

from coilrig import analyze
from coilrig.rig.loader import parse_rig
from coilrig.views.reconciliation import bias_rows, summary_lines
from tests.host.analysis import campaigns
from tests.host.analysis.biased import WEIGHED, read, rig, weighed


def record(rig_, table, **options):
    return analyze(rig_, table, **options).result.reconciliation


def test_an_ordinary_analysis_has_one_line():
    (line,) = summary_lines(record(rig(), campaigns.condenser()))
    assert re.match(r"--reconcile would narrow alpha_tube from ± 3\d % to ± 2\d %; .* weigh", line)
    (line,) = summary_lines(record(rig(), campaigns.CHECK_POINT))
    assert "gains nothing" in line
    (line,) = summary_lines(record(rig(), campaigns.condenser(t_steam=60.0)))
    assert "superheat" in line


def test_each_figure_says_what_it_rests_on_and_each_bias_has_its_limit():
    found = record(rig(WEIGHED), read(weighed(), {"p_tube": 0.4}), reconcile=True)
    first, balance, joint, *_ = summary_lines(found)
    assert "taken as exact" in first
    assert "taken as exact" in balance
    assert re.match(r"Joint fit: Nu ± \d\.\d %.* fitted", joint)
    assert ("p_tube", "kPa", "± 0.512", "+0.4", "0.3") in [row[:5] for row in bias_rows(found)]


def test_no_check_of_thermometers_is_advised_where_they_hardly_count():
    assert "--no-heat" in record(rig(WEIGHED), weighed(), reconcile=True).advice
    doubted = rig(WEIGHED).text.replace("[method]", '[method]\nannulus_limit = "25 %"')
    assert record(parse_rig(doubted), weighed(), reconcile=True).advice is None
