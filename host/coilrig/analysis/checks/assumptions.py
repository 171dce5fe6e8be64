"""Whether the method's assumptions hold here, and so whether its film is a true one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coilrig.analysis.checks.causes import Cause
from coilrig.analysis.checks.fouling import (
    Evidence,
    check_fouling,
    measured_fouling,
    unmeasured_fouling,
)
from coilrig.analysis.checks.heat_loss import check_heat_loss
from coilrig.analysis.checks.lumped import Remarch
from coilrig.analysis.checks.marched import check_joint_form, check_marched
from coilrig.analysis.fitting.fits import Fits
from coilrig.analysis.points.findings import Finding, extent, finding, named_points
from coilrig.analysis.points.marched import sample
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.budgets import Budgets, standard
from coilrig.analysis.uncertainty.propagation import COVERAGE, Propagation
from coilrig.physics.films.single_phase import gnielinski, transition_reynolds, turbulence
from coilrig.physics.flags import Flag
from coilrig.physics.marching.service import model_of, obstacle
from coilrig.rig.model import Rig

_MOST_POINTS = 60  # looked at for fouling
_TURBULENT_LAWS = 3000.0  # the least Re of any
_FAR_BELOW = 3.0  # the factor under Gnielinski that no clean tube shows
_FILM = "alpha_tube_w_m2k"


@dataclass(frozen=True)
class Verdict:
    """`findings` are all the warnings, and `causes` those that make a fit an apparent one."""

    findings: list[Finding]
    causes: list[Cause]

    @property
    def apparent(self) -> bool:
        return bool(self.causes)

    def against(self, rows: Index | None = None, *, joint: bool = False) -> list[str]:
        """The codes of what makes a fit to these rows, or to all, an apparent one."""
        found = (
            cause
            for cause in self.causes
            if (
                not (joint and cause.spares_joint)
                if rows is None
                else cause.taints(rows, joint=joint)
            )
        )
        return list(dict.fromkeys(cause.finding["code"] for cause in found))


def judge(rig: Rig, errors: Propagation, budgets: Budgets, groups: list[Fits]) -> Verdict:
    if errors.points.exchanger.service.published:
        return Verdict([], [])
    with np.errstate(all="ignore"):
        found = list(_check(rig, errors, budgets, groups))
        blamed = any(isinstance(each, Cause) for each in found)
        if not blamed and (low := list(_check_level(errors.points))):  # in place of its note
            found = [x for x in found if isinstance(x, Cause) or x["code"] != "low-film"] + [*low]
    return Verdict(
        [each.finding if isinstance(each, Cause) else each for each in found],
        [each for each in found if isinstance(each, Cause)],
    )


def _check(
    rig: Rig, errors: Propagation, budgets: Budgets, groups: list[Fits]
) -> Iterator[Cause | Finding]:
    points = best = errors.points
    exchanger, rows = points.exchanger, np.arange(len(points.mask))
    losses = list(check_heat_loss(errors))
    yield from losses
    found: list[Cause | Finding] = []
    if model_of(exchanger):
        found += check_marched(points, budgets)
    elif not obstacle(exchanger) and _FILM in points.results:
        expanded = COVERAGE * standard(budgets.get(_FILM, {}), points[_FILM]) / points[_FILM]
        again = Remarch(rig, points, expanded)
        told = {each.finding["code"] for each in losses if isinstance(each, Cause)}
        found += (cause for cause in again.causes() if cause.finding["code"] not in told)
        if len(again.rows):
            best, rows = again.marched, again.rows
    yield from found

    # A film that friction or a loss has spoilt says nothing of fouling.
    lost = any(isinstance(each, Cause) for each in losses) and not exchanger.heat_loss
    spoilt = lost or best.flagged(Flag.CHOKED).any()
    for group in groups:
        yield from (mixed := list(_check_regimes(group, points)))
        yield from check_joint_form(group.joint, points)
        yield from unmeasured_fouling(rig, points, group.rows)
        measures = exchanger.fits_fouling and exchanger.service.changing != "tube"
        if measures and group.joint and group.joint.sound:
            yield from measured_fouling(group.joint, points)
        elif not (mixed or spoilt):
            sound = best.usable & np.isin(rows, group.rows) & ~points.flagged(Flag.OUTLIER)[rows]
            kept = sample(np.flatnonzero(sound), _MOST_POINTS)
            yield from check_fouling(rig, errors, Evidence(best, kept, rows[kept]))


def _check_level(points: Points) -> Iterator[Finding]:
    """Needs no fit, and so speaks for a single point too."""
    duct = points.exchanger.surface.tube
    if duct is None or points.exchanger.service.changing == "tube":
        return
    re = points["re_tube"]
    factor = gnielinski(re, points["pr_tube"], duct, True) / points["nu_tube"]
    if len(rows := np.flatnonzero(points.usable & (re > _TURBULENT_LAWS) & (factor > _FAR_BELOW))):
        message = (
            f"{named_points(rows).capitalize()}: alpha_tube is {extent(factor[rows], '.1f')} times "
            "below Gnielinski's for a clean tube, so it is no true film. It holds whatever else "
            "resists: fouling, air or standing condensate, or a worse annulus film than was "
            "assumed. Q and U stand; check the dimensions, and vary the flow to part the films."
        )
        yield finding("low-film", message, rows)


def _check_regimes(fits: Fits, points: Points) -> Iterator[Finding]:
    duct, fit = points.exchanger.surface.tube, fits.tube or fits.joint
    if fit is None or duct is None or points.exchanger.service.changing == "tube":
        return
    rows, end = fit.law.rows, transition_reynolds(duct)
    re, ending = points["re_tube"][rows], f"laminar flow ends at {end:.0f}"
    if re.min() >= end and turbulence(re, duct).max() == 1:
        end, ending = _TURBULENT_LAWS, f"no turbulent law holds below {_TURBULENT_LAWS:.0f}"
    if (slow := re < end).any() and not slow.all():
        fewer = rows[slow if slow.mean() <= 0.5 else ~slow]
        message = (
            f"The points{f' of {fits.solution}' * bool(fits.solution)} span flow regimes: the "
            f"tube's Re is {extent(re, '.0f')}, and {ending}. No one power "
            "law holds from laminar through the transition to turbulent flow, whatever its R2. Fit "
            f"each regime by itself, leaving out {named_points(fewer)} or the others with "
            "--exclude."
        )
        yield finding("mixed-regimes", message, fewer)
