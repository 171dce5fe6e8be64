from pathlib import Path
from typing import Annotated

from coilrig.cli.log_options import valued_option
from coilrig.cli.options import RIG_HELP, JsonOption


def command(
    rig: Annotated[str, valued_option("--rig", "RIG", RIG_HELP)],
    target: Annotated[
        str | None,
        valued_option("--target", "SHARE", 'The uncertainty to reach, as in "10 %".'),
    ] = None,
    at: Annotated[
        list[str] | None,
        valued_option(
            "--at",
            "QUANTITY=AMOUNT",
            'An inlet that the campaign does not set, as in "t_annulus_in=12 degC". Repeatable.',
        ),
    ] = None,
    correlation: Annotated[
        str | None,
        valued_option(
            "--correlation",
            "RESULT|CONSTANTS",
            'What to expect, as `rate` takes it: "a=0.023,b=0.8,c=0.4" or "ua=100". By default, '
            "a published correlation.",
        ),
    ] = None,
    figure: Annotated[
        Path | None, valued_option("--figure", "FILE", "Draw it, as .svg, .pdf or .png.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Before the experiment: can it work, how well, and what to change to do better.

    \b
    Example:
      coilrig plan --rig helical-condenser --target "10 %"
    """
    from coilrig.cli import output
    from coilrig.errors import CoilrigError
    from coilrig.prediction.plan.plan import plan
    from coilrig.views.plan import print_plan

    pairs = [[part.strip() for part in entry.partition("=")[::2]] for entry in at or ()]
    if not all(map(all, pairs)) or len(dict(pairs)) < len(pairs):
        raise CoilrigError('give each --at once, with its amount, as in "t_annulus_in=12 degC"')
    if figure and figure.suffix.lower() not in (".svg", ".pdf", ".png"):
        raise CoilrigError(f"--figure {figure}: name a file that ends in .svg, .pdf or .png")
    if figure and figure.exists():
        raise CoilrigError(f"{figure} exists already; remove it, or name another file")
    found = plan(rig, target=target, correlation=correlation, at=dict(pairs))
    print_plan(found, output.console(stderr=as_json))
    if figure:
        from coilrig.views.plan_figure import save_plan

        save_plan(found, figure)
        output.say(f"\nWrote {figure}", stderr=as_json)
    if as_json:
        output.print_json(found.document)
