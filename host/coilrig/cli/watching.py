"""The operator's side of `record` and `demo --web`: notes, the terminal view and the page."""

import os
import sys
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from coilrig.acquire.recorder import Recorder
from coilrig.acquire.runfile.taken import is_guided
from coilrig.cli.output import console, say, warn
from coilrig.live.notes import Lookout, Note, Notes


@dataclass(frozen=True)
class Web:
    host: str
    port: int | None


def web_of(asked: bool, host: str | None, port: int | None) -> Web | None:
    if not asked and host is None and port is None:
        return None
    return Web("127.0.0.1" if host is None else host, port)


@contextmanager
def watching(recorder: Recorder, *, web: Web | None, campaign: bool) -> Iterator[None]:
    """Enter it around `recorder.run`. With nobody to watch, it costs no more than the notes."""
    screen = console()
    on_terminal = sys.stdout.isatty() and not screen.is_dumb_terminal
    notes = _notes_of(recorder)
    if not (web or campaign or on_terminal or is_guided(recorder.path)):
        notes.echo = _print
        yield
        return
    from coilrig.live.session import Session
    from coilrig.live.terminal.loop import terminal_view
    from coilrig.live.web.server import LivePage

    with ExitStack() as stack:
        if on_terminal and sys.stderr.isatty():  # the view has the window until the end
            stack.callback(_print_warnings, notes)
        else:
            notes.echo = _print
        session, url = Session(recorder, notes, campaign=campaign), ""
        if web:
            page = stack.enter_context(LivePage(session, web.host, web.port))
            say(f"Live page: {(url := page.url)}")
            if not page.loopback:
                notes.warn(
                    "anyone on this network can see the page, and it is not encrypted; "
                    "changes need the whole address"
                )
        stack.enter_context(session)
        if on_terminal:
            stack.enter_context(terminal_view(session, screen, url))
        yield
    if tally := session.tally():
        say(f"Campaign: {tally}.")


@contextmanager
def showing_demo(recorder: Recorder, web: Web, until_the_end: ExitStack) -> Iterator[None]:
    """The emulator is the operator. The page outlasts the recording, to show its last state."""
    from coilrig.live.session import Session
    from coilrig.live.web.server import LivePage

    guided = recorder.rig.campaign is not None
    session = Session(recorder, _notes_of(recorder), campaign=guided, from_boot=True)
    page = until_the_end.enter_context(LivePage(session, web.host, web.port))
    say(f"Live page: {page.url}", stderr=True)
    if recorder.rig.correlation is None:
        session.notes.tell("the demo starts with a poor correlation, so expect an alarm on U")
    # Without a desktop, the browser would be a text one that takes over the terminal.
    desktop = sys.platform in ("win32", "darwin") or {"DISPLAY", "WAYLAND_DISPLAY"} & {*os.environ}
    if desktop and sys.stderr.isatty():
        threading.Thread(target=webbrowser.open, args=(page.url,), daemon=True).start()
    with session:
        yield


def _notes_of(recorder: Recorder) -> Notes:
    notes = Notes()
    lookout = Lookout(recorder.rig, notes)
    recorder.on_note = notes.warn
    recorder.on_samples = lambda _: lookout.see(recorder.latest)
    return notes


def _print_warnings(notes: Notes) -> None:
    for note in notes.latest():
        if note.level == "warning":
            warn(f"{note.time} {note.text}")


def _print(note: Note) -> None:
    if note.level == "warning":
        warn(note.text)
    else:
        say(note.text, stderr=True)
