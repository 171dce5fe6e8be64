"""The live page in Chromium, over the shipped firmware and an emulated rig."""

import re
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

import coilrig
from coilrig.acquire.background import in_background
from coilrig.acquire.recorder import Recorder
from coilrig.acquire.sources import open_source
from coilrig.emulator.device import EmulatedDevice
from coilrig.live.notes import Notes
from coilrig.live.session import Session
from coilrig.live.web.server import LivePage
from tests.host.live.bench import BY_HAND, Bench, small_rig

expect = pytest.importorskip("playwright.sync_api").expect

pytestmark = [pytest.mark.extended, pytest.mark.timeout(600)]

MARKUP = "<img src=x onerror=alert(1)><b>$x^2$</b> &amp;"
NUMBER = re.compile(r"^\d+$")


@pytest.fixture
def emulated(tmp_path, page):
    """Serve an emulated rig, which stays at its first point until the test moves it."""
    with ExitStack() as stack:

        def serve(rig):
            device = EmulatedDevice(rig, rate=20, tcp=0)
            device.plant.visit([0])
            stack.enter_context(device)
            recorder = Recorder(open_source(device.source), rig, tmp_path / "run.db")
            session = Session(recorder, Notes())
            recorder.on_note = session.notes.warn
            url = stack.enter_context(LivePage(session, port=0)).url
            stack.enter_context(session)
            stack.enter_context(in_background(recorder))
            stack.callback(page.close)  # before its server goes
            page.goto(url, wait_until="commit")
            return device

        yield serve


@pytest.fixture
def still(tmp_path):
    """Serve a run that stands still, with markup for a name."""
    bench = Bench(tmp_path, small_rig(("Helical double-pipe condenser", MARKUP)))
    for point in (1, 2, 3, 4):
        bench.run(point, follow=False)
    session = Session(bench.recorder, Notes())
    with bench.file, session, ExitStack() as serving:
        url = serving.enter_context(LivePage(session, port=0)).url
        yield SimpleNamespace(url=url, bench=bench, stop=serving.close)


def value(page, key):
    return page.locator(f"#values [data-key={key}] b")


@pytest.mark.usefixtures("real_micropython")
def test_a_campaign_through_a_point_a_sensor_fault_and_a_lost_link(emulated, page, tmp_path):
    device = emulated(small_rig())
    prompt, latest, stale = (page.locator(name) for name in ("#prompt", "#latest", "#stale"))
    expect(value(page, "t_sat_c")).to_have_text(re.compile(r"^35\.[12]\d$"))  # IAPWS: 35.23
    page.click("#start")
    expect(latest).to_contain_text("point 1 of 6 taken")
    expect(prompt).to_contain_text("set 5.5 L/min annulus flow")
    expect(page.locator("#wilson .scatterlayer .point")).to_have_count(1)
    expect(page.locator("#best-text")).to_contain_text("point 6 (8.2 kPa, 6.5 L/min)")
    page.fill("#note input", MARKUP)
    page.click("#note button")
    expect(page.locator("#points li").nth(1)).to_contain_text(MARKUP)

    device.rack.daq.open_thermocouple(103)
    expect(prompt).to_have_text("annulus inlet has no reading: open")
    expect(page.locator("#channels [data-key=t_annulus_in] .number")).to_have_text("–")
    expect(value(page, "u_w_m2k")).to_have_text("–")
    device.rack.daq.mend_thermocouple(103)
    expect(value(page, "u_w_m2k")).to_have_text(NUMBER)

    # The whole of the second point passes while the cable is out.
    device.cables.unplugged = True
    expect(stale).to_contain_text("the link is down")
    expect(page.locator("#accept")).to_be_disabled()
    for index in (1, 0):
        device.plant.visit([index])
        while device.plant.progress < 1.1:
            device.check()
            page.wait_for_timeout(100)
    device.cables.unplugged = False
    expect(stale).to_be_hidden()
    expect(latest).to_contain_text("point 2 of 6 taken")
    expect(page.locator("#wilson .scatterlayer .point")).to_have_count(2)

    page.dblclick("#skip")
    expect(latest).to_have_text("point 3 of 6 skipped; 3 to go")
    page.click("#redo")
    expect(latest).to_have_text("point 3 of 6 is to be redone; 4 to go")
    points = coilrig.analyze(None, tmp_path / "run.db")["points"]
    assert [point["window"]["note"] for point in points] == ["", MARKUP]
    assert [point["flow_annulus"] * 60 for point in points] == pytest.approx([4.0, 5.5], 0.01)


@pytest.mark.usefixtures("real_micropython")
def test_a_hand_read_value_reaches_the_device(emulated, page):
    emulated(small_rig(*BY_HAND))
    expect(page.locator("#prompt")).to_contain_text("enter the annulus flow")
    expect(value(page, "q_w")).to_have_text("–")
    field = page.get_by_label("annulus flow in L/min")
    field.fill("plenty")
    field.press("Enter")
    expect(page.locator("#reply")).to_contain_text("needs a number")
    field.fill("4,25")
    field.press("Enter")
    expect(page.locator("#channels [data-key=flow_annulus] .number")).to_have_text("4.250")
    expect(value(page, "q_w")).to_have_text(NUMBER)


def test_a_viewer_on_a_phone_sees_text_as_text_and_learns_when_the_recorder_goes(
    still, page, console_errors
):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(still.url.partition("#")[0], wait_until="commit")
    expect(page.locator("h1")).to_have_text(MARKUP)
    expect(page.locator("#wilson .scatterlayer .point")).to_have_count(4)
    expect(page.locator("#trend-charts .js-plotly-plot")).to_have_count(6)
    expect(value(page, "u_w_m2k")).to_have_text("1234")
    expect(value(page, "u_predicted_w_m2k")).to_have_text("–")
    expect(page.locator("#view-only")).to_be_visible()
    expect(page.locator("#start")).to_be_hidden()
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert still.bench.file.events("campaign") == []
    assert console_errors == []

    still.stop()
    expect(page.locator("#stale")).to_contain_text("no word from the recorder since")
    page.close()
    console_errors[:] = [text for text in console_errors if "net::ERR_" not in text]
