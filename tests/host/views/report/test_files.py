"""The files that a report consists of."""

import hashlib
import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import openpyxl
import pytest

from coilrig.views.figures.point_sets import PointSets
from coilrig.views.report import write_report
from coilrig.views.report.page import render_page
from coilrig.views.report.workbook import write_results_workbook
from tests.host.views.report.shapes import EXCHANGERS, LABELS, RIG_NAME, SHAPES, THESIS, condenser

QUICK = ("condenser-log", "one-point", "all-flagged", "no-geometry", "tube-bundle")
EVERY = SHAPES | EXCHANGERS


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, text):
        if self.lasttag != "style":
            self.texts.append(text)

    def values(self, *names):
        return [value for name, value in self.attributes if name in names]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "shape", [pytest.param(x, marks=() if x in QUICK else pytest.mark.extended) for x in EVERY]
)
def test_every_shape_of_result_gives_a_whole_report(shape, tmp_path):
    analysis = EVERY[shape]()
    write_report(analysis, tmp_path)
    page = Page(tmp_path / "report.html")
    text = " ".join(page.texts)
    assert not re.search(r"\b(nan|inf|None|null)\b", text.partition("Rig file")[0])
    assert all(entry["code"] in text for entry in analysis["warnings"])
    assert (tmp_path / "report.html").stat().st_size < 2e6

    ids = page.values("id")
    assert len(ids) == len(set(ids))
    links = set(page.values("href", "src", "xlink:href")) - {"data:,"}
    files = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.*")}
    assert {link for link in links if link[0] != "#"} == files - {"report.html"}
    assert {link[1:] for link in links if link[0] == "#"} <= set(ids)
    for svg in tmp_path.glob("figures/*.svg"):
        assert ElementTree.parse(svg).getroot().tag.endswith("svg")
        assert svg.with_suffix(".pdf").read_bytes().startswith(b"%PDF")

    book = openpyxl.load_workbook(tmp_path / "results.xlsx", read_only=True)
    header, *rows = book["points"].values
    book.close()
    column = header.index("alpha_tube_w_m2k")
    for row, point in zip(rows, analysis["points"], strict=True):
        alpha = point["alpha_tube_w_m2k"]
        assert row[column] == (alpha and pytest.approx(alpha, rel=1e-14))


@pytest.mark.extended
def test_labels_stay_text_in_the_page_and_the_workbook(tmp_path):
    write_report(SHAPES["labels"](), tmp_path)
    page = Page(tmp_path / "report.html")
    assert not {"script", "img"} & page.tags
    assert {RIG_NAME, *LABELS[:3]} <= set(page.texts)
    assert not re.search("[\x00-\x08\x0b-\x1f\u202e]", "".join(page.texts))
    assert f'name = "{RIG_NAME}"  # </pre><b>' in "".join(page.texts)
    points = openpyxl.load_workbook(tmp_path / "results.xlsx")["points"]
    assert [(cell.value, cell.data_type) for cell in points[2][1:3]] == [
        (LABELS[0], "s"),
        ("=1+1", "s"),
    ]


def test_the_command_writes_the_report_and_says_what_it_was_made_from(cli, tmp_path):
    done = cli(
        "analyze", THESIS, "--rig", "helical-evaporator", "--exclude", "3", "--out", "out", "--json"
    )
    assert json.loads(done.stdout)["format"] == 1
    assert "report.html" in done.stderr
    text = " ".join(Page(tmp_path / "out" / "report.html").texts)
    assert "These points do not establish a correlation." in text
    assert "Option excluded [3]" in text
    assert 'id = "helical-evaporator"' in text
    digest = hashlib.sha256(THESIS.read_bytes()).hexdigest()
    assert digest in text
    book = openpyxl.load_workbook(tmp_path / "out" / "results.xlsx")
    assert ("SHA-256", digest) in book["about"].values
    assert {path.stem for path in (tmp_path / "out").glob("*.csv")} < set(book.sheetnames)
    assert (tmp_path / "out" / "figures" / "correlation.pdf").exists()


def test_the_workbook_gives_the_profile_in_metres_and_no_uncertainty_without_limits(tmp_path):
    write_results_workbook(PointSets(EXCHANGERS["file-per-point"]()), tmp_path / "results.xlsx")
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    profile, budget = (
        {column[0]: column[1:] for column in zip(*book[name].values, strict=True)}
        for name in ("profile", "uncertainty")
    )
    assert profile["position_m"][-1] == pytest.approx(3.0)
    assert set(budget["expanded"]) == {"unknown"}


def test_an_apparent_fit_is_marked_beside_its_equation():
    analysis = condenser()
    for apparent in (True, False):
        analysis.result.correlation.apparent = apparent
        equation = re.search('class="equation">(.*)', render_page(PointSets(analysis), [], {}))[1]
        assert ("<mark>apparent</mark>" in equation) == apparent
