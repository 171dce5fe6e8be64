"""What is doubtful about points that were reduced by marching."""

from collections.abc import Iterator
from math import hypot

import numpy as np

from coilrig.analysis.checks.causes import MATTERS, Cause
from coilrig.analysis.fitting.correlation import Fit
from coilrig.analysis.fitting.unmodelled import lacks_form
from coilrig.analysis.points.findings import Finding, extent, finding, named_points
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.uncertainty.budgets import Budgets, standard
from coilrig.analysis.uncertainty.propagation import COVERAGE
from coilrig.physics.arrays import Array, Mask
from coilrig.physics.flags import Flag
from coilrig.physics.marching.model import doubts

_MOST_FALL = 0.75  # of Tsat, over the mean difference that is left
_MOST_CHOKED = 1 / 3  # of the points; fewer may be bad readings, and leave the others alone
_WIDE = 0.35  # the model's part of a film's expanded uncertainty
_MULTIPLIERS = (0.5, 2.0)
_FILM = "alpha_tube_w_m2k"


def check_marched(points: Points, budgets: Budgets) -> Iterator[Cause | Finding]:
    def about(code: str, where: Mask, text: str) -> Finding:
        rows = np.flatnonzero(where)
        return finding(code, f"{named_points(rows).capitalize()}: {text}", rows)

    def expanded(key: str) -> Array:
        return COVERAGE * np.nan_to_num(standard(budgets.get(key, {}), points[key]))

    results, wanted, tapped = (
        points.results,
        ~points.flagged(Flag.EXCLUDED),
        "p_tube_out" in points.inputs,
    )
    choked = points.flagged(Flag.CHOKED) & wanted
    steep = points.has_u & (results.get("t_sat_fall_k", 0.0) > _MOST_FALL * points["lmtd_k"])
    if choked.sum() > _MOST_CHOKED * wanted.sum():
        steep = steep | choked | points.has_u
    if steep.any():
        taps = "Even two pressures do not" if tapped else "One pressure cannot"
        text = (
            "friction takes so much of the driving difference that the film follows from the "
            f"friction law more than from the readings, and is an apparent one. {taps} settle it: "
            "use a wider tube or a higher pressure, or measure t_wall."
        )
        yield Cause(about("pressure-drop", steep, text))

    rivals = doubts(points.exchanger)
    parts = {
        name: budgets[_FILM][name] / points[_FILM]
        for name in rivals
        if name in budgets.get(_FILM, ())
    }
    model = COVERAGE * np.sqrt(sum(part**2 for part in parts.values()))
    if (wide := points.usable & ~steep & (model > _WIDE)).any():
        worst = max(parts, key=lambda name: float(np.median(parts[name][wide])))
        cure = "Keep the single-phase zones short, with a wet outlet or little subcooling"
        if "zone" not in worst:
            cure = "Measure p_tube_out" if "friction" in worst and not tapped else "Measure t_wall"
        text = (
            f"the model alone leaves the film uncertain by {extent(100 * model[wide], '.0f')} %, "
            f"most of all through {worst}. The intervals include that. {cure}."
        )
        yield about("model-error", wide, text)

    if (multiplier := results.get("friction_multiplier")) is not None:
        doubt, (low, high) = expanded("friction_multiplier"), _MULTIPLIERS
        if (odd := points.has_u & ((multiplier + doubt < low) | (multiplier - doubt > high))).any():
            text = (
                f"the measured drop needs {extent(multiplier[odd], '.2g')} times a smooth tube's "
                "friction. Check both transducers' zeros, the bore, and for fittings between the "
                "taps."
            )
            yield about("friction", odd, text)

    if (direct := results.get("alpha_wall_w_m2k")) is not None:
        doubt = np.hypot(expanded("alpha_wall_w_m2k") / direct, expanded(_FILM) / points[_FILM])
        agrees = np.abs(np.log(direct / points[_FILM])) <= np.maximum(doubt, 2 * MATTERS)
        if (odd := points.usable & np.isfinite(points["t_wall"]) & ~agrees).any():
            ratios = (direct / points[_FILM])[odd & (direct > 0)]
            found = (
                f"{extent(ratios, '.2f')} times the balance's film" if len(ratios) else "no film"
            )
            text = (
                f"t_wall gives {found}. Either the annulus's law is off, or t_wall is not the "
                f"mean over the zone of the tube's {points.exchanger.wall_face} face "
                "(method.wall_face)."
            )
            yield about("wall-temperature", odd, text)


def check_joint_form(joint: Fit | None, points: Points) -> Iterator[Finding]:
    if not (joint and joint.sound and lacks_form(points.exchanger)):
        return
    budget = joint.estimate.budget(joint.gradient("annulus_factor"))
    form = COVERAGE * hypot(*(size for name, size in budget.items() if name.startswith("form_")))
    if form > 2 * MATTERS:
        message = (
            "A two-phase film follows the pressure or the heat flux as well as Re. The joint fit "
            f"lays that on its annulus factor, which may be off by {100 * form:.0f} % for this "
            "alone, and its tube film by more. Quote the energy-balance fit, and test the "
            "annulus's law with liquid in the tube, or by t_wall."
        )
        yield finding("joint-form", message, level="note")
