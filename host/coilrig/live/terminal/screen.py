"""The terminal view of a recording, fitted to the window."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from rich.console import Console
from rich.text import Text

from coilrig.live.wording import MISSING
from coilrig.text import printable

State = dict[str, Any]

_PHASES = {"fault": "bold red", "set": "bold cyan", "settling": "bold yellow"}
_PHASES |= {"steady": "bold green", "done": "bold green", "waiting": "bold"}
_BAR = 20
_NOTES = 8


@dataclass(frozen=True)
class _Block:
    """When the window is too short, blocks of the highest rank are left out first."""

    rank: int
    text: Text


def draw(state: State, console: Console, url: str, reply: str, keys: str) -> Text:
    """`reply` and `keys` are the dialogue's, and are always shown."""
    width, height = console.size
    blocks = [
        *_heading(state, url),
        _gap(),
        *_values(state, width),
        _gap(),
        *_prompt(state),
        *_constants(state),
        _gap(),
        *_channels(state, width),
        _gap(),
        *_notes(state),
        *(_Block(0, _text(x, style)) for x, style in ((reply, "yellow"), (keys, "reverse")) if x),
    ]
    wrapped = [(each.rank, list(each.text.wrap(console, width)) or [Text()]) for each in blocks]
    while sum(len(lines) for _, lines in wrapped) > height and len(wrapped) > 1:
        worst = max(range(len(wrapped)), key=lambda index: wrapped[index][0])
        del wrapped[worst]
    return Text("\n").join(line for _, lines in wrapped for line in lines)


def _text(text: str, style: str = "") -> Text:
    return Text(printable(" ".join(text.splitlines())), style)


def _gap() -> _Block:
    return _Block(7, Text())


def _heading(state: State, url: str) -> Iterator[_Block]:
    link = state["link"]
    names = _text(f"  {link['source']} > {state['run']}", "not bold dim")
    yield _Block(6, _text(state["rig"]["name"], "bold") + names)
    if url:
        yield _Block(4, _text(f"live page: {url}"))
    line = _text("link up", "green") if link["up"] else _text("link DOWN", "bold red")
    for key in ("recorded", "waiting", "spooled", "dropped"):
        count = MISSING if link[key] is None else f"{link[key]:,}"
        line.append(f"  {key} {count}", "bold red" if key == "dropped" and link[key] else "default")
    yield _Block(2, line)
    if state["stale"]:
        yield _Block(1, _text(f"STALE: {state['stale']}", "bold black on yellow"))
    for alarm in state["alarms"]:
        yield _Block(1, _text(f"ALARM: {alarm}", "bold white on red"))
    for caution in state["cautions"]:
        yield _Block(5, _text(caution, "yellow"))


def _values(state: State, width: int) -> Iterator[_Block]:
    values, style = state["values"], "dim" if state["stale"] else "bold"
    sizes = [max(len(x["label"]), 6 + len(x["unit"])) + 2 for x in values]
    if sum(sizes) - 2 > width:
        for x in values:
            number = _text(f"{x['text']:>8}", style)
            yield _Block(2, Text.assemble(f"{x['label']:<12}", number, f" {x['unit']}"))
        return
    labels, numbers = Text(), Text()
    for x, size in zip(values, sizes, strict=True):
        labels.append(x["label"].ljust(size))
        numbers.append(x["text"], style).append(f" {x['unit']}".ljust(size - len(x["text"])))
    for line in (labels, numbers):
        line.rstrip()
    yield _Block(2, Text("\n").join([labels, numbers]))


def _prompt(state: State) -> Iterator[_Block]:
    prompt, campaign = state["prompt"], state["campaign"]
    if campaign and campaign["title"]:
        yield _Block(3, _text(campaign["title"]))
    line = _text(prompt["text"], _PHASES[prompt["phase"]])
    if prompt["fraction"]:
        full = round(_BAR * prompt["fraction"])
        line.append(f"  {'█' * full}{'░' * (_BAR - full)}")
    yield _Block(1, line)
    if campaign and prompt["phase"] != "done":
        yield _Block(4, _text(campaign["progress"]))


def _constants(state: State) -> Iterator[_Block]:
    if state["constants"]:
        known = ", ".join(f"{x['name']} {x['text']} ({x['interval']})" for x in state["constants"])
        yield _Block(5, _text(f"Nu = a Re^b Pr^c from {state['points']} points, at 95 %: {known}"))
    elif state["points"] and not state["campaign"]:
        yield _Block(5, _text(f"steady points so far: {state['points']}"))
    for remark in state["remarks"]:
        yield _Block(5 if "not physical" in remark else 8, _text(remark, "dim"))
    if state["best"]:
        yield _Block(5, _text(state["best"]["text"], "cyan"))


def _channels(state: State, width: int) -> Iterator[_Block]:
    channels = state["channels"]
    name, unit = (max(len(x[key]) for x in channels) for key in ("label", "unit"))
    for x in channels:
        sound = x["health"] in ("ok", "")
        line = _text(f"{x['label']:<{name}} {x['text']:>7} {x['unit']:<{unit}} ")
        line.append(x["health"], "green" if sound else "bold red")
        if x["movement"] and len(line) + 2 + len(x["movement"]) <= width:
            line.append(f"  {x['movement']}", "yellow" if x["moving"] else "dim")
        if state["stale"]:
            line.stylize("dim")
        yield _Block(3 if sound else 2, line)


def _notes(state: State) -> Iterator[_Block]:
    notes = state["notes"][-_NOTES:]
    for index, note in enumerate(notes):
        style = "yellow" if note["level"] == "warning" else "dim"
        newest = index == len(notes) - 1
        yield _Block(6 if newest else 9, _text(f"{note['time']} {note['text']}", style))
