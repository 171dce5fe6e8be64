from typing import TYPE_CHECKING, Annotated

import typer

from coilrig.cli.options import JsonOption, SourceArgument

if TYPE_CHECKING:
    from coilrig.device.doctor.findings import Checkup


def command(
    source: SourceArgument,
    rig: Annotated[
        str | None,
        typer.Option(
            "--rig", metavar="RIG", help="The rig file; without it, the device's own calibration."
        ),
    ] = None,
    duration: Annotated[
        float,
        typer.Option(
            metavar="SECONDS", min=0, help="How long to watch for faults that come and go."
        ),
    ] = 2.0,
    as_json: JsonOption = False,
) -> None:
    """Show each channel's live value and status, and the likely cause of what is wrong.

    It fails only if no device can be reached; `healthy` in the JSON tells the rest.

    \b
    Examples:
      coilrig doctor 34970a:COM3 --rig rig.toml
      coilrig doctor daq970a:192.168.1.20 --rig rig.toml
    """
    from dataclasses import asdict

    from coilrig.cli.output import print_json, progress
    from coilrig.device.doctor.checkup import examine
    from coilrig.errors import CoilrigError
    from coilrig.rig.loader import load_rig

    with progress() as report:
        checkup = examine(source, load_rig(rig) if rig else None, watch_s=duration, progress=report)
    if as_json:
        device = checkup.device.model_dump() if checkup.device else None
        print_json({"format": 1, "healthy": checkup.healthy, **asdict(checkup), "device": device})
    if checkup.device is None:
        finding = checkup.findings[0]
        raise CoilrigError(_sentences(finding.message, finding.advice))
    if not as_json:
        _show(checkup)


def _show(checkup: "Checkup") -> None:
    import textwrap

    from coilrig.cli.output import say

    assert checkup.device
    instrument = f", from {checkup.instrument}" if checkup.instrument else ""
    say(f"{checkup.source}: {checkup.device.rig} on {checkup.device.board}{instrument}\n")
    rows = [("channel", "reading", "raw", "status")] + [
        (
            each.quantity,
            _amount(each.reading, each.reading_unit),
            _amount(each.raw, each.raw_unit),
            each.status,
        )
        for each in checkup.channels
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  ".join(map(str.ljust, row, widths)).rstrip())
    for finding in checkup.findings:
        text = f"{finding.severity}: {_sentences(finding.message, finding.advice)}"
        say("\n" + textwrap.fill(text, 100, subsequent_indent="  ", break_on_hyphens=False))
    if not checkup.findings:
        say("\nNothing wrong found.")


def _amount(value: float | None, unit: str) -> str:
    return "-" if value is None else f"{value:.5g} {unit}"


def _sentences(message: str, advice: str) -> str:
    if not advice.startswith(("t_", "u-")):
        advice = advice[:1].upper() + advice[1:]
    return f"{message}. {advice}." if advice else message
