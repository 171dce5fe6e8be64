"""What the results rest on that was not measured, and what more would unlock the rest."""

from collections.abc import Collection, Iterator

import numpy as np

from coilrig.analysis.points.findings import Finding, extent, finding, named_points
from coilrig.analysis.points.reduction import Points
from coilrig.physics.arrays import Mask
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.streams import SIDES, SideName, other
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.model import Rig

_HARMLESS = 0.05  # of the LMTD: a stream that changes less is nearly a bath
_SATURATED_K = 1.0  # a feed this near Tsat may be part vapour
_ONE_STATE_K = 5.0  # ends further apart than this are not both near Tsat
_TUBE_WALL = ("tube_inner_diameter", "tube_outer_diameter", "wall_conductivity")


def stated_outlets(rig: Rig, points: Points, constants: Collection[str]) -> Mask:
    """Where U rests on an outlet temperature that was stated as a constant, and not read."""
    found, exchanger = np.zeros(len(points.mask), np.bool_), points.exchanger
    for side in SIDES:
        name = f"t_{side}_out"
        if name not in points.inputs or side == exchanger.service.changing == "annulus":
            continue
        stated: Mask = np.full(len(found), name in constants)
        if amount := rig.constants.get(name):
            stated |= points[name] == in_default_unit(rig, name, amount, points.inputs)
        if side != exchanger.service.changing and f"flow_{side}" not in points.needed:
            stated &= np.abs(points[name] - points[f"t_{side}_in"]) > _HARMLESS * points["lmtd_k"]
        found |= stated
    return found


def check_knowledge(rig: Rig, points: Points) -> Iterator[Finding]:
    if slip := points.exchanger.service.slip(points.exchanger):
        message = f"The published method {slip}. Use it only to reproduce old results."
        yield finding("published-method", message, level="note")
    channels = rig.channels
    taps = ["p_tube_out"] * ("friction_multiplier" in points.results)
    read = [name for name in (*points.needed, *taps) if name != "t_ambient"]
    unknown = [name for name in read if name not in channels or not channels[name].limit]
    if unknown:
        outcome = "too small" if len(unknown) < len(read) else "unknown"
        yield finding(
            "no-limit",
            f"The rig file states no limit of error for {', '.join(unknown)}, so every uncertainty "
            f"here is {outcome}. Give each a channel with a limit.",
        )
    yield from _swapped(rig, points)
    if points.exchanger.service.changing == "tube" and not points.exchanger.service.published:
        yield from _unseen_vapor(points)
    yield from (finding("assumed", text, level="note") for text in _assumptions(points))
    yield from (finding("unlock", text, level="note") for text in _locked(points))


def _swapped(rig: Rig, points: Points) -> Iterator[Finding]:
    exchanger, hot = points.exchanger, rig.hot
    alike = exchanger.tube.fluid == exchanger.annulus.fluid and not exchanger.surface.tube
    if hot is None or exchanger.service.hot or alike:
        return
    if len(rows := np.flatnonzero(points[f"t_{hot}_in"] < points[f"t_{other(hot)}_in"])):
        message = (
            f'{named_points(rows).capitalize()}: the rig file says hot = "{hot}", but that stream '
            "enters the colder. If the columns are swapped, each stream has the other's fluid and "
            "passage. Check `hot`, and which column is which."
        )
        yield finding("swapped-sides", message, rows)


