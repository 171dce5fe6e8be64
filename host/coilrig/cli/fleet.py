"""`coilrig record mqtt://host/+`: many rigs at once."""

from collections import defaultdict
from pathlib import Path

from coilrig.acquire.fleet import Fleet
from coilrig.acquire.sources import is_mqtt
from coilrig.acquire.transports.mqtt import EVERY_RIG
from coilrig.cli.interrupts import on_interrupt
from coilrig.cli.output import say, warn
from coilrig.errors import CoilrigError
from coilrig.rig.loader import load_rig
from coilrig.rig.model import Rig
from coilrig.rig.network import parse_mqtt_url


def is_fleet(source: str) -> bool:
    return is_mqtt(source) and parse_mqtt_url(source)[1] == EVERY_RIG


def record_fleet(source: str, rig: str, out: Path, duration: float | None) -> None:
    """It is an error if no rig was recorded, or if one's recording was cut short."""
    if out.is_file():
        raise CoilrigError(
            f"{out} is a file; with many rigs, --out is a folder for their run files"
        )
    broker = parse_mqtt_url(source)[0]
    rigs = load_rig_folder(Path(rig)) if Path(rig).is_dir() else load_rig(rig)
    fleet = Fleet(broker, rigs, out)
    fleet.on_note = warn
    fleet.on_start = lambda rig_id, path: say(f"{rig_id}: recording into {path}", stderr=True)
    say(f"Recording every rig on {broker} into {out}. Ctrl-C stops it.", stderr=True)
    with on_interrupt(fleet.stop):
        fleet.run(duration)
    members = dict(sorted(fleet.members.items()))
    for rig_id, member in members.items():
        recorded = f"{member.recorded:,} samples into {member.path}"
        if member.problem:
            recorded = f"{recorded}, then stopped" if member.measured else "not recorded"
        say(f"{rig_id}: {recorded}" + f" ({member.problem})" * bool(member.problem))
    if not isinstance(rigs, Rig) and (absent := sorted(rigs.keys() - members.keys())):
        warn(f"the broker never heard of {', '.join(absent)}")
    if fleet.ignored:
        warn(f"{fleet.ignored:,} status messages were not a rig's, or were from too many strangers")
    if failed := [rig_id for rig_id, member in members.items() if member.failed]:
        raise CoilrigError(f"the recording of {', '.join(failed)} was cut short; see above")
    if not any(member.measured for member in members.values()):
        cure = "see above" if members else "check the [mqtt] section of their rig files"
        raise CoilrigError(f"no rig was recorded from {broker}; {cure}")


def load_rig_folder(folder: Path) -> dict[str, Rig]:
    """The folder's rig files by id. One that cannot be used is reported and left out."""
    found: dict[str, dict[str, Rig]] = defaultdict(dict)
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() == ".toml" and not path.name.startswith("."):
            try:
                rig = load_rig(path)
                found[rig.id][path.name] = rig
            except (CoilrigError, OSError) as error:
                warn(f"leaving out {error}")
    rigs = {}
    for rig_id, files in found.items():
        if len(files) == 1:
            (rigs[rig_id],) = files.values()
        else:
            warn(f"leaving out {' and '.join(files)}, which share the id {rig_id}; keep one")
    if not rigs:
        raise CoilrigError(f"{folder} holds no usable rig file (*.toml); check --rig")
    return rigs
