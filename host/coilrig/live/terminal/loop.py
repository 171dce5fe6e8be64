"""Showing a session in the terminal, and taking its keys."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live

from coilrig.errors import CoilrigError
from coilrig.live.actions import Action
from coilrig.live.session import Session
from coilrig.live.terminal.dialogue import Dialogue
from coilrig.live.terminal.keys import keyboard
from coilrig.live.terminal.screen import draw

_REFRESH_S = 0.4


@contextmanager
def terminal_view(session: Session, console: Console, url: str = "") -> Iterator[None]:
    """The view takes the window once a device has answered, and gives it back at the end."""
    closing = threading.Event()

    def run() -> None:
        while not session.begun:
            if closing.wait(0.05):
                return
        try:
            _show(session, console, url, closing)
        except Exception as error:  # the recording matters more than its view
            session.notes.warn(problem := f"the terminal view has stopped ({error!r})")
            console.print(f"{problem}; the recording goes on until Ctrl-C")

    thread = threading.Thread(target=run, name="terminal view", daemon=True)
    thread.start()
    try:
        yield
    finally:
        closing.set()
        thread.join()


def _show(session: Session, console: Console, url: str, closing: threading.Event) -> None:
    def act(action: Action) -> None:
        try:
            dialogue.reply = session.act(action)
        except CoilrigError as error:
            dialogue.reply = str(error)

    with (
        ThreadPoolExecutor(1) as actor,  # a device may take seconds to answer
        keyboard() as read_keys,
        Live(
            console=console,
            screen=not console.legacy_windows,
            auto_refresh=False,
            redirect_stderr=False,
        ) as live,
    ):
        dialogue = Dialogue(lambda action: actor.submit(act, action), session.recorder.stop)
        while not closing.is_set():
            state = session.state()
            keys = dialogue.line(state) if read_keys else "Ctrl-C stops"
            live.update(draw(state, console, url, dialogue.reply, keys), refresh=True)
            if read_keys:
                dialogue.press(read_keys(_REFRESH_S), state)
            else:
                closing.wait(_REFRESH_S)
