"""What an operator can ask for, from the keyboard or the page."""

import re
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from coilrig.acquire.recorder import Recorder
from coilrig.acquire.runfile.taken import Position
from coilrig.errors import CoilrigError
from coilrig.live.follower import Follower
from coilrig.live.readout import hand_read
from coilrig.live.wording import label, unit_text
from coilrig.rig.units import parse_amount

MAX_TEXT = 500
_REPLY_PATIENCE_S = 20.0


class Action(BaseModel):
    """`turn` and `target` are the campaign's as the operator saw it, where that may be old."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)

    name: Literal["start", "stop", "accept", "skip", "redo", "aim", "check", "weigh", "note", "set"]
    point: int | None = None
    quantity: str = ""
    text: str = Field(default="", max_length=MAX_TEXT)
    turn: int | None = None
    target: int | None = None


def decide(follower: Follower, action: Action, now: Position) -> str:
    guide = follower.guide
    if guide is None:
        raise CoilrigError("the rig file has no [campaign] that can be followed")
    if follower.ledger.guided == (action.name == "start"):
        state = "already running" if follower.ledger.guided else "not running; start it first"
        raise CoilrigError(f"the guided campaign is {state}")
    target = guide.target()
    same_target = action.name not in ("accept", "skip") or action.target == (
        target and target.number
    )
    if action.turn is not None and not (action.turn == follower.ledger.turn and same_target):
        raise CoilrigError("the campaign has moved on meanwhile, so nothing was done; look again")
    if action.name == "start":
        guide.start(now)
    elif action.name == "stop":
        guide.stop(now)
    elif action.name == "accept":
        guide.accept()
    elif action.name == "skip":
        guide.skip(now)
    elif action.name == "check":
        guide.check(now)
    elif action.name == "weigh":
        guide.weigh(now, action.point, action.text)
    elif action.name == "redo":
        guide.redo(now, action.point or 0)
    else:
        guide.aim(now, action.point or 0)
    return guide.latest


def add_note(follower: Follower, action: Action, now: Position) -> str:
    """On the point named, or else the one in hand, or else the run."""
    text = " ".join(action.text.encode(errors="replace").decode().split())
    if not text:
        raise CoilrigError("the note is empty")
    point, guide = None, follower.active_guide
    if guide:
        point = guide.target() if action.point is None else guide.numbered(action.point)
    where = {"boot": now[0], "seq": now[1], "condition": point and point.key}
    follower.store({"action": "note", **where, "text": text})
    return f"note{f' on point {point.number}' if point else ''}: {text}"


def enter_value(recorder: Recorder, action: Action) -> str:
    """Waits for the device to answer."""
    name, manual = action.quantity, hand_read(recorder.rig)
    if name not in manual:
        raise CoilrigError(f"only a hand-read channel can be set: {', '.join(manual) or 'none is'}")
    channel, text = recorder.rig.channels[name], action.text.strip()
    unit = unit_text(channel.unit)
    if not re.match(r"[-+−]?\.?\d", text):
        raise CoilrigError(f"{label(name)} needs a number, in {unit}")
    bare = re.fullmatch(r"[-+−.,\deE]+", text)
    amount = parse_amount(f"{text} {channel.unit}" if bare else text, channel.unit.dimension)
    if amount.unit.gauge != channel.unit.gauge:
        raise CoilrigError(f"give the {label(name)} in {unit}")
    value = float(f"{channel.unit.from_default(amount.default):.7g}")
    low, high = channel.valid_range or (value, value)
    if not low <= value <= high:
        raise CoilrigError(f"{value:g} is outside the valid {low:g} to {high:g} {unit}")
    if not recorder.connected:
        raise CoilrigError("the link is down; enter it again when it is back")
    try:
        recorder.submit(f"set {name} {value!r}").result(_REPLY_PATIENCE_S)
    except TimeoutError:
        raise CoilrigError("the device has not answered; check the value that it shows") from None
    return f"{label(name)} set to {value:g} {unit}"
