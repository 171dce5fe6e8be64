"""`record` and `demo --web` as an operator runs them."""

import json
import os
import select
import signal
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from coilrig.emulator.device import EmulatedDevice
from tests.host.live.bench import small_rig, wait_for

pytestmark = [pytest.mark.extended, pytest.mark.usefixtures("real_micropython")]

RUN = "--rig", "rig.toml", "--out", "run.db"


@pytest.fixture
def device(tmp_path):
    (tmp_path / "rig.toml").write_text(small_rig().text, encoding="utf-8")
    emulated = EmulatedDevice(small_rig(), rate=40, tcp=0)
    emulated.plant.visit([0])
    with emulated:
        yield emulated


def line_with(words, stream):
    return next(line for line in stream if words in line).strip()


def test_a_campaign_resumes_and_off_a_terminal_prints_only_notes(device, spawn):
    for number, options in ((1, ["--campaign"]), (2, [])):
        device.plant.visit([number - 1])
        recording = spawn("record", device.source, *RUN, *options)
        first = line_with("guided campaign", recording.stderr)
        assert line_with("of 6", recording.stderr) == f"point {number} of 6 taken"
        recording.send_signal(signal.SIGINT)
        out, _ = recording.communicate(timeout=120)
        assert recording.returncode == 0
        tally, closing = out.splitlines()
        assert tally == f"Campaign: {number} of 6 taken."
        assert closing.startswith("Recorded ")
    assert first == "guided campaign resumed: 1 of 6 taken"


def test_the_terminal_view_takes_keys_and_gives_the_terminal_back(device, tmp_path):
    termios = pytest.importorskip("termios")
    ours, theirs = os.openpty()
    settings, seen = termios.tcgetattr(theirs), bytearray()

    def shows(words):
        while select.select([ours], [], [], 0)[0]:
            seen.extend(os.read(ours, 65536))
        return words.encode() in seen

    with subprocess.Popen(
        [sys.executable, "-m", "coilrig", "record", device.source, *RUN],
        cwd=tmp_path,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "80", "LINES": "24"},
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
    ) as recording:
        try:
            for words, keys in (
                ("c campaign", b"c"),
                ("point 1 of 6 taken", b"\x1b[An[b]$5[/b]\r"),
                ("note on point 2: [b]$5[/b]", b"qy\r"),
                ("Recorded ", b""),
            ):
                wait_for(lambda words=words: shows(words))
                os.write(ours, keys)
            assert recording.wait(60) == 0
        finally:
            recording.kill()
    assert termios.tcgetattr(theirs) == settings
    assert seen.rindex(b"\x1b[?1049l") < seen.index(b"Recorded ")  # the window is given back
    os.close(ours)
    os.close(theirs)


def test_a_rig_file_without_a_plan_cannot_be_guided(cli, tmp_path):
    (tmp_path / "rig.toml").write_text(small_rig().text.partition("[campaign]")[0])
    assert "[campaign.settings]" in cli("record", "loop://", *RUN, "--campaign", ok=False).stderr
    assert not (tmp_path / "run.db").exists()


def test_the_demo_serves_its_campaign(spawn, tmp_path):
    (tmp_path / "rig.toml").write_text(small_rig().text, encoding="utf-8")
    demo = spawn("demo", "--rig", "rig.toml", "--web-port", 0, "--rate", 60, "--json")
    address = urlsplit(line_with("Live page", demo.stderr).split()[-1])

    def state():
        connection = HTTPConnection(address.netloc, timeout=60)
        connection.request("GET", "/state")
        with connection.getresponse() as response:
            return json.load(response)

    ended = wait_for(lambda: (now := state())["ended"] and now)
    assert ended["prompt"]["text"] == "campaign complete: 6 of 6 taken"
    outcome = json.loads(demo.communicate(timeout=240)[0])
    assert (outcome["points"], outcome["nu_error"] < 0.03) == (6, True)
