import threading
import time
from concurrent.futures import Future

import pytest

from coilrig.errors import CoilrigError
from coilrig.live import follower
from coilrig.live.actions import Action
from coilrig.live.notes import Lookout, Notes
from coilrig.live.session import Session
from coilrig.rig.loader import parse_rig
from coilrig_core import flags, status
from tests.host.live.bench import BY_HAND, small_rig, wait_for


def texts(entries):
    return {entry["key"]: entry["text"] for entry in entries}


def test_values_are_the_devices_and_a_missing_one_is_no_number(bench):
    bench.alarms = flags.U_LOW
    bench.run(1, 5, faults={"t_annulus_in": status.OPEN})
    with Session(bench.recorder, Notes()) as session:
        wait_for(lambda: session.begun)
        state = session.state()
    assert list(texts(state["values"]).values()) == ["41.50", "2100", "19.25", "1234", "–"]
    channels = texts(state["channels"])
    assert channels["t_annulus_in"] == "–"
    assert float(channels["p_tube"]) == pytest.approx(5.7 - 85.4, abs=0.05)
    assert state["prompt"]["text"] == "annulus inlet has no reading: open"
    assert "thermocouple is broken" in state["cautions"][0]
    assert "below its prediction" in state["alarms"][0]


def test_stale_data_are_said_to_be_and_cannot_be_accepted(bench):
    with Session(bench.recorder, Notes(), campaign=True) as session:
        wait_for(lambda: session.begun)
        assert session.state()["stale"] == "no sample has come yet"
        bench.run(1, 40)
        wait_for(lambda: session.state()["prompt"]["phase"] == "steady")
        assert session.state()["stale"] is None
        bench.run(1, 20, deliver=False)
        assert "older samples" in session.state()["stale"]
        bench.recorder.client.last_heard = time.monotonic() - 6
        assert "silent" in session.state()["stale"]
        bench.recorder.connected = False
        assert "link is down" in session.state()["stale"]
        assert session.state()["link"]["waiting"] is None
        with pytest.raises(CoilrigError, match="nothing was taken: the link is down"):
            session.act(Action(name="accept"))
        bench.run(1, 1)
        bench.recorder.connected = True
        wait_for(lambda: session.state()["prompt"]["text"] == "catching up on 21 samples")
        with pytest.raises(CoilrigError, match="catching up"):
            session.act(Action(name="accept"))
    assert session.state()["stale"] == "the recording has ended"


def test_an_analysis_that_hangs_and_then_fails_holds_up_no_point(bench, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(follower, "insight", lambda *_: release.wait(200) / 0)
    with Session(bench.recorder, Notes(), campaign=True) as session:
        wait_for(lambda: session.begun)
        for point in (1, 2):
            bench.run(point, follow=False)
        wait_for(lambda: session.tally() == "2 of 6 taken")
        release.set()
    assert sum("analysis failed" in note.text for note in session.notes.latest()) == 1


def test_the_last_samples_complete_their_point_as_the_session_ends(bench):
    with Session(bench.recorder, Notes(), campaign=True) as session:
        wait_for(lambda: session.begun)
        bench.run(1, follow=False)
    assert session.tally() == "1 of 6 taken"


def test_a_hand_read_value_is_sent_in_the_channels_unit(make_bench):
    bench, sent = make_bench(small_rig(*BY_HAND)), []

    def submit(command):
        sent.append(command)
        (answer := Future()).set_result({})
        return answer

    def enter(text, quantity="flow_annulus"):
        return session.act(Action(name="set", quantity=quantity, text=text))

    bench.recorder.submit = submit
    session = Session(bench.recorder, Notes())
    for text in ("5.5", " 5,5 ", "330 L/h"):
        assert enter(text) == "annulus flow set to 5.5 L/min"
    refused = {"nan": "a number", "": "a number", "5 kg/s": "volume flow", "55": "outside the"}
    for text, words in (refused | {"1,250": "thousands", "5\nrollback": "not a unit"}).items():
        with pytest.raises(CoilrigError, match=words):
            enter(text)
    with pytest.raises(CoilrigError, match="only a hand-read channel"):
        enter("5", "p_tube")
    assert sent == ["set flow_annulus 5.5"] * 3


def test_a_loose_contact_is_one_note_and_alarms_come_and_go(bench):
    notes = Notes()
    lookout = Lookout(bench.rig, notes)
    for step in range(40):
        bench.alarms = flags.limit_alarm("t_tube_out") * (33 < step < 36)
        fault = status.OPEN * (step < 20 and step % 2)
        bench.run(1, 1, faults={"t_tube_in": fault}, follow=False)
        lookout.see(bench.recorder.latest)
    assert [note.text for note in notes.latest()] == [
        "tube inlet has no reading: open",
        "tube inlet is being read",
        "alarm: tube outlet is past its limit",
        "alarm cleared: tube outlet is past its limit",
    ]


def test_a_plan_that_cannot_be_followed_stops_only_a_guided_recording(bench):
    text = bench.rig.text.replace('"5.7 kPa"', '"-80 kPa gauge"')
    text = text.replace('unit = "kPa gauge"', 'unit = "kPa"').replace(
        "s.p_ambient]", "s.p_annulus]"
    )
    bench.recorder.rig = parse_rig(text)
    with pytest.raises(CoilrigError, match="no p_ambient"):
        Session(bench.recorder, Notes(), campaign=True)
    assert "no p_ambient" in Session(bench.recorder, Notes()).notes.latest()[0].text


def test_a_page_that_asks_before_the_recording_begins_is_answered(bench):
    session = Session(bench.recorder, Notes())
    assert session.state()["stale"] == "no sample has come yet"
    assert session.points() == {"wilson": {}, "plan": []}
    assert session.trend("all")["time"] == []
