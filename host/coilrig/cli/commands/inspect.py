from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from coilrig.cli import log_options as log
from coilrig.cli.options import JsonOption


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A log, a workbook or a run.")],
    rig: Annotated[
        str | None,
        typer.Option("--rig", metavar="RIG", help="Show which columns this rig file would use."),
    ] = None,
    column: log.ColumnOption = None,
    unit: log.UnitOption = None,
    date_order: log.DateOrderOption = None,
    decimal: log.DecimalOption = None,
    separator: log.SeparatorOption = None,
    encoding: log.EncodingOption = None,
    sheet: log.SheetOption = None,
    header_line: log.HeaderLineOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what a log holds, as read: format, time span, channels, gaps, faults.

    \b
    Example:
      coilrig inspect examples/benchlink-condenser.csv --rig helical-condenser
    """
    from coilrig.acquire.runfile.store import is_run_file
    from coilrig.cli.output import print_json, say, warn
    from coilrig.logs.summary import summarize_file, summarize_measurements
    from coilrig.logs.summary_text import describe
    from coilrig.rig.loader import load_rig

    options = log.read_options(
        column=column,
        unit=unit,
        date_order=date_order,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
        sheet=sheet,
        header_line=header_line,
    )
    loaded = load_rig(rig) if rig else None
    if file.is_file() and is_run_file(file):
        from coilrig.acquire.runs import read_run

        summary = summarize_measurements(read_run(file, loaded))
    else:
        summary = summarize_file(file, options, loaded.channels if loaded else {})
    if as_json:
        print_json(asdict(summary))
    else:
        say(describe(summary))
    for notice in summary.warnings:
        warn(notice.message)
