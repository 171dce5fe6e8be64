from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from coilrig.cli import log_options
from coilrig.cli.options import JsonOption

if TYPE_CHECKING:
    from coilrig.device.calibration.fit import Correction

_SHOWN_POINTS = 20


def command(
    data: Annotated[
        list[str],
        typer.Argument(
            metavar="SOURCE|FILE...",
            help="A live source; run files or logs, one for each point; or a table with a "
            "`reference` column.",
        ),
    ],
    rig: Annotated[Path, typer.Option("--rig", metavar="FILE", help="The rig file to change.")],
    channel: Annotated[
        list[str] | None,
        typer.Option(metavar="QUANTITY", help="What to calibrate. Repeatable, or with commas."),
    ] = None,
    reference: Annotated[
        list[str] | None,
        typer.Option(
            metavar="AMOUNT",
            help='The true value, as in "0 degC", once for each point; or a channel to trust.',
        ),
    ] = None,
    match: Annotated[
        bool,
        typer.Option(
            "--match",
            help="Make the channels agree in an isothermal run. By default, the annulus inlet "
            "and outlet.",
        ),
    ] = False,
    limit: Annotated[
        str | None,
        typer.Option(
            metavar="AMOUNT",
            help='The limit to write for the matched channels\' differences, as in "0.02 K"; by '
            "default, what the readings support.",
        ),
    ] = None,
    degree: Annotated[
        int, typer.Option(metavar="N", min=0, max=5, help="0 is an offset, 1 a line, and so on.")
    ] = 0,
    samples: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Samples a point: 10 from a source, or a file's last N."
        ),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show it, and write nothing.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Write a doubtful correction.")] = False,
    column: log_options.ColumnOption = None,
    date_order: log_options.DateOrderOption = None,
    decimal: log_options.DecimalOption = None,
    separator: log_options.SeparatorOption = None,
    encoding: log_options.EncodingOption = None,
    sheet: log_options.SheetOption = None,
    header_line: log_options.HeaderLineOption = None,
    as_json: JsonOption = False,
) -> None:
    """Correct channels against a reference, or match them, and write that to the rig file.

    \b
    Examples:
      coilrig calibrate /dev/ttyACM0 --rig rig.toml --match
      coilrig calibrate ice.db --rig rig.toml --channel t_tube_out --reference "0 degC"
      coilrig calibrate bath.csv --rig rig.toml --channel t_tube_out --degree 2
    """
    from dataclasses import asdict
    from datetime import date

    from coilrig.cli.output import print_json, progress, say, warn
    from coilrig.device.calibration.procedure import Calibration, Request
    from coilrig.device.calibration.rig_file import check_writable, write_corrections
    from coilrig.errors import CoilrigError
    from coilrig.rig.loader import load_rig

    loaded = load_rig(rig)
    if not dry_run:
        check_writable(rig)
    options = log_options.read_options(
        column=column,
        date_order=date_order,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
        sheet=sheet,
        header_line=header_line,
    )
    request = Request(data, channel or (), reference or (), match, degree, samples, options, limit)
    calibration = Calibration(loaded, request)
    corrections = calibration.run(_wait_for_enter, progress)
    for each in corrections:
        _show(each, stderr=as_json)
    if agreed := calibration.match:
        say(f"{', '.join(agreed.channels)} now agree within {agreed.limit}.", stderr=as_json)
    doubts = [doubt for each in corrections for doubt in each.doubts]
    if doubts and not (force or dry_run):
        raise CoilrigError(f"{doubts[0]}. Nothing was written; --force overrides this")
    for warning in (*calibration.warnings, *doubts):
        warn(warning)
    backup = None
    if not dry_run:
        found = {each.quantity: each.coefficients for each in corrections}
        note = f"{date.today()} {calibration.note}"
        backup = write_corrections(rig, loaded.text, found, note, agreed)
        say(f"Wrote {rig}; the file as it was is {backup.name}.", stderr=as_json)
        say(f"A controller takes it with: coilrig push --rig {rig} SOURCE", stderr=as_json)
    if as_json:
        document = {"format": 1, "written": not dry_run, "backup": backup and str(backup)}
        channels = [asdict(each) for each in corrections]
        print_json(
            document | {"channels": channels, "matched": agreed, "warnings": calibration.warnings}
        )


def _wait_for_enter(point: str) -> None:
    import sys

    from coilrig.cli.output import say
    from coilrig.errors import CoilrigError

    say(f"Set up {point}, and press Enter when it has settled.", stderr=True)
    if not sys.stdin.readline():
        raise CoilrigError(
            "several live points need someone to press Enter; or record a run file at each "
            "point, and give those"
        )


def _show(correction: "Correction", *, stderr: bool) -> None:
    from coilrig.cli.output import say

    def row(cells: Sequence[str]) -> None:
        say("".join(cell.rjust(16) for cell in cells), stderr=stderr)

    listed = ", ".join(f"{each:.6g}" for each in correction.coefficients)
    say(f"{correction.quantity} [{correction.unit}]: correction = [{listed}]", stderr=stderr)
    row(("reference", "error before", "error after", "standard error"))
    columns = (correction.references, correction.errors_before, correction.errors_after)
    points = list(zip(*columns, correction.standard_errors, strict=True))
    for reference, before, after, scatter in points[:_SHOWN_POINTS]:
        errors = (f"{round(error, 7) + 0.0:+.3g}" for error in (before, after))
        row((f"{reference:.6g}", *errors, "-" if scatter is None else f"{scatter:.2g}"))
    if len(points) > _SHOWN_POINTS:
        worst = max(map(abs, correction.errors_after))
        say(f"  ... {len(points):,} points; the largest error after is {worst:.3g}", stderr=stderr)
