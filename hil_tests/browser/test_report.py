"""The report in a real browser. The `page` fixture fails on console errors and outside requests."""

import re
import shutil

import pytest

from coilrig.views.report import write_report
from tests.host.views.report.shapes import LABELS, RIG_NAME, SHAPES

pytestmark = pytest.mark.extended

# Labels that leave their figure's sheet, or lie on one another.
MISPLACED_LABELS = """() => [...document.querySelectorAll("svg")].flatMap(svg => {
    const sheet = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")].map(t => [t, t.getBoundingClientRect()]);
    const shared = (a, b) => Math.min(
        Math.min(a.right, b.right) - Math.max(a.left, b.left),
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
    return labels.filter(([text, box]) =>
        box.left < sheet.left - 1 || box.right > sheet.right + 1 ||
        box.top < sheet.top - 1 || box.bottom > sheet.bottom + 1 ||
        labels.some(([other, its]) => other !== text && shared(box, its) > 2)
    ).map(([text]) => svg.closest("figure").id + ": " + text.textContent);
})"""
OVERFLOW = "element => element.scrollWidth - element.clientWidth"


def open_alone(page, shape, tmp_path):
    """The page without the files beside it, as when it is sent by mail."""
    write_report(SHAPES[shape](), tmp_path / "all")
    shutil.move(tmp_path / "all" / "report.html", tmp_path)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address := (tmp_path / "report.html").as_uri())
    assert requests == [address]


@pytest.mark.parametrize(
    "shape", ["condenser-log", "evaporator-log", "liquid-log", "thesis-published", "mixed-points"]
)
def test_the_report_reads_on_a_laptop_on_a_phone_and_on_paper(page, shape, tmp_path):
    open_alone(page, shape, tmp_path)
    assert "Nu" in page.locator("#answer").inner_text()
    assert page.locator("#answer .answer").first.bounding_box()["y"] < 200
    assert page.locator("svg").count() == len(list(tmp_path.glob("all/figures/*.pdf"))) > 8
    assert page.evaluate(MISPLACED_LABELS) == []
    for width in (1366, 360):
        page.set_viewport_size({"width": width, "height": 768})
        assert page.locator("html").evaluate(OVERFLOW) == 0

    page.emulate_media(media="print")
    page.set_viewport_size({"width": round(186 / 25.4 * 96), "height": 1000})  # A4, less margins
    assert page.locator("html").evaluate(OVERFLOW) == 0
    assert 4 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 12


@pytest.mark.parametrize("shape", ["ua-only", "marched", "reconciled"])
def test_other_kinds_of_result_keep_their_labels_apart_and_fit_a_phone(page, shape, tmp_path):
    open_alone(page, shape, tmp_path)
    assert page.evaluate(MISPLACED_LABELS) == []
    page.set_viewport_size({"width": 360, "height": 768})
    assert page.locator("html").evaluate(OVERFLOW) == 0


def test_labels_are_shown_and_never_run(page, tmp_path):
    dialogs = []
    page.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))
    open_alone(page, "labels", tmp_path)
    assert page.locator("h1").inner_text() == RIG_NAME
    assert page.title().startswith(RIG_NAME)
    assert set(LABELS[:3]) <= set(page.locator("#figure-wilson text").all_text_contents())
    assert page.locator("script, img").count() == 0
    assert page.evaluate(MISPLACED_LABELS) == []
    page.goto((tmp_path / "all" / "figures" / "wilson.svg").as_uri())
    assert LABELS[0] in page.evaluate("document.documentElement.textContent")
    assert dialogs == []
