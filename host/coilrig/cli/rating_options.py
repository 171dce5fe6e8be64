"""The options that `rate` and `simulate` share."""

from typing import Annotated

import typer

from coilrig.cli.log_options import valued_option
from coilrig.cli.options import RIG_HELP

RigOption = Annotated[
    str | None, valued_option("--rig", "RIG", f"{RIG_HELP} A result holds its own.")
]
AtOption = Annotated[
    list[str] | None,
    valued_option(
        "--at", "QUANTITY=AMOUNT", 'A condition, as in "flow_annulus=5 L/min". Repeatable.'
    ),
]
CorrelationOption = Annotated[
    str | None,
    valued_option(
        "--correlation",
        "RESULT|CONSTANTS",
        "A result.json, or a=1.684,b=0.6897,c=1.5398 for Nu = a Re^b Pr^c, which may add "
        "annulus_factor=0.9 and re_range=7200..23200; or ua=500 in W/K, or u=800 in W/(m2 K). "
        "By default the rig file's [correlation].",
    ),
]
FitOption = Annotated[
    str | None,
    valued_option(
        "--fit",
        "NAME",
        "A result's energy-balance, joint or overall fit; by default the first it has.",
    ),
]
SolutionOption = Annotated[
    str | None, valued_option("--solution", "NAME", "A result's fit of this solution.")
]
ForceOption = Annotated[bool, typer.Option("--force", help="Use a fit that is in doubt.")]
LengthOption = Annotated[
    str | None, valued_option("--length", "LENGTH", 'Instead of the rig file\'s, as in "5 m".')
]
AreaOption = Annotated[
    str | None, valued_option("--area", "AREA", 'Instead of the rig file\'s, as in "0.5 m2".')
]
ArrangementOption = Annotated[
    str | None,
    valued_option("--arrangement", "counter|parallel|cross", "Instead of the rig file's."),
]
