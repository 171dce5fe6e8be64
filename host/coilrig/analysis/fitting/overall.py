"""UA as a function of the flows: what rates an exchanger whose films cannot be told apart."""

from dataclasses import dataclass

import numpy as np

from coilrig.analysis.fitting import wilson
from coilrig.analysis.fitting.estimates import deviations, linear_fit
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index

_USUAL_EXPONENT = 0.8


@dataclass(frozen=True)
class Overall:
    """1/UA = r0 + r_tube flow_tube^-n + r_annulus flow_annulus^-n, in K/W with flows in kg/s.

    A flow that was not varied has r = 0. The law holds only within `ranges`, which are those of
    the flows and of what else the points were taken at, in default units.
    """

    r0_k_w: float
    r_tube: float
    r_annulus: float
    exponent: float
    rms_deviation: float
    max_deviation: float
    physical: bool
    ranges: dict[str, tuple[float, float]]
    points: Index


def fit_overall(points: Points, rows: Index, exponent: float | None) -> Overall | None:
    """None where UA is that of one zone only, or the points cannot part the flows' effects."""
    service = points.exchanger.service
    if "l_subcool_m" in points.results or service.published or not len(rows):
        return None
    varied = tuple(flow for flow in service.held if wilson.was_varied(points, flow, rows))
    if varied and len(rows) < len(varied) + 2:
        return None
    if len(varied) > 1 and wilson.in_step(points, varied, rows):
        return None
    n, resistance = exponent or _USUAL_EXPONENT, 1 / points["ua_w_k"][rows]
    terms = [points.quantity(flow)[rows] ** -n for flow in varied]
    r0, *slopes = linear_fit(terms, resistance)
    fitted = r0 + sum(slope * term for slope, term in zip(slopes, terms, strict=True))
    by_flow = dict(zip(varied, slopes, strict=True))
    states = {flow: points.quantity(flow) for flow in service.held}
    states |= {f"t_{flow[5:]}_in": points[f"t_{flow[5:]}_in"] for flow in service.held}
    if service.changing:
        states["t_sat_c"] = points["t_sat_c"]
    return Overall(
        r0,
        by_flow.get("flow_tube", 0.0),
        by_flow.get("flow_annulus", 0.0),
        n,
        *deviations(fitted / resistance - 1),
        physical=bool(min(slopes, default=1.0) > 0 and np.all(fitted > 0)),
        ranges={name: (x[rows].min(), x[rows].max()) for name, x in states.items()},
        points=rows + 1,
    )
