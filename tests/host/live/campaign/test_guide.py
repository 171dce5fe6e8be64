import random
import re

import pytest

from coilrig.errors import CoilrigError
from coilrig.live.campaign.plan import Plan
from coilrig_core import status
from tests.host.live.bench import PLAN, STAY, Bench, small_rig


def test_a_point_goes_from_set_through_settling_and_steady_to_taken(guided):
    guided.run(1)
    assert guided.told[-1] == "point 1 of 6 taken"
    assert re.fullmatch(r"set 5.5 L/min annulus flow \(now (3.9|4.0)\d\)", guided.prompt)
    prompts = []
    while 2 not in guided.taken:
        guided.run(2, 2)
        prompts.append(guided.guide.prompt())
    assert list(dict.fromkeys(each.phase for each in prompts)) == ["set", "settling", "steady"]
    assert any(re.fullmatch(r"settling: annulus \w+ drifting .*min", x.text) for x in prompts)
    assert any(re.fullmatch(r"steady, 6:[01]0 of 10:00", each.text) for each in prompts)
    point = guided.taken[2]
    assert point.last - point.first + 1 == 60
    assert point.first > STAY + 10  # three time constants of the plant after the change


def test_the_drift_shown_is_the_true_slope(guided):
    for step in range(40):
        guided.run(1, 1, offsets={"t_annulus_out": 0.02 * step}, follow=False)
    guided.follow()
    assert guided.prompt == "settling: annulus outlet drifting 0.12 K/min"


def test_a_steady_state_off_the_plan_or_already_taken_is_not_taken(guided):
    guided.run(1, 2 * STAY, offsets={"flow_annulus": 0.5})  # mA: 0.47 L/min too much
    assert guided.taken == {}
    assert guided.prompt.startswith("set 4 L/min annulus flow (now 4.4")
    guided.run(1, 3 * STAY)
    assert list(guided.taken) == [1]


def test_the_operator_may_take_the_points_in_any_order(guided):
    guided.run(5, 60)
    assert guided.guide.target().number == 5
    for point in (5, 2):
        guided.run(point)
    assert list(guided.taken) == [5, 2]
    assert guided.guide.target().number == 3
    assert guided.act("aim", point=6) == "point 6 of 6 is next"
    assert re.fullmatch(r"set 8.2 kPa tube pressure \(.*\) and 6.5 L/min .*", guided.prompt)


def test_late_samples_in_any_order_give_the_same_points(make_bench, tmp_path):
    (tmp_path / "late").mkdir()
    prompt, late = make_bench(), Bench(tmp_path / "late")
    for bench, deliver in ((prompt, True), (late, False)):
        bench.act("start")
        bench.run(1, 40)
        for point in (1, 2):
            bench.run(point, deliver=deliver)
        bench.run(3)
    assert late.taken == {}
    backlog = random.Random(1).sample(late.held, len(late.held))
    for start in range(0, len(backlog), 16):
        late.deliver(backlog[start : start + 16])
    late.file.close()
    assert list(late.taken) == [1, 2, 3]
    assert late.taken == prompt.taken


def test_no_point_spans_samples_that_the_device_lost(guided):
    guided.run(1, 50)
    guided.run(1, 40, deliver=False)
    guided.run(1, 40)
    guided.drop(guided.held)
    assert guided.taken == {}
    guided.run(1, 60)
    assert guided.taken[1].first >= 90


def test_a_restart_of_the_host_keeps_the_points_and_the_steady_time(guided):
    guided.run(1)
    guided.act("skip")
    guided.run(3, 70)
    before = guided.prompt, guided.taken
    guided.restart_host()
    assert (guided.prompt, guided.taken) == before
    assert guided.prompt.startswith("steady, ")
    assert guided.guide.tally() == "1 of 6 taken, 1 skipped"


def test_points_outlast_a_change_of_the_plan(guided):
    guided.run(1)
    guided.run(2)
    guided.restart_host(small_rig(plan=PLAN.replace('"4 L/min", ', '"3 L/min", "3.5 L/min", ')))
    assert sorted(guided.taken) == [3, 9]
    assert guided.guide.tally() == "1 of 8 taken, 1 outside the plan"


def test_a_point_lies_within_one_boot_of_the_device(guided):
    guided.run(1, 50)
    guided.restart_device()
    guided.run(1, 50)
    assert guided.taken == {}
    guided.run(1, 40)
    assert guided.taken[1].boot == guided.boot


