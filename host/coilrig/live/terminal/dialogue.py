"""From keys to actions: one key for most, and a typed line for notes, values and numbers."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from coilrig.live.actions import MAX_TEXT, Action

State = dict[str, Any]

_REPLY_S = 10.0


@dataclass
class _Question:
    text: str
    answered: Callable[[str], object]
    typed: str = ""


class Dialogue:
    def __init__(self, act: Callable[[Action], object], quit_: Callable[[], None]) -> None:
        self._act, self._quit = act, quit_
        self._question: _Question | None = None
        self._reply, self._replied = "", 0.0

    @property
    def reply(self) -> str:
        """To the last key, for a few seconds."""
        return self._reply if time.monotonic() - self._replied < _REPLY_S else ""

    @reply.setter
    def reply(self, text: str) -> None:
        self._reply, self._replied = text, time.monotonic()

    def line(self, state: State) -> str:
        """The question being answered, or else the keys."""
        if self._question:
            return f"{self._question.text}: {self._question.typed}█"
        return "  ".join(f"{key} {name}" for key, name in self._keys(state).items())

    def press(self, keys: str, state: State) -> None:
        """`state` is what was on the screen."""
        for key in keys:
            if self._question:
                self._type(self._question, key)
            elif name := self._keys(state).get(key.lower()):
                self.reply = ""
                self._choose(name, state)

    def _keys(self, state: State) -> dict[str, str]:
        keys = {"c": "campaign"} if state["has_plan"] else {}
        if state["campaign"]:
            keys = {"a": "accept", "r": "redo", "s": "skip", "g": "go to", "e": "end guiding"}
            keys |= {"w": "weigh"} if state["campaign"]["weigh"] else {}
            keys |= {"h": "no heat"} if state["campaign"]["can_check"] else {}
        keys["n"] = "note"
        if any(channel["manual"] for channel in state["channels"]):
            keys["v"] = "value"
        return keys | {"q": "quit"}

    def _type(self, question: _Question, key: str) -> None:
        if key in "\r\n\x1b":
            self._question = None
            if key != "\x1b":
                question.answered(question.typed.strip())
        elif key in "\b\x7f":
            question.typed = question.typed[:-1]
        elif key.isprintable() and len(question.typed) < MAX_TEXT:
            question.typed += key

    def _choose(self, name: str, state: State) -> None:
        seen = {key: state["campaign"][key] for key in ("turn", "target") if state["campaign"]}
        if name in ("accept", "skip"):
            self._act(Action.model_validate({"name": name, **seen}))
        elif name == "campaign":
            self._act(Action(name="start"))
        elif name == "no heat":
            self._act(Action(name="check"))
        elif name == "weigh":
            self._ask_weighing(state["campaign"]["weigh"])
        elif name == "redo":
            self._ask_point("redo point", "redo", state["campaign"]["redo"])
        elif name == "go to":
            self._ask_point("go to point", "aim", state["best"] and state["best"]["number"])
        elif name == "note":
            point = seen.get("target")
            self._ask(
                f"note on point {point}" if point else "note",
                lambda text: self._act(Action(name="note", point=point, text=text)),
            )
        elif name == "value":
            self._ask_values([each for each in state["channels"] if each["manual"]])
        elif name == "end guiding":
            question = "analyze will not use the points taken. End guiding"
            self._confirm(question, lambda: self._act(Action(name="stop")))
        else:
            self._confirm("stop recording", self._quit)

    def _ask(self, text: str, answered: Callable[[str], object]) -> None:
        self._question = _Question(text, answered)

    def _confirm(self, what: str, do: Callable[[], object]) -> None:
        self._ask(f"{what}? (y, Enter)", lambda text: text.lower() in ("y", "yes") and do())

    def _ask_point(self, question: str, name: str, usual: int | None) -> None:
        def answered(text: str) -> None:
            if text.isdecimal() or (usual and not text):
                self._act(Action.model_validate({"name": name, "point": int(text or usual or 0)}))
            elif text:
                self.reply = f"{text!r} is not a point's number"

        self._ask(question + f" (Enter: {usual})" * bool(usual), answered)

    def _ask_weighing(self, usual: int) -> None:
        def for_point(number: str) -> None:
            if number and not number.isdecimal():
                self.reply = f"{number!r} is not a point's number"
                return
            point = int(number or usual)
            self._ask(
                f"condensate of point {point} (as 250 g in 120 s)",
                lambda text: text and self._act(Action(name="weigh", point=point, text=text)),
            )

        self._ask(f"weigh point (Enter: {usual})", for_point)

    def _ask_values(self, channels: list[State]) -> None:
        """One after another; an empty answer leaves a value as it is."""
        channel, *rest = channels

        def answered(text: str) -> None:
            if text:
                self._act(Action(name="set", quantity=channel["key"], text=text))
            if rest:
                self._ask_values(rest)

        self._ask(f"{channel['label']} in {channel['unit']}", answered)
