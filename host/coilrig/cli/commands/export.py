from pathlib import Path
from typing import Annotated

import typer


def command(
    run: Annotated[Path, typer.Argument(metavar="RUN.db", help="A run file.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .csv or .xlsx file to write.")],
    rig: Annotated[
        str | None,
        typer.Option(
            "--rig", metavar="RIG", help="Calibrate by this rig file, not the stored one."
        ),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace FILE even if it is not an export of this run.")
    ] = False,
) -> None:
    """Write a run as a table: a row a sample, with raw readings and the device's values.

    \b
    Example:
      coilrig export monday.db --out monday.xlsx
    """
    from coilrig.acquire.export import check_replaceable, run_table
    from coilrig.acquire.runs import load_run
    from coilrig.cli.output import progress, say, warn
    from coilrig.errors import CoilrigError
    from coilrig.logs import write_table
    from coilrig.rig.loader import load_rig

    with progress() as report:
        report("Exporting", None)
        loaded = load_run(run, load_rig(rig) if rig else None)
        if not len(loaded.elapsed):
            raise CoilrigError(f"{run} holds no samples yet; record for longer")
        table = run_table(loaded)
        if not force:
            check_replaceable(out, table)
        write_table(out, table)
    for notice in loaded.notices:
        warn(notice.message)
    say(f"Wrote {len(loaded.elapsed):,} samples to {out}.")
