"""What is doubtful about the fits and the design of the experiment, and what to do about it."""

from collections.abc import Iterator

import numpy as np

from coilrig.analysis.fitting import correlation
from coilrig.analysis.fitting.correlation import Fit
from coilrig.analysis.fitting.fits import Fits
from coilrig.analysis.fitting.forms import Form
from coilrig.analysis.points.findings import Finding, finding
from coilrig.analysis.points.reduction import Points

TITLES = {
    "correlation": "the energy-balance fit",
    "joint": "the joint fit",
    "annulus_correlation": "the annulus fit",
}
_CURES = {
    "b": "Cover a wider range of Re, or hold it with --exponent b=0.8.",
    "c": "Repeat points at other temperatures, or hold it with --exponent c=0.33.",
    **dict.fromkeys(
        ("annulus_factor", "annulus_level", "annulus_exponent", "fouling_m2k_w"),
        "Vary each side's flow more widely, at several settings of the other.",
    ),
}
_POOR_FORM = 0.03
_WIDEST_FACTOR = 2.0  # by which the annulus factor may be uncertain, either way
_LEAST_GAIN, _MOST_GAIN = 0.05, 3.0  # of an error in the annulus film, on its way into the tube's
_GUESSED_GAIN = 0.2  # a guess that is 25 % out then moves the tube's film by 5 %


def check_fits(fits: Fits, points: Points) -> Iterator[Finding]:
    whose = f" of {fits.solution}" if fits.solution else ""
    count, with_film = len(fits.rows), int(points.usable[fits.rows].sum())
    can_have_one = points.exchanger.has_nusselt("tube") and (
        points.network or "nu_tube" in points.results
    )
    if can_have_one and not (fits.tube or fits.joint):
        few = count < correlation.MIN_JOINT_POINTS
        yield finding(
            "too-few-points",
            f"There is no correlation{whose}: {count} usable point{'s' * (count != 1)}"
            f"{f', {with_film} with a film,' * (with_film < count)}{' at one flow' * (not few)} "
            "cannot fix its constants and show their error. Take at least "
            f"{correlation.MIN_JOINT_POINTS}, at different flows.",
        )
    yield from _check_guess(fits, points, whose)
    for key, fit in fits.by_key().items():
        if key == "joint" and not fit.sound and _gain(fits, points) < _LEAST_GAIN:
            message = (
                f"The joint fit{whose} cannot find the annulus film, which is too small a part of "
                "the resistance to show. For the same reason it hardly moves the tube's."
            )
            yield finding("unidentifiable", message, level="note")
        else:
            yield from _check_fit(fit, TITLES[key] + whose)
    if fits.tube and fits.tube.sound and (held := fits.tube.unresolved.get("c")):
        yield finding(
            "unidentifiable",
            f"The Prandtl exponent c{whose} cannot be found, as {held}. It was held at "
            f"{fits.tube.value('c'):.3g}, which is harmless within the stated range of Pr; "
            "choose another value with --exponent.",
            level="note",
        )
    if fits.joint and fits.joint.sound and "annulus_factor" in fits.joint.law.names:
        yield from _check_annulus_factor(fits.joint, whose)


def check_forms(forms: list[Form], solution: str | None) -> Iterator[Finding]:
    misses = {form.name: form.left_out_rms_deviation for form in forms}
    usual, best = misses.get("power-law"), next(iter(misses.values()), None)
    if usual and best is not None and usual > max(_POOR_FORM, 2 * best):
        yield finding(
            "better-form",
            f"Nu = a Re^b Pr^c misses a series{f' of {solution}' * bool(solution)} that is left "
            f"out by {100 * usual:.1f} %, and this form by {100 * best:.1f} %: "
            f"{forms[0].equation}. The joint fit has the poorer form too, so its annulus factor "
            "takes up some of the miss.",
            level="note",
        )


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
    if width > np.log(_WIDEST_FACTOR) and "form_pressure" not in joint.estimate.biases:
        low, high = factor * np.exp([-width, width])
        yield finding(
            "annulus-factor",
            f"The sensors' limits of error leave the annulus factor of the joint fit{whose} "
            f"anywhere from {low:.2g} to {high:.3g}, so it does not test the annulus correlation. "
            "Calibrate the sensors that lead its budget, and state their smaller limits.",
            level="note",
        )


def _gain(fits: Fits, points: Points) -> float:
    """The annulus film's resistance over the tube film's, by the energy balance; or NaN."""
    rows, wall = fits.rows[points.usable[fits.rows]], points.exchanger.surface.wall
    if not len(rows) or wall is None or fits.annulus:
        return np.nan
    ratios = points["alpha_tube_w_m2k"][rows] / points["alpha_annulus_w_m2k"][rows] / wall.ratio
    return float(np.median(ratios))


def _check_guess(fits: Fits, points: Points, whose: str) -> Iterator[Finding]:
    """The energy balance takes the annulus's law as exact; say so where that decides the film."""
    law, plain, gain = (
        points.exchanger.annulus.film,
        points.exchanger.surface.plain,
        _gain(fits, points),
    )
    measured = fits.joint and fits.joint.sound  # then `annulus-factor` says if the law is off
    if law and not measured and gain > (_MOST_GAIN if plain else _GUESSED_GAIN):
        unknown = ", which is a guess for a bundle's shell side" * (not plain)
        yield finding(
            "guessed-film",
            f"The tube's film{whose} rests on the annulus film of {law.source}{unknown}. Each 1 % "
            f"of error in that moves it by {gain:.2g} %. For a joint fit that measures both films, "
            f"take {correlation.MIN_JOINT_POINTS} or more points over a wide range of flow.",
            fits.rows[points.usable[fits.rows]],
        )
