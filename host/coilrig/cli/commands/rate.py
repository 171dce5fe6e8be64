from typing import Annotated

from coilrig.cli import rating_options
from coilrig.cli.log_options import pairs, valued_option
from coilrig.cli.options import JsonOption


def command(
    rig: rating_options.RigOption = None,
    at: rating_options.AtOption = None,
    correlation: rating_options.CorrelationOption = None,
    duty: Annotated[
        str | None, valued_option("--duty", "POWER", 'Find the size for a duty, as in "2 kW".')
    ] = None,
    length: rating_options.LengthOption = None,
    area: rating_options.AreaOption = None,
    arrangement: rating_options.ArrangementOption = None,
    fit: rating_options.FitOption = None,
    solution: rating_options.SolutionOption = None,
    force: rating_options.ForceOption = False,
    method: Annotated[
        str | None,
        valued_option(
            "--method", "consistent|marching", "By default a result's own; else consistent."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Predict the duty and the outlets from the inlets, or find the size for a duty.

    \b
    With --at, give the inlet temperature and the flow of each stream that keeps its
    phase (t_tube_in, flow_annulus, t_hot_in, flow_shell, ...), and for
      a condenser    p_tube or the steam's t_tube_in, and t_tube_out or flow_tube
      an evaporator  p_tube, t_tube_in and flow_tube
      steam or a pool outside the tube    p_annulus or the vapour's temperature
    With --duty, or one more outlet temperature, the length, area or UA is what is found.

    \b
    Example:
      coilrig rate --rig helical-condenser --correlation a=1.684,b=0.6897,c=1.5398
        --at p_tube=8.2kPa --at t_tube_out=27.5C --at t_annulus_in=17.5C --at flow_annulus=5L/min
    """
    from coilrig.cli.output import print_json, say
    from coilrig.prediction.rating.rate import rate
    from coilrig.views.rating import rating_lines

    rating = rate(
        rig,
        pairs("--at", at, "flow_annulus=5 L/min"),
        correlation,
        duty=duty,
        length=length,
        area=area,
        arrangement=arrangement,
        fit=fit,
        solution=solution,
        force=force,
        method=method,
    )
    say("\n".join(rating_lines(rating)), stderr=as_json)
    if as_json:
        print_json(rating.document)