def test_an_open_thermocouple_holds_the_point_back_but_a_spike_does_not(guided):
    guided.run(1, 40)
    guided.run(1, 1, offsets={"t_tube_out": 30.0})
    guided.run(1, 40)
    assert list(guided.taken) == [1]
    guided.run(2, 2 * STAY, faults={"t_annulus_in": status.OPEN})
    with pytest.raises(CoilrigError, match="every reading"):
        guided.act("accept")
    mended = guided.seq
    guided.run(2)
    assert guided.taken[2].first >= mended


def test_a_sensor_that_the_service_can_do_without_holds_nothing_back(guided):
    guided.run(1, faults={"t_tube_in": status.OPEN})
    assert list(guided.taken) == [1]


def test_accept_takes_what_there_is_and_only_once(guided):
    guided.run(1, 45)
    assert guided.act("accept") == "point 1 of 6 taken from 5:10"
    with pytest.raises(CoilrigError, match="new samples"):
        guided.act("accept")
    guided.run(1, 10)
    with pytest.raises(CoilrigError, match="at point 1, which is done"):
        guided.act("accept")
    guided.run(2, 10)
    assert guided.act("accept") == "point 2 of 6 taken from 3:20, before it was steady"


def test_redo_drops_the_point_and_uses_only_new_samples(guided):
    guided.run(1, 2 * STAY)
    assert guided.act("redo", point=1) == "point 1 of 6 is to be redone"
    assert (guided.taken, guided.prompt) == ({}, "steady, 0:00 of 10:00")
    guided.run(1, 70)
    assert guided.taken[1].first == 2 * STAY


def test_a_click_on_an_old_state_does_nothing(guided):
    seen = {"turn": guided.follower.ledger.turn, "target": 1}
    guided.act("skip", **seen)
    with pytest.raises(CoilrigError, match="moved on"):
        guided.act("skip", **seen)
    assert guided.guide.tally() == "0 of 6 taken, 1 skipped"


def test_after_the_plan_further_points_can_be_accepted(guided):
    for _ in range(6):
        guided.act("skip")
    guided.run(1)
    assert guided.prompt == "campaign complete: 0 of 6 taken, 6 skipped"
    assert guided.act("accept") == "point 7, outside the plan, taken from 10:00"
    guided.act("redo", point=7)
    assert guided.taken == {}


@pytest.mark.parametrize(
    ("name", "more", "words"),
    [
        ("start", {}, "already running"),
        ("redo", {"point": 2}, "not been taken"),
        ("redo", {"point": 7}, "from 1 to 6"),
        ("aim", {"point": 0}, "from 1 to 6"),
        ("accept", {}, "new samples"),
        ("note", {"text": " \n"}, "empty"),
    ],
)
def test_what_cannot_be_done_is_refused_in_words(guided, name, more, words):
    with pytest.raises(CoilrigError, match=words):
        guided.act(name, **more)


def test_a_setting_that_nothing_measures_waits_for_the_operator(make_bench):
    bench = make_bench(small_rig(plan='[campaign.settings]\nq_generator = ["1 kW", "2 kW"]\n'))
    bench.act("start")
    bench.run(1, 2 * STAY)
    assert bench.taken == {}
    assert bench.prompt == "steady, 10:00 of 10:00; accept once 1 kW generator duty has held"


def test_settings_are_compared_in_their_own_units():
    plan = '[campaign.settings]\np_tube = ["-0.8 bar gauge"]\nt_annulus_in = ["68 degF"]\n'
    plan = Plan(small_rig(('p_tube = "0.25 kPa"', 'p_tube = "10 %"'), plan=plan))
    means = {"p_ambient": 85.0, "p_tube": 5.4, "t_annulus_in": 20.9}
    assert plan.at(means) == plan.conditions
    assert plan.at(means | {"p_tube": 5.6}) == []
    instruction = plan.instruction(plan.conditions[0], means | {"t_annulus_in": 25.0})
    assert instruction == "set 68 °F annulus inlet (now 77.0)"


def test_a_tolerance_of_nothing_is_refused():
    with pytest.raises(CoilrigError, match=r"tolerance\.p_tube.*more than zero"):
        small_rig(('p_tube = "0.25 kPa"', 'p_tube = "0 kPa"'))
