"""The weighed condensate and the no-heat check, from the operator to the analysis."""

import pytest

from coilrig import CoilrigError, analyze
from coilrig.acquire.runfile.weighing import Weighing
from coilrig.live.campaign.view import campaign_points, campaign_summary
from coilrig.live.terminal.dialogue import Dialogue
from tests.host.analysis.biased import WEIGHED
from tests.host.analysis.campaigns import water
from tests.host.live.bench import PLAN, small_rig

CHECKED = ('dwell = "10 min"', 'dwell = "10 min"\nno_heat = "3 min"')


def idle(bench, count, apart=0.25, **more):
    """The coolant runs through unheated, and its outlet reads `apart` high."""
    step, bench.plant.step = bench.plant.step, lambda: unheated(step())

    def unheated(state):
        return {**state, "t_annulus_out": state["t_annulus_in"]}

    bench.run(1, count, offsets={"t_annulus_out": apart, **more})
    bench.plant.step = step


@pytest.mark.parametrize(
    "text",
    ["250 g in 125 s", "0,25 kg/125s", "250g 2:05", "250 g, 125 s", " 250 G over 2:05.0 "],
)
def test_a_weighing_is_typed_as_people_write_it(text):
    found = Weighing.typed(text)
    assert (found.amount.default, found.seconds) == pytest.approx((0.25, 125))


@pytest.mark.parametrize(
    "text",
    ["", "250", "250 g", "250 g in 120", "250 in 120 s", "0 g in 9 s", "9 g in 0:00", "2 K 9 s"],
)
def test_a_weighing_that_would_need_a_guess_is_refused(text):
    with pytest.raises(CoilrigError, match="250 g in 120 s"):
        Weighing.typed(text)


def test_the_guide_asks_for_the_condensate_and_the_analysis_gets_it(make_bench):
    bench = make_bench(small_rig(plan=PLAN + WEIGHED))
    bench.act("start")
    bench.run(1, 60)
    assert bench.prompt.endswith("; collect and time the condensate")
    assert bench.act("weigh", text="80 g in 2:00") == "condensate of point 1: 80 g in 120 s"
    assert "condensate" not in bench.prompt
    bench.run(1, 36)
    bench.run(2)
    assert bench.prompt.startswith("enter the condensate of point 2; set 6.5 L/min")
    bench.act("weigh", text="70 mL in 100 s")
    bench.run(3)
    bench.act("weigh", text="1 g in 100 s")
    bench.act("redo", point=3)
    bench.run(3)
    bench.restart_host()
    notes = [each["note"] for each in campaign_points(bench.guide, {})[:4]]
    assert notes == ["condensate 80 g in 120 s", "condensate 70 mL in 100 s", "not weighed", ""]
    first, second, third = analyze(None, bench.path)["points"]
    assert first["flow_tube"] == pytest.approx(0.08 / 120)
    assert second["flow_tube"] == pytest.approx(7e-7 * water(second["t_tube_out"]).rho, rel=1e-4)
    assert third["flow_tube"] is None


def test_a_campaign_starts_with_the_no_heat_check(make_bench):
    bench = make_bench(small_rig(CHECKED))
    bench.act("start")
    bench.run(1)
    assert "shut off the heat" in bench.prompt
    assert bench.taken == {}
    idle(bench, 30, flow_annulus=-4.2)
    assert "there is no annulus flow" in bench.prompt
    idle(bench, 22)
    assert bench.told[-1] == "no-heat check taken; turn the heat on"
    bench.run(1)
    found = analyze(None, bench.path, reconcile=True)
    (check,) = found["reconciliation"]["no_heat"]
    assert len(found["points"]) == 1
    assert "no-heat" in found["reconciliation"]["redundancy"]
    apart = check["means"]["t_annulus_out"] - check["means"]["t_annulus_in"]
    assert apart == pytest.approx(0.25, abs=0.03)


def test_the_check_can_be_skipped_or_asked_for_and_accepted(make_bench):
    bench = make_bench(small_rig(CHECKED))
    bench.act("start")
    assert bench.act("skip") == "no-heat check skipped"
    bench.run(1)
    bench.act("check")
    with pytest.raises(CoilrigError, match="new samples"):
        bench.act("accept")
    idle(bench, 5)
    bench.act("accept")
    checked = bench.follower.ledger.checked
    assert (list(bench.taken), checked.last - checked.first) == ([1], 4)


def test_the_terminal_has_keys_for_both(guided):
    guided.run(1)
    done, state = [], {"has_plan": True, "channels": [], "campaign": campaign_summary(guided.guide)}
    dialogue = Dialogue(lambda action: done.append(action.model_dump(exclude_defaults=True)), None)
    dialogue.press("w\r5 g in 9 s\rw3\r6 g in 9 s\rwx\rw\r\rh", state)
    assert done == [
        {"name": "weigh", "point": 1, "text": "5 g in 9 s"},
        {"name": "weigh", "point": 3, "text": "6 g in 9 s"},
        {"name": "check"},
    ]
