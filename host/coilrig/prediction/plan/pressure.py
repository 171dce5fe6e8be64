"""Friction in the tube, from a march along it at the flows that the plan expects."""

from collections.abc import Iterator, Mapping

import numpy as np

from coilrig.analysis.points.findings import Finding, extent, finding, named_points
from coilrig.analysis.points.reduction import Points, evaluate
from coilrig.physics.arrays import ZERO_CELSIUS, Array, Mask
from coilrig.physics.flags import Flag
from coilrig.physics.fluids.base import P_STANDARD
from coilrig.physics.marching.service import marching, obstacle
from coilrig.rig.model import Rig

_FALL = 0.1  # of the driving difference; beyond it a lumped balance's film is an apparent one
_GAS_DROP = 0.1  # of a gas's pressure


def marched(rig: Rig, truth: Mapping[str, Array]) -> Points | None:
    """None where too little is known of the exchanger for a march."""
    if obstacle(rig.model):
        return None
    known = {*rig.model.needs(truth), "p_tube", "p_annulus", "t_ambient"}
    columns = {name: values for name, values in truth.items() if name in known}
    return evaluate(rig, marching(rig.model), columns)


def with_pressure_drop(rig: Rig, truth: dict[str, Array]) -> dict[str, Array]:
    """And with what a second tap would read."""
    if (points := marched(rig, truth)) is None:
        return truth
    found = truth | {"pressure_drop_kpa": points["pressure_drop_kpa"]}
    if "p_tube" in truth and "p_tube_out" in rig.channels:
        at_outlet = rig.model.pressure_tap == "outlet"  # where the setting holds
        found["p_tube"] = truth["p_tube"] + at_outlet * found["pressure_drop_kpa"]
        found["p_tube_out"] = found["p_tube"] - found["pressure_drop_kpa"]
        if at_outlet and rig.model.service.vapor_thermometer == "t_tube_in":
            t_sat = rig.model.volatile.saturation(found["p_tube"] * 1e3).temperature
            found["t_tube_in"] = t_sat - ZERO_CELSIUS
        if rig.model.service.vapor_thermometer == "t_tube_out":
            t_sat = rig.model.volatile.saturation(found["p_tube_out"] * 1e3).temperature
            wet = truth["quality_out"] < 1
            found["t_tube_out"] = np.where(wet, t_sat - ZERO_CELSIUS, truth["t_tube_out"])
    return found


def at_points(code: str, where: Mask, text: str) -> Finding:
    rows = np.flatnonzero(where)
    return finding(code, f"{named_points(rows).capitalize()}: {text}", rows)


def friction(rig: Rig, truth: Mapping[str, Array]) -> Iterator[Finding]:
    if (points := marched(rig, truth)) is None:
        return
    runs, drop = np.isfinite(truth["q_w"]), points["pressure_drop_kpa"]
    if (choked := runs & points.flagged(Flag.CHOKED | Flag.NOT_CONVERGED)).any():
        text = (
            "the tube cannot pass the flow that this film would need: it would choke, or friction "
            "would use up the driving difference. A film measured there is an apparent one, "
            "whatever its uncertainty. Use a wider or shorter tube, or a higher pressure."
        )
        yield at_points("choked", choked, text)
    lacking = [f"measure {x}" for x in ("p_tube", "p_tube_out") if x not in rig.channels]
    lacking += ["use the marching method"] * (rig.method.name != "marching")
    if not (cure := ", and ".join(lacking)):
        return
    cure = cure[0].upper() + cure[1:]
    if "t_sat_fall_k" in points.results:
        share = np.abs(points["t_sat_fall_k"]) / truth["lmtd_k"]
        if (steep := share > _FALL).any():
            text = (
                f"the pressure falls by {extent(drop[steep], '.2g')} kPa along the tube, and "
                f"Tsat by {extent(100 * share[steep], '.0f')} % of the driving difference. {cure}."
            )
            yield at_points("pressure-drop", steep, text)
    elif rig.model.tube.fluid.is_gas(truth["t_tube_in"] + ZERO_CELSIUS, np.nan).any():
        share = drop / truth.get("p_tube", P_STANDARD / 1e3)
        if (steep := share > _GAS_DROP).any():
            text = (
                f"the gas loses {extent(100 * share[steep], '.0f')} % of its pressure along the "
                f"tube. {cure}."
            )
            yield at_points("pressure-drop", steep, text)
