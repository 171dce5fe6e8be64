"""A device's status, for people and for scripts."""

from typing import Any

from rich.table import Table
from rich.text import Text

from coilrig.acquire.status import DeviceStatus
from coilrig.rig.channels import RAW_UNITS
from coilrig.text import printable
from coilrig_core import flags, status
from coilrig_core.sample import Sample

ONLINE_LABELS = {
    "t_sat_c": ("Tsat", "°C", ".2f"),
    "q_w": ("duty", "W", ".0f"),
    "lmtd_k": ("LMTD", "K", ".2f"),
    "u_w_m2k": ("U measured", "W/(m² K)", ".0f"),
    "u_predicted_w_m2k": ("U predicted", "W/(m² K)", ".0f"),
    "ua_w_k": ("UA measured", "W/K", ".1f"),
    "ua_predicted_w_k": ("UA predicted", "W/K", ".1f"),
}
_U_KEYS = ("u_w_m2k", "u_predicted_w_m2k")
_UA_KEYS = ("ua_w_k", "ua_predicted_w_k")


def online_labels(*, has_area: bool) -> dict[str, tuple[str, str, str]]:
    """UA stands in for U where the area is not known."""
    hidden = _UA_KEYS if has_area else _U_KEYS
    return {key: label for key, label in ONLINE_LABELS.items() if key not in hidden}


def status_document(device: DeviceStatus, sample: Sample | None) -> dict[str, Any]:
    document = device.model_dump()
    document["correlation"] = device.correlation and device.correlation.model_dump()
    document["sample"] = sample and {
        "seq": sample.seq,
        **sample.online,
        "flags": flags.names(sample.flags, flags.FLAG_NAMES),
        "alarms": flags.names(sample.alarms, flags.ALARM_NAMES),
        "raw": sample.raw,
        "status": {name: status.name(code) for name, code in sample.status.items()},
    }
    return document


def status_table(device: DeviceStatus, sample: Sample | None) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    for label, value in _device_rows(device) + (_sample_rows(device, sample) if sample else []):
        table.add_row(Text(printable(label)), Text(printable(value)))
    return table


def spool_time(device: DeviceStatus) -> str | None:
    if device.capacity is None:
        return None
    hours = device.capacity * device.interval_ms / 3.6e6
    span = f"{hours:.1f} h" if hours >= 1 else f"{hours * 60:.0f} min"
    return f"{device.capacity:,} samples, or {span}"


def _device_rows(device: DeviceStatus) -> list[tuple[str, str]]:
    minutes, fit = device.uptime_ms // 60000, device.law
    rows = [
        ("rig", device.rig),
        ("firmware", f"{device.firmware} on {device.runtime}, {device.board}"),
        ("running", f"{minutes // 60} h {minutes % 60} min since {device.crash or device.reset}"),
        ("samples", f"{device.next_seq:,}, one each {device.interval_ms / 1000:g} s"),
        ("unrecorded", f"{device.waiting:,} kept, {device.dropped:,} lost to a full spool"),
        ("bundle", device.bundle or "none"),
        ("correlation", f"{fit} ({fit.fit})" if fit else "none, so U is not predicted"),
    ]
    if device.correlation and (span := device.correlation.re_range):
        rows.append(("valid for", f"Re {span[0]:,.0f} to {span[1]:,.0f}"))
    if device.about and device.about.shortfall:
        rows.append(("it gives", device.about.shortfall))
    if kept := spool_time(device):
        rows.append(("spool holds", kept))
    if device.overruns:
        rows.append(("overruns", f"{device.overruns:,} samples skipped as a scan took too long"))
    if device.rejected or device.refused:
        rows.append(("messages", f"{device.rejected:,} malformed, {device.refused:,} refused"))
    if device.heap_free is not None:
        rows.append(("free heap", f"{device.heap_free // 1024} KB"))
    return rows + [(f"problem: {name}", text) for name, text in device.problems.items()]


def _sample_rows(device: DeviceStatus, sample: Sample) -> list[tuple[str, str]]:
    rows = [("", "")]
    has_area = sample.online["u_w_m2k"] is not None or sample.online["ua_w_k"] is None
    for key, (label, unit, style) in online_labels(has_area=has_area).items():
        value = sample.online[key]
        rows.append((label, "none" if value is None else f"{value:{style}} {unit}"))
    rows.append(("flags", ", ".join(flags.names(sample.flags, flags.FLAG_NAMES)) or "none"))
    rows.append(("alarms", ", ".join(flags.names(sample.alarms, flags.ALARM_NAMES)) or "none"))
    for name, value in sample.raw.items():
        unit = RAW_UNITS.get(device.signals.get(name, ""), "")
        shown = status.name(sample.status[name]) if value is None else f"{value:.5g} {unit}"
        rows.append((f"{name} (raw)", shown))
    return rows
