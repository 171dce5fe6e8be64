from pathlib import Path
from typing import Annotated

import typer

from coilrig.cli.options import JsonOption, RigOption


def command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[SCENARIO]...", help="All, if none is named.")
    ] = None,
    rig: RigOption = "helical-condenser",
    port: Annotated[
        str | None,
        typer.Option("--port", metavar="PORT", help="A real board, flashed with RIG."),
    ] = None,
    daq_port: Annotated[
        str | None,
        typer.Option(metavar="PORT", help="The port, wired to its UART, that plays the 34970A."),
    ] = None,
    firmware: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            exists=True,
            file_okay=False,
            help="Emulate with this folder's .py files in place of the shipped ones.",
        ),
    ] = None,
    junit: Annotated[
        Path, typer.Option(metavar="FILE", help="Where to write the JUnit XML.")
    ] = Path("coilrig-bench.xml"),
    keep: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the run files in a new folder here.")
    ] = None,
    show: Annotated[bool, typer.Option("--list", help="List the scenarios.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Run the hardware-in-the-loop scenarios, against the emulator or a real board.

    \b
    Example:
      coilrig bench
      coilrig bench nominal air-leak --rig rig.toml --port COM3 --daq-port COM4
    """
    from dataclasses import asdict

    from coilrig.bench.junit import check_replaceable, write_junit
    from coilrig.bench.runner import choose, play
    from coilrig.bench.setup import prepared
    from coilrig.cli.output import console, print_json, progress, say
    from coilrig.rig.loader import load_rig
    from coilrig.views.verdicts import verdict_table

    scenarios = choose(names or [])
    if show:
        for scenario in scenarios:
            say(f"{scenario.name:19}{scenario.description}")
        return
    check_replaceable(junit)
    verdicts = []
    with (
        prepared(load_rig(rig), port, daq_port, firmware, keep) as (target_for, folder, about),
        progress() as report,
    ):
        say(about, stderr=True)
        for index, scenario in enumerate(scenarios):
            report(scenario.name, index / len(scenarios))
            verdicts.append(play(scenario, target_for, folder))
    write_junit(junit, verdicts)
    rows = [asdict(verdict) for verdict in verdicts]
    console(stderr=as_json).print(verdict_table(rows))
    outcomes = [verdict.outcome for verdict in verdicts]
    counts = {name: outcomes.count(name) for name in ("passed", "failed", "skipped")}
    say(", ".join(f"{n} {name}" for name, n in counts.items()) + f". Wrote {junit}", stderr=as_json)
    if as_json:
        print_json({**counts, "scenarios": rows})
    if counts["failed"]:
        raise typer.Exit(1)
