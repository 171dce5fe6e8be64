"""A check-up of a source: can it be reached, what does each channel say, and is that possible?"""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from coilrig.acquire.client import PATIENCE_S, Client, NoAnswer
from coilrig.acquire.direct.address import Address
from coilrig.acquire.direct.transport import DirectTransport
from coilrig.acquire.runfile.journal import check_device, reset_warning
from coilrig.acquire.sources import is_mqtt, open_source
from coilrig.acquire.status import DeviceStatus
from coilrig.acquire.transports.base import LinkDown
from coilrig.device.alarm_advice import alarm_texts
from coilrig.device.doctor import ports as doctor_ports
from coilrig.device.doctor.channels import Interpretation, by_bundle, by_rig, channel_states
from coilrig.device.doctor.findings import Checkup, Finding
from coilrig.device.doctor.physics import physics_findings
from coilrig.device.doctor.sensors import rig_findings, sensor_findings
from coilrig.device.push import read_bundle
from coilrig.errors import CoilrigError
from coilrig.progress import Progress, silent
from coilrig.rig.model import Rig
from coilrig.rig.source_kinds import Agilent34970ASource
from coilrig_core import flags, status
from coilrig_core.bundle import Bundle
from coilrig_core.sample import Sample

_FIRST_SCAN_S = 60.0
_POLL_S = 0.2
_NO_DEVICE = (
    "check that this is the right port, that the USB cable carries data, and that the board has "
    "the firmware (`coilrig flash`). A 34970A is named 34970a:PORT, and needs RS-232 selected "
    "instead of GPIB and a null-modem cable"
)
_NOT_SERIAL = {
    "lan": "check that this address is a 34972A's or DAQ970A's, that the port is its socket, 5025, "
    "and that no other program is connected to it",
    "visa": "check that this address is a 34970A's, 34972A's or DAQ970A's, and that no other "
    "program is using it. A 34970A needs GPIB chosen with its Interface key",
}


def examine(
    source: str,
    rig: Rig | None = None,
    *,
    watch_s: float = 2.0,
    patience_s: float = PATIENCE_S,
    progress: Progress = silent,
) -> Checkup:
    """Changes nothing on a controller, and takes no sample away from a later recording."""
    transport = open_source(source, rig)
    checkup = Checkup(transport.name)
    try:
        progress(f"Asking {transport.name}", None)
        with Client(transport, patience_s=patience_s) as client:
            _examine_device(client, rig, watch_s, checkup)
    except NoAnswer:
        progress("No answer; listening for what else is there", None)
        advice = transport.silence_advice() if is_mqtt(source) else _NO_DEVICE
        is_port = not (is_mqtt(source) or isinstance(transport, DirectTransport))
        finding = doctor_ports.examine_board_port(source) if is_port else None
        silence = Finding("no-answer", "fault", f"no device answers on {transport.name}", advice)
        checkup.findings.append(finding or silence)
    except LinkDown as error:
        message, _, advice = str(error).partition(". ")
        checkup.findings.append(Finding("no-link", "fault", message, advice))
    if rig is not None and isinstance(transport, DirectTransport):
        checkup.instrument = transport.identity
        _examine_instrument(transport.address, rig, checkup, progress)
    checkup.findings.sort(key=lambda finding: finding.severity)
    return checkup


