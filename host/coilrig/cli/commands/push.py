from typing import Annotated

import typer

from coilrig.cli.options import JsonOption


def command(
    arguments: Annotated[
        list[str],
        typer.Argument(
            metavar="[RESULT.json] SOURCE",
            help="What `coilrig analyze` wrote, and the device's port or URL.",
        ),
    ],
    fit: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="energy-balance (the default), joint or overall."),
    ] = None,
    solution: Annotated[
        str | None, typer.Option(metavar="NAME", help="Send the fit of this solution.")
    ] = None,
    rig: Annotated[
        str | None,
        typer.Option(
            "--rig", metavar="RIG", help="Also send this file's geometry, calibration and limits."
        ),
    ] = None,
    rollback: Annotated[
        bool, typer.Option("--rollback", help="Go back to the bundle before the present one.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Send a doubtful fit, or one from another exchanger.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Send a fitted correlation to a device, and read it back.

    \b
    Example:
      coilrig push monday-results/result.json /dev/ttyACM0
      coilrig push --rig rig.toml /dev/ttyACM0
      coilrig push --rollback /dev/ttyACM0
    """
    from coilrig.acquire.client import Client
    from coilrig.acquire.sources import open_source, require_controller
    from coilrig.cli.output import print_json, progress, say, warn
    from coilrig.device.push import calibration_doubt, push, roll_back
    from coilrig.device.results import read_fit
    from coilrig.errors import CoilrigError
    from coilrig.rig.loader import load_rig
    from coilrig.views.device_status import status_document

    *results, source = arguments
    if len(results) > 1 or not (results or rig or rollback):
        raise CoilrigError("give RESULT.json and SOURCE, or SOURCE with --rig or --rollback")
    if rollback and rig:
        raise CoilrigError("--rollback and --rig both replace the bundle; give one of them")
    if rollback and results:
        warn(f"--rollback does not use {results.pop()}")
    require_controller(source)
    coefficients = fitted_on = None
    if results:
        coefficients, fitted_on, overridden = read_fit(results[0], fit, solution, force=force)
        for objection in overridden:
            warn(f"sending the fit although {objection}")
    loaded = load_rig(rig) if rig else None
    with Client(open_source(source)) as client, progress() as report:
        before = client.fetch_status()
        if rollback:
            after = roll_back(client)
        else:
            after = push(
                client, coefficients, fitted_on=fitted_on, rig=loaded, force=force, progress=report
            )
    if fitted_on and (doubt := calibration_doubt(after, fitted_on)):
        warn(doubt)
    say(f"Before: {before.law or 'no correlation'}", stderr=as_json)
    say(f"Now:    {after.law or 'no correlation'}", stderr=as_json)
    say(f"{after.rig} reports bundle {after.bundle}.", stderr=as_json)
    if as_json:
        print_json(status_document(after, None))
