import re
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from coilrig.views.figures import drawing, fonts, second_process
from coilrig.views.figures.chart import Axis, Chart, Panel, Trace
from coilrig.views.figures.drawing import draw
from coilrig.views.figures.second_process import drawing_ahead, start_drawing
from coilrig.views.figures.style import REFERENCES, SERIES
from tests.host.views.report.shapes import LABELS

SVG = "{http://www.w3.org/2000/svg}"


def chart(labels=("one",), y=(10.0, 20.0, 40.0)):
    traces = [Trace([1, 2, 3], y, s, name) for name, s in zip(labels, SERIES, strict=False)]
    return Chart("test", "", Axis("Flow, g/s"), [Panel(Axis("α, W/(m² K)"), traces)])


def texts(svg):
    return {node.text: node for node in ElementTree.fromstring(svg).iter(f"{SVG}text")}


def test_markers_stand_beside_the_tick_labels_of_their_values():
    svg = draw(chart(y=(10.0, np.nan, 40.0))).svg
    uses = ElementTree.fromstring(svg).iter(f"{SVG}use")
    first, last, _in_key = [use for use in uses if SERIES[0].color in use.get("style")]
    labels = texts(svg)
    for use, below, beside in ((first, "1.0", "10"), (last, "3.0", "40")):
        assert float(use.get("x")) == pytest.approx(float(labels[below].get("x")), abs=0.01)
        assert 2 < float(labels[beside].get("y")) - float(use.get("y")) < 3.5  # half a digit


def test_labels_stay_text():
    shown = texts(draw(chart(LABELS)).svg)
    assert {*LABELS[:3], r"bell\x07\x1b[31m\nnext\u202e"} <= shown.keys()
    assert any(text.startswith("_冷却水") and "…" in text for text in shown)


def test_the_key_stays_on_the_sheet_and_under_the_panel():
    with drawing._settings(""):
        figure = drawing._sheet(chart([*LABELS, "W" * 500]))
        key, panel = figure.legends[0].get_window_extent(), figure.axes[0].get_tightbbox()
    assert 0 <= key.x0 < key.x1 <= figure.bbox.x1
    assert 0 <= key.y0 < key.y1 < panel.y0


def test_the_pdf_is_one_column_wide_with_an_embedded_truetype_font():
    pdf = draw(chart()).pdf
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) / 72 * 25.4 == pytest.approx(90)


def test_the_users_settings_neither_count_nor_change():
    plain = draw(chart())
    theirs = {"text.usetex": True, "figure.facecolor": "red", "font.weight": "bold"}
    with matplotlib.rc_context(theirs):
        assert draw(chart()) == plain
        assert matplotlib.rcParams["text.usetex"]


def test_styles_differ_without_their_colours():
    assert len({style.marker for style in SERIES}) == len(SERIES)
    assert len({style.dashes for style in REFERENCES}) == len(REFERENCES)


@pytest.fixture
def font_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(fonts, "user_cache_path", lambda _: tmp_path / "cache")
    fonts._small_font.cache_clear()
    yield tmp_path / "cache"
    fonts._small_font.cache_clear()


def test_a_damaged_font_cache_is_made_again(font_cache):
    path = fonts._small_font()
    assert path.parent == font_cache
    path.write_bytes(b"not a font")
    fonts._small_font.cache_clear()
    assert b"/FontFile2" in draw(chart()).pdf
    assert path.stat().st_size > 10_000


def test_figures_need_no_cache(font_cache):
    font_cache.write_text("a file where the folder would be")
    assert b"/FontFile2" in draw(chart()).pdf


def test_a_second_process_draws_the_same_bytes(monkeypatch):
    monkeypatch.setattr(second_process.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(second_process, "_draw_all", lambda _: pytest.fail("drawn here"))
    with drawing_ahead():
        assert start_drawing([chart()])() == [draw(chart())]


@pytest.mark.parametrize("fault", ["no interpreter", "dies"])
def test_without_the_second_process_the_first_draws(monkeypatch, tmp_path, fault):
    monkeypatch.setattr(second_process.os, "cpu_count", lambda: 2)
    if fault == "no interpreter":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with drawing_ahead():
        if fault == "dies":
            second_process._waiting.get().kill()
        assert start_drawing([chart()])() == [draw(chart())]


def test_an_unused_second_process_ends_with_its_block(monkeypatch):
    monkeypatch.setattr(second_process.os, "cpu_count", lambda: 2)
    with drawing_ahead():
        process = second_process._waiting.get()
    assert process.poll() is not None
