"""What would keep a campaign from working, or from giving what it is run for."""

from collections.abc import Iterator

import numpy as np

from coilrig.analysis.checks.causes import MATTERS
from coilrig.analysis.checks.fits import check_fits
from coilrig.analysis.checks.knowledge import check_knowledge
from coilrig.analysis.points import sensors
from coilrig.analysis.points.findings import Finding, extent, finding
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.reconciliation.unknowns import expected_loss, over_room
from coilrig.analysis.study import Study
from coilrig.analysis.uncertainty.propagation import COVERAGE
from coilrig.physics.arrays import Array
from coilrig.physics.films.laws import SinglePhaseLaw
from coilrig.physics.films.single_phase import LAMINAR
from coilrig.physics.streams import SIDES
from coilrig.prediction.plan.forecast import Setup
from coilrig.prediction.plan.pressure import at_points, friction
from coilrig.prediction.plan.records import Forecast
from coilrig.rig.measurements import in_default_unit
from coilrig.rig.units import Amount

FATAL = ("no-steady-state", "choked", "beyond-span")

_FROM_ANALYSIS = ("unidentifiable", "too-few-points", "non-physical-fit", "no-limit", "unlock")
_SMALL_RISE = 0.1  # the expanded uncertainty of a change of temperature, over that change
_VAGUE_EXPONENT = 0.25


def obstacles(setup: Setup, study: Study, found: Forecast) -> list[Finding]:
    """`study` is the analysis of the readings that `setup` should give."""
    analysis = [*check_fits(study.fits, study.points), *check_knowledge(setup.rig, study.points)]
    listed = [
        *_unreachable(setup),
        *friction(setup.rig, setup.truth),
        *_beyond_span(setup),
        *_regimes(setup),
        *_small_rises(setup),
        *_heat_loss(setup, study.points),
        *_vague_exponent(found),
        *(each for each in analysis if each["code"] in _FROM_ANALYSIS),
    ]
    return sorted(listed, key=lambda each: (each["code"] not in FATAL, each["level"] == "note"))


def _unreachable(setup: Setup) -> Iterator[Finding]:
    if (failed := np.isnan(setup.truth["q_w"])).any():
        text = (
            "the exchanger has no steady state there, as its streams would cross or leave their "
            "fluid's range. Change the settings, or the inlets with --at."
        )
        yield at_points("no-steady-state", failed, text)


def _beyond_span(setup: Setup) -> Iterator[Finding]:
    for name in setup.measured:
        channel, values = setup.rig.channels.get(name), setup.truth[name]
        if channel and channel.span:
            amounts = [Amount(end, channel.unit) for end in sorted(channel.span.value)]
            ends = [in_default_unit(setup.rig, name, end, setup.truth) for end in amounts]
            slack = 1e-6 * np.abs(ends[1] - ends[0])
            outside = (values < np.minimum(*ends) - slack) | (values > np.maximum(*ends) + slack)
            if outside.any():
                text = (
                    f"{name} is outside its instrument's {amounts[0].value:g} to {amounts[1]}. "
                    "Change the settings, or the instrument."
                )
                yield at_points("beyond-span", outside, text)


def _regimes(setup: Setup) -> Iterator[Finding]:
    model, truth = setup.rig.model, setup.truth
    for side in SIDES:
        duct, re = model.duct(side), truth.get(f"re_{side}")
        if side == model.service.changing or duct is None or re is None:
            continue
        turn = LAMINAR.re_range(duct)[1]
        if (re < turn).any() and (re > turn).any():
            text = (
                f"the {side} is past the turn to turbulence, near Re {turn:.0f}, and the other "
                "points are short of it. No one power law holds across it; keep to one side."
            )
            yield at_points("regime-change", re > turn, text)
        elif side == "annulus" and isinstance(law := model.annulus.film, SinglePhaseLaw):
            low, high = law.re_range(duct)
            if (outside := (re < low) | (re > high)).any():
                text = (
                    f"the annulus Re is {extent(re[outside], '.0f')}, outside the range of "
                    f"{law.source}. Change the flows, or method.annulus."
                )
                yield at_points("out-of-range", outside, text)
    if model.service.hot == "annulus" and model.service.changing == "tube":
        wet = truth["quality_out"] < 1
        if wet.any() and (truth["quality_out"] >= 1).any():
            text = (
                "the outlet is wet, and at the other points it is superheated, so they do not "
                "boil over the same range of quality. Fit the two sets apart."
            )
            yield at_points("regime-change", wet, text)


def _small_rises(setup: Setup) -> Iterator[Finding]:
    rig, truth = setup.rig, setup.truth
    for side in SIDES:
        ends = [f"t_{side}_in", f"t_{side}_out"]
        counts = rig.model.trusts(side) and {*ends, f"flow_{side}"} <= set(setup.measured)
        if side == rig.model.service.changing or not counts:
            continue
        rise, error = np.abs(truth[ends[1]] - truth[ends[0]]), _error_of_difference(setup, ends)
        if (small := error > _SMALL_RISE * rise).any():
            text = (
                f"the {side} changes by only {extent(rise[small], '.2g')} K, which its "
                f"thermometers give to ± {extent(100 * (error / rise)[small], '.0f')} %. Match "
                f"them, or lower flow_{side}."
            )
            yield at_points("small-rise", small, text)


def _error_of_difference(setup: Setup, ends: list[str]) -> Array:
    rig = setup.rig
    own = [
        sensors.limit(rig, name, setup.truth) / rig.channels[name].limit_divisor
        for name in ends
        if name in rig.channels
    ]
    error = np.sqrt(sum(np.square(each) for each in own))
    for group in rig.matched:
        if set(ends) <= set(group.channels):
            error = np.minimum(error, group.limit.difference / np.sqrt(3))
    return np.asarray(COVERAGE * error)


def _heat_loss(setup: Setup, points: Points) -> Iterator[Finding]:
    rig, model = setup.rig, setup.rig.model
    if model.service.changing == "annulus" or not model.trusts("annulus"):
        return
    loss = expected_loss(rig, points)
    if "flow_annulus" not in setup.measured or (loss.stated and rig.method.name == "marching"):
        return
    conductance = loss.standard if loss.stated is None else loss.stated
    share = np.abs(conductance * over_room(points) / points["q_w"])
    if (large := share > MATTERS).any():
        text = (
            f"{'a bare' if loss.stated is None else 'the'} shell would exchange "
            f"{extent(100 * share[large], '.0f')} % of the duty with the room, which these "
            "figures leave out. Insulate it, or state geometry.heat_loss and t_ambient and use "
            "the marching method."
        )
        yield at_points("heat-loss", large, text)


def _vague_exponent(found: Forecast) -> Iterator[Finding]:
    if found.correlation and (width := found.correlation.constants.get("b", 0)) > _VAGUE_EXPONENT:
        yield finding(
            "unidentifiable",
            f"The limits of error leave the exponent b uncertain by ± {width:.2g}, so it could not "
            "tell one published correlation from another.",
        )
