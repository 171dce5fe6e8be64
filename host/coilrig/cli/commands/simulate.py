import json
from pathlib import Path
from typing import Annotated

import typer

from coilrig.cli import log_options, rating_options
from coilrig.cli.log_options import pairs, valued_option
from coilrig.cli.options import JsonOption
from coilrig.errors import CoilrigError


def command(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="Run files or logs that drive the model."),
    ] = None,
    rig: rating_options.RigOption = None,
    correlation: rating_options.CorrelationOption = None,
    at: rating_options.AtOption = None,
    step: Annotated[
        list[str] | None,
        valued_option("--step", "QUANTITY=AMOUNT", "An inlet's value from 0 s on. Repeatable."),
    ] = None,
    form: Annotated[
        str, typer.Option(metavar="consistent|published", help="The form of the model.")
    ] = "consistent",
    duration: Annotated[
        str | None,
        valued_option("--duration", "TIME", "After a step; by default until it settles."),
    ] = None,
    interval: Annotated[
        str | None, valued_option("--interval", "TIME", 'Between a step\'s rows, as in "0.5 s".')
    ] = None,
    out: Annotated[
        Path | None,
        valued_option("--out", "DIR", "The folder to write; step-simulation or FILE-simulation."),
    ] = None,
    as_json: JsonOption = False,
    length: rating_options.LengthOption = None,
    area: rating_options.AreaOption = None,
    arrangement: rating_options.ArrangementOption = None,
    fit: rating_options.FitOption = None,
    solution: rating_options.SolutionOption = None,
    force: rating_options.ForceOption = False,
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
    """Run the dynamic model for a step in an inlet, or beside a recorded run.

    A step starts from the steady state at the conditions of --at, which are those of
    `coilrig rate`.

    \b
    Example:
      coilrig simulate monday.db --correlation monday-results/result.json
      coilrig simulate --rig double-pipe --correlation a=0.023,b=0.8,c=0.3
        --at t_tube_in=60C --at flow_tube=3L/min --at t_annulus_in=20C --at flow_annulus=8L/min
        --step t_tube_in=70C
    """
    if not (files or step) or (files and (at or step)):
        raise CoilrigError("give either a run file or log, or the conditions (--at) and a --step")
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
    if step and any(vars(read).values()):
        raise CoilrigError("the options for reading logs need a log; give a condition with --at")

    from coilrig.cli.output import progress, say
    from coilrig.simulation import simulate
    from coilrig.views.rating import simulation_lines

    out = out or Path(f"{files[0].stem if files else 'step'}-simulation")
    with progress() as report:
        report("Simulating", None)
        simulation = simulate(
            rig,
            files or pairs("--at", at, "flow_annulus=5 L/min"),
            correlation,
            step=pairs("--step", step, "flow_annulus=6 L/min") if step else None,
            form=form,
            duration=duration,
            interval=interval,
            length=length,
            area=area,
            arrangement=arrangement,
            fit=fit,
            solution=solution,
            force=force,
            read=read,
            out=out,
        )
    say("\n".join(simulation_lines(simulation)), stderr=as_json)
    say(f"\nWrote {', '.join(path.name for path in simulation.files)} to {out}", stderr=as_json)
    if as_json:
        print(json.dumps(simulation.document, allow_nan=False))  # a day's log is too long to indent
