"""Sending a bundle to a device, and making sure of what it then holds."""

import base64
import re

from coilrig.acquire.client import Client, Refused
from coilrig.acquire.status import About, DeviceStatus, Overall
from coilrig.bundle.building import build_bundle, is_general, with_coefficients
from coilrig.bundle.laws import Coefficients, Law
from coilrig.errors import CoilrigError
from coilrig.progress import Progress, silent
from coilrig.rig.identity import calibration_hash, exchanger_hash
from coilrig.rig.model import Rig
from coilrig_core.bundle import MAX_SIZE, Bundle, BundleError

_PART_BYTES = 126  # in base64, with its signature, this just fits a command frame
_TRIES = 3
_FLASH_AGAIN = (
    "the device keeps its present bundle: its firmware cannot compute this exchanger or this fit. "
    "Run `coilrig flash` again with this rig file, and then push"
)


def push(
    client: Client,
    coefficients: Law | None,
    *,
    fitted_on: Rig | None = None,
    rig: Rig | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> DeviceStatus:
    """Change the device's correlation; with `rig`, its geometry, calibration and limits too.

    `fitted_on` is the rig that the coefficients were found for.
    """
    status = client.fetch_status()
    if rig is not None and rig.id != status.rig and not force:
        raise CoilrigError(
            f"this device is {status.rig}, and the rig file is for {rig.id}; "
            "check SOURCE and --rig, or add --force"
        )
    if rig is None and status.about is None:
        raise CoilrigError("the device has no usable bundle to change; add --rig RIG to send one")
    exchanger = exchanger_hash(rig) if rig else status.about and status.about.exchanger
    if fitted_on is not None and exchanger_hash(fitted_on) != exchanger and not force:
        cure = (
            "Analyze again with this rig file"
            if rig
            else "Add --rig with the rig file of the analysis to update the device as well"
        )
        raise CoilrigError(
            f"these coefficients were fitted for {fitted_on.id}, with another service, geometry "
            f"or annulus correlation than {'the rig file' if rig else 'the device'} has. "
            f"{cure}, or add --force to send them anyway"
        )
    if rig is not None:
        same = status.about and status.about.exchanger == exchanger
        data = build_bundle(
            rig, coefficients or (_pushed_coefficients(client, status) if same else None)
        )
        if coefficients:  # building leaves out a law that cannot be used, and this says why
            data = with_coefficients(data, coefficients)
    elif coefficients is not None:
        data = with_coefficients(read_bundle(client, progress), coefficients)
    else:
        raise CoilrigError("nothing to push; give RESULT.json, --rig RIG or --rollback")
    if status.is_first_release and is_general(Bundle(data).meta):
        raise Refused(_FLASH_AGAIN)  # it would refuse too, but perhaps for want of memory
    return send_bundle(client, data, progress)


def calibration_doubt(status: DeviceStatus, fitted_on: Rig) -> str | None:
    """A fit is sound by itself, but a device that calibrates otherwise will not agree with it."""
    if not status.about or status.about.calibration == calibration_hash(fitted_on):
        return None
    return (
        "the device's calibration is not the one this fit was made with, so its measured U may "
        "stay off the prediction and raise an alarm. If the rig file is the newer, push again "
        "with --rig RIG"
    )


def _pushed_coefficients(client: Client, status: DeviceStatus) -> Law | None:
    """A new calibration or alarm limit should not cost the device its fitted correlation."""
    held = status.law
    if isinstance(held, Overall):
        held = About.of_bundle(Bundle(read_bundle(client)).meta).law
    if held is None or held.fit == Coefficients.fit:
        return None
    return held.coefficients()


def send_bundle(client: Client, data: bytes, progress: Progress = silent) -> DeviceStatus:
    for tries_left in reversed(range(_TRIES)):
        try:
            _upload(client, data, progress)
            break
        except Refused as refusal:
            # Firmware 1.0.0 needs one large gap in its heap, and gaps come and go.
            if "memory allocation failed" in str(refusal):
                if tries_left:
                    continue
                cure = "it is short of memory. Restart it or run `coilrig flash`, and push again"
            elif "ImportError" in str(refusal):
                raise Refused(_FLASH_AGAIN) from refusal
            elif re.search(r"ENOSPC|\b28$", str(refusal)):
                cure = "its flash is full. Remove files of your own (mpremote ls, mpremote rm)"
            else:
                raise
            raise Refused(f"the device keeps its present bundle: {cure}") from refusal
    if read_bundle(client, progress) != data:
        raise CoilrigError("the device holds another bundle than was sent; push again")
    return client.fetch_status()


def _upload(client: Client, data: bytes, progress: Progress) -> None:
    client.fetch_status()
    client.command(f"begin {len(data)}")
    for offset in range(0, len(data), _PART_BYTES):
        progress("Sending the bundle", offset / len(data))
        part = base64.b64encode(data[offset : offset + _PART_BYTES]).decode()
        client.command(f"put {offset} {part}")
    client.command("commit")


def read_bundle(client: Client, progress: Progress = silent) -> bytes:
    """The bundle in force, from the device's flash."""
    progress("Reading the device's bundle", None)
    data = b""
    try:
        while len(data) <= MAX_SIZE and (part := client.ask(f"get {len(data)}").get("data")):
            data += base64.b64decode(part)
        Bundle(data)
    except (BundleError, TypeError) as error:
        raise CoilrigError(
            f"the device's bundle could not be read ({error}); push again with --rig RIG"
        ) from error
    return data


def roll_back(client: Client) -> DeviceStatus:
    client.fetch_status()
    client.command("rollback")
    return client.fetch_status()