def _examine_device(client: Client, rig: Rig | None, watch_s: float, checkup: Checkup) -> None:
    samples = _watch(client, watch_s)
    checkup.device = device = client.fetch_status()
    findings = checkup.findings
    findings += _device_findings(device)
    if warning := reset_warning(device, rig):
        message, _, advice = warning.partition(". ")
        findings.append(Finding("old-firmware", "warning", message, advice))
    if not samples:
        advice = "reset it; if this stays, run `coilrig flash` again"
        findings.append(Finding("no-samples", "fault", "the device finishes no sample", advice))
        return
    latest = samples[-1]
    try:
        for note in check_device(device, rig) if rig else ():
            message, _, advice = note.partition(". ")
            findings.append(Finding("rig-changed", "warning", message, advice))
    except CoilrigError as error:
        message, _, advice = str(error).partition(". ")
        findings.append(Finding("other-rig", "fault", message, advice))
        rig = None
    meaning: Interpretation | None = None
    if rig is not None:
        meaning = by_rig(latest, rig)
    elif device.bundle:
        meaning = by_bundle(latest, Bundle(read_bundle(client)))
    checkup.channels = channel_states(latest, device.signals, meaning, rig)
    findings += sensor_findings(checkup.channels, device.problems, rig)
    findings += _intermittent(samples)
    findings += rig_findings(rig) if rig else ()
    if meaning:
        findings += physics_findings(
            meaning.service, meaning.fluids, meaning.values, meaning.gauges
        )
    alarms = flags.names(latest.alarms, flags.ALARM_NAMES)
    for alarm, advice in zip(alarms, alarm_texts(rig, latest.alarms), strict=True):
        findings.append(Finding("alarm", "warning", f"alarm {alarm}", advice))


def _watch(client: Client, watch_s: float) -> list[Sample]:
    """The device's newest sample, and those that follow it within the time."""
    first = client.await_sample(_FIRST_SCAN_S)
    if first is None:
        return []
    samples = [first]

    def keep(sample: Sample) -> None:
        if sample.boot == first.boot and sample.seq > samples[-1].seq:
            samples.append(sample)

    client.on_sample = keep
    deadline = time.monotonic() + watch_s
    while (left := deadline - time.monotonic()) > 0:
        client.poll(left)
    client.on_sample = lambda _: None
    return samples


def _intermittent(samples: Sequence[Sample]) -> Iterator[Finding]:
    for name, code in samples[-1].status.items():
        faults = Counter(status.name(each.status[name]) for each in samples if each.status[name])
        del faults["starting"], faults["not-set"]
        if faults and code == status.OK:
            yield Finding(
                "intermittent",
                "fault",
                f"{name} had no reading in {faults.total()} of {len(samples)} samples "
                f"({', '.join(faults)})",
                "look for a loose contact or a weak supply",
                (name,),
            )


def _device_findings(device: DeviceStatus) -> Iterator[Finding]:
    if device.crash or device.reset == "watchdog":
        yield Finding(
            "restarted",
            "warning",
            f"the device last restarted after: {device.crash or 'a hang that the watchdog ended'}",
            "if this repeats, check its supply and flash the current firmware",
        )
    if problem := device.problems.get("bundle"):
        advice = "send a new one with `coilrig push SOURCE --rig RIG`"
        yield Finding("bundle", "warning" if device.bundle else "fault", problem, advice)
    if problem := device.problems.get("mqtt"):
        advice = "check the [mqtt] section, the Wi-Fi and the broker, then flash again"
        yield Finding("network", "warning", f"MQTT is down: {problem}", advice)
    if device.overruns > 1 + device.next_seq // 20:
        yield Finding(
            "slow-scan",
            "warning",
            f"{device.overruns:,} samples were skipped because a scan outlasted the interval",
            "lengthen device.interval, lower nplc or averages, or mend a silent instrument",
        )
    if device.dropped:
        message = f"the spool overflowed, and {device.dropped:,} unrecorded samples are lost"
        yield Finding("spool-full", "warning", message, "keep `coilrig record` running")


def _examine_instrument(address: Address, rig: Rig, checkup: Checkup, progress: Progress) -> None:
    """Try the port's other settings, and let what that shows replace the general advice."""
    for finding in checkup.findings:
        name = rig.channels[finding.quantities[0]].source if finding.quantities else None
        source = rig.sources.get(name or "")
        if finding.code in ("silent", "garbled") and isinstance(source, Agilent34970ASource):
            if address.link == "serial":
                progress("Trying the other baud rates", None)
                stated = (source.baud, source.parity)
                cause = doctor_ports.examine_instrument_port(address.port, name or "", stated)
            else:
                cause = replace(finding, advice=_NOT_SERIAL[address.link])
            if cause:
                checkup.findings[checkup.findings.index(finding)] = cause
            return
