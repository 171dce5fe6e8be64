"""The weighed condensate and the no-heat check, on the live page."""

import pytest

from coilrig.live.notes import Notes
from coilrig.live.session import Session
from coilrig.live.web.server import LivePage
from tests.host.live.bench import Bench

expect = pytest.importorskip("playwright.sync_api").expect

pytestmark = pytest.mark.extended


def test_the_page_takes_a_weighing_and_starts_the_check(tmp_path, page):
    bench = Bench(tmp_path)
    bench.act("start")
    bench.run(1)
    session = Session(bench.recorder, Notes())
    with bench.file, session, LivePage(session, port=0) as served:
        page.goto(served.url, wait_until="commit")
        expect(page.locator("#points")).to_contain_text("taken")
        expect(page.get_by_label("Point weighed")).to_have_value("1")
        page.get_by_label("Condensate and its time").fill("80 g in 2:00")
        page.get_by_role("button", name="Weigh").click()
        expect(page.locator("#points")).to_contain_text("condensate 80 g in 120 s")
        page.get_by_role("button", name="No-heat check").click()
        expect(page.locator("#target")).to_have_text("no-heat check")
        expect(page.locator("#weigh")).to_be_hidden()
        page.close()
