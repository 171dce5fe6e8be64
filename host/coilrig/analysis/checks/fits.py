"""What is doubtful about the fits and the design of the experiment, and what to do about it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from coilrig.analysis.fitting import correlation, wilson
from coilrig.analysis.fitting.correlation import Fit
from coilrig.analysis.fitting.estimates import span
from coilrig.analysis.fitting.fits import Fits
from coilrig.analysis.points.findings import Finding, extent, finding, named_series
from coilrig.analysis.points.reduction import Points
from coilrig.physics.services.evaporator import equivalent_duct
from coilrig.rig.method import WILSON_EXPONENTS
from coilrig.rig.model import Rig

TITLES = {
    "correlation": "the energy-balance fit",
    "joint": "the joint fit",
    "annulus_correlation": "the annulus fit",
}
_CURES = {
    "b": "Cover a wider range of Re, or hold it with --exponent b=0.8.",
    "c": "Repeat points at other temperatures, or hold it with --exponent c=0.33.",
    "annulus_factor": "Vary the annulus flow more widely, at several tube-side conditions.",
}
_WIDE_ENOUGH = 1.3  # largest flow over smallest, for a Wilson plot's extrapolation
_CONSTANT_FILM = 1.03  # the spread of the other side's Re that still counts as held
_WIDEST_EXPONENT = 0.25
_WIDEST_FACTOR = 2.0  # by which the annulus factor may be uncertain, either way


def check_fits(fits: Fits) -> Iterator[Finding]:
    whose = f" of {fits.solution}" if fits.solution else ""
    if fits.tube is None:
        yield finding(
            "too-few-points",
            f"There is no correlation{whose}: {len(fits.rows)} usable "
            f"point{'' if len(fits.rows) == 1 else 's'} cannot fix its constants and show their "
            f"error. Take at least {correlation.MIN_JOINT_POINTS}, at different flows.",
        )
    for key, fit in fits.by_key().items():
        yield from _check_fit(fit, TITLES[key] + whose)
    if fits.tube and fits.tube.sound and (held := fits.tube.unresolved.get("c")):
        yield finding(
            "unidentifiable",
            f"The Prandtl exponent c{whose} cannot be found, as {held}. It was held at "
            f"{fits.tube.value('c'):.3g}, which is harmless within the stated range of Pr; "
            "choose another value with --exponent.",
            level="note",
        )
    if fits.joint and fits.joint.sound:
        yield from _check_annulus_factor(fits.joint, whose)


def _check_fit(fit: Fit, title: str) -> Iterator[Finding]:
    doubts = fit.unresolved | fit.unidentifiable if fit.unidentifiable else {}
    if doubts:
        held = {name: f"; held at {fit.value(name):.3g}" for name in fit.unresolved}
        listed = " or ".join(f"{name} ({why}{held.get(name, '')})" for name, why in doubts.items())
        cure = _CURES[next(name for name in _CURES if name in fit.unidentifiable)]
        yield finding("unidentifiable", f"In {title}, the points cannot tell {listed}. {cure}")
    elif fit.non_physical:
        yield finding(
            "non-physical-fit",
            f"In {title}, {'; '.join(fit.non_physical.values())}, which no film shows. Look for a "
            "sensor offset, air or a wrong dimension before using it.",
        )


def _check_annulus_factor(joint: Fit, whose: str) -> Iterator[Finding]:
    factor = joint.value("annulus_factor")
    width = joint.estimate.half_width(joint.gradient("annulus_factor"))
    if abs(np.log(factor)) > max(width, 0.02):
        yield finding(
            "annulus-factor",
            f"The joint fit{whose} finds the annulus film {factor:.2f} times what its correlation "
            "gives, which the energy balance takes as exact. Prefer the joint fit.",
        )
    if width > np.log(_WIDEST_FACTOR):
        low, high = factor * np.exp([-width, width])
        yield finding(
            "annulus-factor",
            f"The sensors' limits of error leave the annulus factor of the joint fit{whose} "
            f"anywhere from {low:.2g} to {high:.3g}, so it does not test the annulus correlation. "
            "Calibrate the sensors that lead its budget, and state their smaller limits.",
            level="note",
        )


def check_wilson(plots: list[dict[str, Any]], points: Points, *, joint: bool) -> Iterator[Finding]:
    """`joint` is whether there is a sound joint fit to turn to."""

    def about(code: str, chosen: list[dict[str, Any]], text: str, **level: Any) -> list[Finding]:
        names = named_series([plot["series"] for plot in chosen]).removeprefix("series")
        rows = sorted(int(number) - 1 for plot in chosen for number in plot["points"])
        return [finding(code, f"Series{names}: {text}", rows, **level)] if chosen else []

    instead = " Quote the joint fit instead." if joint else ""
    enough = [p for p in plots if len(p["points"]) >= wilson.MIN_POINTS + p["exponent_fitted"]]
    drawn = [plot for plot in enough if plot["slope"] is not None]
    yield from about(
        "short-series",
        [p for p in plots if len(p["points"]) < wilson.MIN_POINTS + p["exponent_fitted"]],
        f"too few points for a Wilson plot. Take at least {wilson.MIN_POINTS + 1} flows at each "
        "condition, or group the points with a series column.",
        level="note",
    )
    if narrow := [plot for plot in enough if plot["flow_span"] < _WIDE_ENOUGH]:
        spans = extent((100 * (plot["flow_span"] - 1) for plot in narrow), ".2g")
        yield from about(
            "narrow-range",
            narrow,
            f"the flow varies by only {spans} %, too little for a Wilson plot to extrapolate to "
            "infinite flow. Vary it by a factor of 1.5 or more.",
        )
    yield from about(
        "non-physical-intercept",
        [p for p in drawn if p["intercept"] <= points.geometry.wall_resistance or p["slope"] <= 0],
        "the Wilson line leaves no positive resistance for one of the films, whatever its R2. "
        f"Check the exponent, or widen the range of flow.{instead}",
    )
    yield from about(
        "unidentifiable",
        [plot for plot in drawn if _exponent_unknown(plot)],
        "the points cannot tell the Wilson exponent. Hold it, as with --wilson-exponent 0.8.",
    )
    yield from about(
        "wilson-assumption",
        [p for p in drawn if p["varied"] == "flow_annulus" and _drifts(points, p["points"] - 1)],
        "the tube's Re changes with the annulus flow, so its film is not constant as the "
        "classical Wilson plot assumes."
        + (instead or " Take the plot's film only as a rough check on the energy balance."),
        level="note",
    )


def _drifts(points: Points, rows: Any) -> bool:
    return span(points["re_tube"][rows]) > _CONSTANT_FILM


def _exponent_unknown(plot: dict[str, Any]) -> bool:
    if not plot["exponent_fitted"]:
        return False
    at_bound = min(abs(plot["exponent"] - bound) for bound in WILSON_EXPONENTS) < 1e-3
    return at_bound or not 2 * plot["standard_errors"]["exponent"] <= _WIDEST_EXPONENT


def check_two_sided(plot: dict[str, Any] | None) -> Iterator[Finding]:
    if plot is None:
        message = "There is no two-sided Wilson plot. For one, vary each flow apart from the other."
        yield finding("narrow-range", message, level="note")
        return
    if min(plot["r0_k_w"], plot["r_tube"], plot["r_annulus"]) <= 0:
        yield finding(
            "non-physical-intercept",
            "The two-sided Wilson plot has a resistance that is not above zero. Hold the inlet "
            "temperatures constant, or try --wilson-exponent fit.",
        )
    elif (interval := plot["uncertainty"]["r0_k_w"]["interval"])[1] < plot["wall_k_w"]:
        yield finding(
            "non-physical-intercept",
            f"The two-sided Wilson plot's r0 is {1e3 * plot['r0_k_w']:.3g} K/kW "
            f"({extent(1e3 * interval, '.3g')}), below the {1e3 * plot['wall_k_w']:.3g} K/kW of "
            "the wall alone, so it is no measure of fouling. The films may not follow one power "
            "of the flow: try another --wilson-exponent, and check the wall in the rig file.",
            level="note",  # a sound campaign gives this too, if its annulus follows Gnielinski
        )
    if _exponent_unknown(plot):
        yield finding(
            "unidentifiable",
            "The points cannot tell the two-sided plot's exponent. Hold it, as with "
            "--wilson-exponent 0.8.",
        )


def check_method(rig: Rig, *, published: bool) -> Iterator[Finding]:
    geometry = rig.exchanger
    if published:
        if rig.service == "condenser":
            slip = (
                f"leaves d_o/d_i = {geometry.diameter_ratio:.2f} out of the energy balance's "
                "alpha_tube, though not out of the Wilson and joint fits"
            )
        else:
            ratio = equivalent_duct(geometry).flow_area / geometry.annulus.flow_area
            slip = f"takes the annulus flow area as {ratio:.2f} times the true one"
        message = f"The published method {slip}. Use it only to reproduce old results."
        yield finding("published-method", message, level="note")
    unknown = [
        name for name in rig.required if name not in rig.channels or not rig.channels[name].limit
    ]
    if unknown:
        yield finding(
            "no-limit",
            f"The rig file states no limit of error for {', '.join(unknown)}, so every uncertainty "
            "here is too small. Give each a channel with a limit.",
        )
