"""The device's latest sample and status, worded for the terminal and the page alike."""

from typing import Any

from coilrig.acquire.recorder import Recorder
from coilrig.acquire.status import DeviceStatus
from coilrig.device.doctor.findings import ChannelState
from coilrig.device.doctor.sensors import sensor_findings
from coilrig.live.wording import MISSING, figures, label, unit_text
from coilrig.rig.identity import wired_signals
from coilrig.rig.model import Rig
from coilrig.views.device_status import online_labels
from coilrig_core import flags, status
from coilrig_core.sample import Sample

Entry = dict[str, Any]

_FLAGS = {
    "out-of-table": "a reading is outside the device's property tables",
    "temperature-cross": "the temperatures cross, so there is no LMTD",
    "zone-too-long": "the single-phase zones alone would fill the tube",
    "non-physical-film": "the annulus and the wall alone exceed the measured resistance",
    "out-of-range": "Re is outside the range of a correlation in use",
    "no-duty": "no flow, or heat is going the wrong way",
    "no-bundle": "the device has no tables; `coilrig push SOURCE --rig RIG` sends them",
}


def hand_read(rig: Rig) -> list[str]:
    return [
        name
        for name, channel in rig.channels.items()
        if channel.source and rig.sources[channel.source].driver == "manual"
    ]


def online_values(rig: Rig, sample: Sample | None) -> list[Entry]:
    entries = []
    for key, (name, unit, style) in online_labels(has_area=bool(rig.exchanger.area)).items():
        if key != "t_sat_c" or rig.model.service.changing:
            value = sample.online[key] if sample else None
            text = MISSING if value is None else format(value, style)
            entries.append({"key": key, "label": name, "text": text, "unit": unit})
    return entries


def channels(rig: Rig, sample: Sample | None) -> list[Entry]:
    entries, manual = [], hand_read(rig)
    for name in wired_signals(rig):
        channel, text = rig.channels[name], MISSING
        if sample and (raw := sample.raw.get(name)) is not None:
            value = channel.calibrate(raw)
            text = f"{value:.2f}" if channel.unit.dimension == "temperature" else figures(value, 4)
        entries.append(
            {
                "key": name,
                "label": label(name),
                "text": text,
                "unit": unit_text(channel.unit),
                "health": status.name(sample.status.get(name, status.ABSENT)) if sample else "",
                "manual": name in manual,
            }
        )
    return entries


def cautions(rig: Rig, sample: Sample | None, device: DeviceStatus | None) -> list[str]:
    """Why a value is missing or doubtful, and what to do."""
    if sample is None or device is None:
        return []
    states = [
        ChannelState(name, signal, status.name(code), None, "", None, "", None, "")
        for name, signal in wired_signals(rig).items()
        if (code := sample.status.get(name, status.ABSENT)) not in (status.NOT_SET, status.STARTING)
    ]
    found = [
        f"{', '.join(map(label, each.quantities))}: {each.code}; {each.advice}"
        for each in sensor_findings(states, device.problems, rig)
    ]
    found += [_FLAGS[x] for x in flags.names(sample.flags, flags.FLAG_NAMES) if x in _FLAGS]
    sources = {name[:20] for name in rig.sources}  # their problems show as channels' health
    return found + [f"{name}: {x}" for name, x in device.problems.items() if name not in sources]


def missing_input(rig: Rig, sample: Sample | None) -> str | None:
    """What keeps a point from being taken, if it is a reading."""
    for name in rig.required:
        code = sample.status.get(name, status.OK) if sample else status.OK
        if code == status.NOT_SET:
            return f"enter the {label(name)}, which is read by hand"
        if code != status.OK:
            return f"{label(name)} has no reading: {status.name(code)}"
    return None


def link(recorder: Recorder) -> Entry:
    """The spool's counts are the device's, so they are unknown while the link is down."""
    device = recorder.status if recorder.connected else None
    return {
        "up": recorder.connected,
        "source": recorder.client.transport.name,
        "problem": recorder.link_problem,
        "recorded": recorder.recorded,
        "waiting": device and device.waiting,
        "spooled": device and device.spooled,
        "dropped": recorder.dropped,
    }
