from pathlib import Path
from typing import Annotated

import typer

from coilrig.cli import log_options
from coilrig.cli.log_options import valued_option
from coilrig.cli.options import RIG_HELP, JsonOption


def command(
    context: typer.Context,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Run files, logs or tables of points.")
    ],
    rig: Annotated[
        str | None,
        valued_option(
            "--rig", "RIG", f"{RIG_HELP} A run file holds its own; without one, a table gives UA."
        ),
    ] = None,
    method: Annotated[
        str | None, valued_option("--method", "NAME", "consistent, marching or published.")
    ] = None,
    out: Annotated[
        Path | None,
        valued_option("--out", "DIR", "The folder for the results; FILE-results by default."),
    ] = None,
    as_json: JsonOption = False,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Write only result.json and the CSV tables.")
    ] = False,
    exclude: Annotated[
        list[str] | None,
        valued_option("--exclude", "POINTS", "Leave points out of the fits: 3,7-9."),
    ] = None,
    window: Annotated[
        list[str] | None,
        valued_option(
            "--window",
            "START..END",
            'A window set by hand: "10 min..20 min", or "14:05..14:15,flow_annulus=5 L/min". '
            "Repeatable.",
        ),
    ] = None,
    per_window: Annotated[
        list[str] | None,
        valued_option(
            "--per-window",
            "QUANTITY=LIST",
            'A value or label for each window, as in "flow_annulus=4,4.5,5 L/min". Repeatable.',
        ),
    ] = None,
    detect: Annotated[
        bool, typer.Option("--detect", help="Find windows anew, though a campaign marked its own.")
    ] = False,
    each_file: Annotated[
        bool, typer.Option("--each-file", help="Each file is one point, however short.")
    ] = False,
    hold: Annotated[
        str | None,
        valued_option("--hold", "TIME", 'How long a point must be steady, as in "3 min".'),
    ] = None,
    exponent: Annotated[
        list[str] | None,
        valued_option(
            "--exponent", "b|c=VALUE", "Hold the exponent of Re (b) or Pr (c). Repeatable."
        ),
    ] = None,
    wilson_exponent: Annotated[
        str | None, valued_option("--wilson-exponent", "N|fit", "The exponent of the Wilson plots.")
    ] = None,
    monte_carlo: Annotated[
        int,
        valued_option("--monte-carlo", "DRAWS", "Check the uncertainties by simulation; try 2000."),
    ] = 0,
    seed: Annotated[
        int, valued_option("--seed", "N", "The seed of those draws; 0 by default.")
    ] = 0,
    reconcile: Annotated[
        bool | None,
        typer.Option(
            "--reconcile/--no-reconcile",
            help="Correct the sensors' biases by the redundant measurements, and so narrow the "
            "uncertainties.",
            show_default=False,
        ),
    ] = None,
    no_heat: Annotated[
        list[str] | None,
        valued_option(
            "--no-heat",
            "START..END|FILE",
            "A stretch or a file with no heat flow, to reconcile the thermometers. Repeatable.",
        ),
    ] = None,
    no_heat_channels: Annotated[
        list[str] | None,
        valued_option(
            "--no-heat-channels",
            "LIST",
            "The thermometers that must agree there; those of the single-phase streams by default.",
        ),
    ] = None,
    column: log_options.ColumnOption = None,
    constant: log_options.ConstantOption = None,
    unit: log_options.UnitOption = None,
    accept_suspect: log_options.AcceptSuspectOption = None,
    date_order: log_options.DateOrderOption = None,
    decimal: log_options.DecimalOption = None,
    separator: log_options.SeparatorOption = None,
    encoding: log_options.EncodingOption = None,
    sheet: log_options.SheetOption = None,
    header_line: log_options.HeaderLineOption = None,
) -> None:
    """Turn measurements into film coefficients, Wilson plots and a correlation.

    \b
    Example:
      coilrig analyze examples/evaporator-2020-measured.csv --rig helical-evaporator
    """
    if not no_report:  # before the slow imports, so that it starts up beside them
        from coilrig.views.figures.second_process import drawing_ahead

        context.with_resource(drawing_ahead())

    from coilrig.analysis.points.selection import parse_exponents, parse_seconds
    from coilrig.cli import output
    from coilrig.job import analyze
    from coilrig.views.summary import print_summary

    read = log_options.read_options(
        column=column,
        constant=constant,
        unit=unit,
        accept_suspect=accept_suspect,
        date_order=date_order,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
        sheet=sheet,
        header_line=header_line,
    )
    out = out or Path(f"{files[0].stem}-results")
    with output.progress() as progress:
        analysis = analyze(
            rig,
            files,
            out=out,
            report=not no_report,
            read=read,
            method=method,
            windows=window or (),
            per_window=per_window or (),
            detect=detect,
            each_file=each_file,
            hold=None if hold is None else parse_seconds(hold),
            exclude=exclude or (),
            wilson_exponent=wilson_exponent,
            exponents=parse_exponents(exponent or ()),
            monte_carlo=monte_carlo,
            seed=seed,
            reconcile=reconcile,
            no_heat=no_heat or (),
            no_heat_channels=no_heat_channels or (),
            progress=progress,
            before_writing=lambda found: print_summary(found, output.console(stderr=as_json)),
        )
    names = [path.name for path in analysis.files if path.parent == out]
    first = [name for name in names if not name.endswith(".csv")]
    output.say(f"\nWrote {', '.join(first)} and CSV tables to {out}", stderr=as_json)
    if as_json:
        output.print_json(analysis.document)
