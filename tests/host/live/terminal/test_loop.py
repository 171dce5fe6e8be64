import io

import pytest
from rich.cells import cell_len
from rich.console import Console

from coilrig.live.actions import Action
from coilrig.live.notes import Notes
from coilrig.live.session import Session
from coilrig.live.terminal.dialogue import Dialogue
from coilrig.live.terminal.keys import windows_keys
from coilrig.live.terminal.screen import draw
from coilrig_core import flags
from tests.host.live.bench import BY_HAND, Bench, small_rig, wait_for

NAME = "[red]$x^2$[/red] :smile:"


@pytest.fixture(scope="module")
def state(tmp_path_factory):
    rig = small_rig(("Helical double-pipe condenser", NAME + r"\u001b[2J"), *BY_HAND)
    bench = Bench(tmp_path_factory.mktemp("terminal"), rig)
    bench.act("start")
    bench.alarms = flags.U_LOW
    for point in (1, 2, 3, 4):
        bench.run(point)
    bench.run(5, 70)
    with bench.file, Session(bench.recorder, Notes()) as session:
        wait_for(lambda: session.state()["constants"])
        session.act(Action(name="note", text="[bold]hot[/bold] \x1b]0;title\x07"))
        bench.run(5, 1)
        return session.state()


def shown(state, width, height):
    console = Console(file=io.StringIO(), width=width, height=height)
    console.print(draw(state, console, "", "", "q quit"))
    return console.file.getvalue()


@pytest.mark.parametrize(("width", "height"), [(120, 40), (80, 24), (40, 24), (60, 12)])
def test_the_view_fits_the_window_and_keeps_what_matters_most(state, width, height):
    text = shown(state, width, height)
    lines = text.splitlines()
    assert len(lines) <= height
    assert max(map(cell_len, lines)) <= width
    for words in ("ALARM", "41.50", "1234", "steady, ", "q quit"):
        assert words in text


def test_a_usual_window_has_room_for_every_channel_and_the_link(state):
    text = shown(state, 80, 24)
    for words in (*(each["label"] for each in state["channels"]), "spooled 0", "Nu = a Re^b"):
        assert words in text


def test_users_text_stays_text(state):
    text = shown(state, 120, 40)
    assert NAME + r"\x1b[2J" in text
    assert "[bold]hot[/bold]" in text
    assert "\x1b" not in text


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("a", {"name": "accept", "turn": 5, "target": 5}),
        ("S", {"name": "skip", "turn": 5, "target": 5}),
        ("r\r", {"name": "redo", "point": 4}),
        ("r23\x7f\n", {"name": "redo", "point": 2}),
        ("g\r", {"name": "aim", "point": 6}),
        ("nsay as\r", {"name": "note", "point": 5, "text": "say as"}),
        ("v5,5\r", {"name": "set", "quantity": "flow_annulus", "text": "5,5"}),
        ("ey\r", {"name": "stop"}),
        ("qy\r", "quit"),
        ("nsas\x1b", None),
        ("e\r", None),
        ("qn\r", None),
        ("r²\r", None),
        ("x1\r", None),
    ],
)
def test_keys_become_actions(state, keys, expected):
    done = []
    dialogue = Dialogue(
        lambda action: done.append(action.model_dump(exclude_defaults=True)),
        lambda: done.append("quit"),
    )
    dialogue.press(keys, state)
    assert done == ([expected] if expected else [])
    assert dialogue.line(state).endswith("q quit")


class WindowsConsole:
    """As the C runtime has it: a special key's second half waits where `kbhit` does not look."""

    def __init__(self, *presses):
        self._presses, self._waiting = list(presses), ""

    def kbhit(self):
        return bool(self._presses)

    def getwch(self):
        assert self._waiting or self._presses, "this would block"
        press = self._waiting or self._presses.pop(0)
        self._waiting = press[1:]
        return press[0]

    def ungetwch(self, key):
        if self._waiting:
            raise OSError
        self._waiting = key


def test_windows_arrow_keys_are_dropped_and_a_grave_accent_is_kept():
    read = windows_keys(WindowsConsole("n", "\xe0S", "à", "\x00R", "\r", "à"))
    assert read(0) == "nà\rà"
    assert read(0) == ""