def _unseen_vapor(points: Points) -> Iterator[Finding]:
    """What a compressor or an expansion valve does to the tube's stream, unseen by its sensors."""
    exchanger, inputs = points.exchanger, points.inputs
    if "p_sat_kpa" in points.results and {"t_tube_in", "t_tube_out"} <= inputs.keys():
        apart = np.abs(inputs["t_tube_in"] - inputs["t_tube_out"])
        if len(rows := np.flatnonzero(apart > _ONE_STATE_K)):
            message = (
                f"{named_points(rows).capitalize()}: {exchanger.service.vapor_thermometer} was "
                f"taken as Tsat, and the tube's other end is {extent(apart[rows], '.1f')} K colder."
                " If that is superheat, as beside a compressor, Tsat and U are wrong. Give p_tube."
            )
            yield finding("assumed-state", message, rows)
    by_tube = exchanger.duty in ("tube", "mean") or "q_annulus_w" not in points.results
    if exchanger.service.hot == "annulus" and by_tube and "flow_tube" in inputs:
        saturated = inputs["t_tube_in"] > points["t_sat_c"] - _SATURATED_K
        if len(rows := np.flatnonzero(saturated & points.has_u)):
            message = (
                f"{named_points(rows).capitalize()}: the feed is at Tsat, and the duty rests on "
                "its being all liquid. After an expansion valve it is part vapour, and Q and U are "
                "then too high. Measure the annulus's flow and outlet, and take the duty from it."
            )
            yield finding("assumed-state", message, rows)


def _assumptions(points: Points) -> Iterator[str]:
    service, results = points.exchanger.service, points.results
    for side in SIDES:
        for name in (f"flow_{side}", f"t_{side}_out"):
            if f"inferred_{name}" in results:
                yield (
                    f"There is no {name}, so the duty is the {other(side)} stream's and "
                    f"inferred_{name} follows from it, as if no heat were lost. Measure it to "
                    "check the heat balance."
                )
    if "p_sat_kpa" in results:
        yield (
            f"There is no p_{service.changing}, so Tsat is the temperature that was read. "
            "Superheat, or air in the vapour, would go unseen; a pressure would show them."
        )
    if service.changing != "tube":
        return
    if "t_tube_out" not in points.inputs:
        yield (
            "There is no t_tube_out, so the stream is taken to leave saturated, and U is the mean "
            "over the whole surface. Where part of it only cools condensate or heats vapour, the "
            "film is higher than this gives. Measure t_tube_out to part the zones."
        )
    elif "l_subcool_m" not in results and not service.published:
        yield (
            "The zones cannot be parted without the tube's dimensions and a known annulus film, "
            "so U, UA and the LMTD are those of all zones together."
        )


def _locked(points: Points) -> Iterator[str]:
    exchanger, results = points.exchanger, points.results
    if "u_w_m2k" not in results:
        yield (
            "There is UA but no U. For U, give geometry.area, or tube_outer_diameter and length "
            "(and tubes, for a bundle)."
        )
    if lacking := _lacking(exchanger, "tube"):
        yield f"There is no Nu or correlation for the tube. They need {', '.join(lacking)}."
    if exchanger.annulus.film is not None:
        return
    by_fit = (
        "The Wilson plot and the joint fit still part the films, from five or more points over a "
        "wide range of flow." * (not lacking)
    )
    if exchanger.service.changing != "annulus" and not exchanger.surface.plain:
        yield (
            "No published correlation describes a shell with unknown baffles, so the energy "
            f"balance gives no film. {by_fit} If you know its law, give it as method.annulus."
        ).replace("  ", " ")
    elif lacking := _lacking(exchanger, "annulus"):
        yield (
            "There is no annulus film, so the energy balance gives no tube film. It needs "
            f"{', '.join(lacking)}. {by_fit}"
        ).rstrip()


def _lacking(exchanger: Exchanger, side: SideName) -> list[str]:
    """The keys of the rig file without which this side has no film."""
    surface, fluid = exchanger.surface, exchanger.side(side).fluid
    keys: tuple[str, ...] = (
        _TUBE_WALL if side == "tube" else ("tube_outer_diameter", "shell_inner_diameter")
    )
    if side == exchanger.service.changing == "annulus":
        keys = keys[:1]
    sizes = [key for key in keys if getattr(surface.dimensions, key) is None]
    sizes += ["length"] * (side == "tube" and not surface.area)
    properties = sorted({"viscosity", "conductivity"} - fluid.known)
    return [f"geometry.{key}" for key in sizes] + [
        f"the {name} of {fluid.name} (fluids.{side})" for name in properties
    ]
