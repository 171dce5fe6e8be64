"""A resistance that is left over beyond the wall's and the two films'."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtri

from coilrig.analysis.checks.causes import MATTERS, Cause
from coilrig.analysis.fitting.correlation import Fit
from coilrig.analysis.fitting.estimates import span
from coilrig.analysis.fitting.laws import FOULING_NAME
from coilrig.analysis.points.findings import Finding, extent, finding
from coilrig.analysis.points.marched import films_by
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import COVERAGE, Propagation
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.films.condensing import SHAH
from coilrig.physics.films.single_phase import (
    NU_LAMINAR,
    by_regime,
    gnielinski,
    transition_reynolds,
    turbulence,
)
from coilrig.rig.model import Rig

_LEAST_POINTS = 8
_LEAST_SPAN = 1.1  # of each film; one that does not change cannot be told from a constant
_ROUGHNESS = 6e-4  # of U, that any law leaves in exact data
_CONFIDENCE = 0.995
_LEAST_FOR_LEVEL = 6
# Of Shah's film, which errs low if at all; of a turbulent one, whose laws differ by a fifth.
_POOR = {True: 0.8, False: 0.7}
_LENIENCE = 0.08  # on those, where the shortfall is clearly a constant resistance
_EXPONENTS = np.linspace(0.0, 1.4, 141)
_AS_PUBLISHED = 0.15  # in the logarithm of a film
_TURBULENT = 1e4  # the Re by which any straight tube is
_FACTORS = (0.5, 2.0)  # on the annulus's law
_LIGHT_SCALE = 1e-4  # m2 K/W
_FILM = "alpha_tube_w_m2k"


@dataclass(frozen=True)
class Evidence:
    """`points` at `rows` are the study's points `numbers`, perhaps reduced by a better method."""

    points: Points
    rows: Index
    numbers: Index


def measured_fouling(joint: Fit, points: Points) -> Iterator[Cause]:
    """What the joint fit found, where it was asked to and it matters."""
    value, rows = joint.value(FOULING_NAME), joint.law.rows
    width, wall = (
        joint.estimate.half_width(joint.gradient(FOULING_NAME)),
        points.exchanger.surface.wall,
    )
    assert wall is not None
    share = value * joint.law.film(joint.constants, points) / wall.ratio
    if value > width and share.max() > MATTERS:
        message = (
            f"The joint fit finds {value:.2e} ± {width:.1e} m2 K/W of fouling on the outer area, "
            "and its film is free of it. The points' films and the energy-balance fit are not, and "
            f"are {extent(100 * share / (1 + share), '.0f')} % low. To mend them, state "
            f'fouling = "{value:.2e} m2 K/W" under [method].'
        )
        yield Cause(finding("fouling", message, rows), spares_joint=True)


def check_fouling(rig: Rig, errors: Propagation, evidence: Evidence) -> Iterator[Cause | Finding]:
    """Films change with the flows and fouling does not, so it shows as a constant in 1/U.

    A film that is no pure power of Re looks like one too. So there is no finding unless the film
    is poorer than a published law's, and either no clean film of any shape fits nearly as well,
    or taking the constant away leaves both published laws as they stand.
    """
    points, rows = evidence.points, evidence.rows
    if not len(rows) or (published := _published_film(rig, points, rows)) is None:
        return
    ratio = points[_FILM][rows] / published
    if not np.isfinite(ratio).all() or np.median(ratio) > 1 - MATTERS:
        return
    wall = points.exchanger.surface.wall
    assert wall is not None
    cure = (
        'Clean the tube; or state it as method.fouling, or measure it with fouling = "fit" on '
        "points that vary both flows."
    )
    film = wall.ratio / points[_FILM][rows]
    left = _constant(errors, evidence, published)
    if left and (left / film).max() > MATTERS:
        message = (
            f"About {left:.2e} m2 K/W on the outer area changes with neither flow, beyond the "
            f"wall's {wall.resistance:.2e}. That is fouling, or a wall that conducts less than "
            f"stated, and it makes the tube's film {extent(100 * left / film, '.0f')} % low. {cure}"
        )
        yield Cause(finding("fouling", message, evidence.numbers))
    else:
        yield from _poor_film(errors, evidence, ratio, film, cure)


def _poor_film(
    errors: Propagation, evidence: Evidence, ratio: Array, film: Array, cure: str
) -> Iterator[Cause | Finding]:
    """A film, of resistance `film`, that is only this `ratio` of a law that can be trusted.

    It is fouling unless a lower level of that law explains it better than a constant does.
    """
    points, rows, numbers = evidence.points, evidence.rows, evidence.numbers
    surface, condenses = points.exchanger.surface, points.exchanger.service.changing == "tube"
    assert surface.tube is not None
    left, law = film * (1 - ratio), film * ratio
    off_level = (film - law * (film @ law) / (law @ law)).std()
    clear = len(rows) >= _LEAST_FOR_LEVEL and left.std() < off_level / 2
    changes = errors.changes(lambda at: np.log(at[_FILM][numbers]), numbers)
    # Points that follow the law so well leave no doubt of its shape.
    doubts = (each for name, each in changes.items() if not (clear and name.startswith("film_")))
    doubt = COVERAGE * np.sqrt(sum(np.nan_to_num(each) ** 2 for each in doubts))
    # A lumped study's budget lacks the march's own error, so its film must be poor as well.
    best = ratio * np.maximum(errors.points[_FILM][numbers] / points[_FILM][rows], 1.0)
    poor = np.log(best) < np.minimum(np.log(_POOR[condenses] + _LENIENCE * clear), -doubt)
    if not condenses:
        trusted = points.exchanger.service.changing is None and surface.plain
        poor &= trusted & (turbulence(points["re_tube"][rows], surface.tube) == 1)
    if poor.mean() < 0.5:
        return
    message = (
        f"The tube's film is only {extent(100 * ratio, '.0f')} % of "
        f"{SHAH.source if condenses else 'that of a smooth tube'}, as if {np.median(left):.1e} "
        "m2 K/W were left over on the outer area. "
    )
    others = f"{'air in the vapour' if condenses else 'a poor film'}, or a poor annulus film"
    constant = span(law) < _LEAST_SPAN or left.std() < off_level
    if constant and changes and len(rows) >= _LEAST_FOR_LEVEL:
        message += f"That is fouling, or else {others}. {cure}"
        yield Cause(finding("fouling", message, numbers))
    else:
        message += f"These points cannot tell fouling from {others}. {cure}"
        yield finding("low-film", message, numbers, "note")


def unmeasured_fouling(rig: Rig, points: Points, rows: Index) -> Iterator[Cause | Finding]:
    """In a boiling tube, where neither a fit nor a law can show it."""
    exchanger, wall = points.exchanger, points.exchanger.surface.wall
    if exchanger.service.settings.get("tube") != "boiling inside":
        return
    cure = "Run the tube with liquid and vary both flows to measure it, then state method.fouling."
    stated = "fouling" in rig.method.model_fields_set
    if exchanger.fits_fouling:
        message = (
            'fouling = "fit" cannot part fouling from a boiling film, which need not change with '
            f"the flow, so the film holds whatever there is. {cure}"
        )
        yield Cause(finding("fouling", message, rows))
    elif not stated and wall and len(rows := rows[points.usable[rows]]):
        share = np.fmin(_LIGHT_SCALE * points[_FILM][rows] / wall.ratio, 1.0)
        if share.max() > MATTERS:
            message = (
                "The tube is taken as clean, which boiling points cannot confirm. A light scale "
                f"of {_LIGHT_SCALE:.0e} m2 K/W would be {extent(100 * share, '.0f')} % of the "
                f"resistance that is given to the film. {cure}"
            )
            yield finding("assumed", message, rows, "note")


def _published_film(rig: Rig, points: Points, rows: Index) -> Array | None:
    """None for boiling, where no law is good enough to judge by."""
    service, duct = points.exchanger.service, points.exchanger.surface.tube
    if duct is None or not {"nu_tube", "pr_tube"} <= points.results.keys():
        return None
    if service.changing == "tube":
        return films_by([SHAH], rig, points, rows)[0] if service.hot == "tube" else None
    nu = by_regime(points["re_tube"][rows], points["pr_tube"][rows], duct, True)
    return as_array(nu * points[_FILM][rows] / points["nu_tube"][rows])


def _constant(errors: Propagation, evidence: Evidence, published: Array) -> float | None:
    """The constant resistance that 1/U calls for, if it does beyond doubt."""
    points, rows = evidence.points, evidence.rows
    u, outer, re, pr = (
        points[key][rows] for key in ("u_w_m2k", "alpha_annulus_w_m2k", "re_tube", "pr_tube")
    )
    if len(rows) < _LEAST_POINTS or min(span(outer), span(published)) < _LEAST_SPAN:
        return None
    conduction = points[_FILM][rows] / points["nu_tube"][rows]
    powers = (re / np.median(re)) ** _EXPONENTS[:, np.newaxis]
    centred, duct = (re / np.median(re)) ** -0.7, points.exchanger.surface.tube
    shapes = [published * centred, conduction * pr**0.3, conduction * pr**0.4]
    if points.exchanger.service.changing != "tube" and duct and not duct.coil_diameter:
        # In some tubes the transition drags on, which bends 1/U just as a constant would.
        done = np.clip(
            (re - transition_reynolds(duct)) / (_TURBULENT - transition_reynolds(duct)), 0, 1
        )
        full = gnielinski(np.maximum(re, _TURBULENT), pr, duct, True)
        shapes.append(conduction * centred * (NU_LAMINAR + done * (full - NU_LAMINAR)))
    inner = np.concatenate([np.median(shape) / (shape * powers) for shape in shapes])
    wall = points.exchanger.surface.wall
    assert wall is not None
    scale = float(np.median(u))
    design = (
        np.stack(np.broadcast_arrays(scale / outer, inner, 1.0), axis=-1)
        * (u / scale)[:, np.newaxis]
    )
    target, ratio = 1 - u * wall.resistance, wall.ratio
    clean, _, _ = _best(design[..., :2], target)
    fouled, terms, inverse = _best(design, target)
    freedom = len(rows) - 4
    scatter, beyond = fouled / freedom + _ROUGHNESS**2, fdtri(1, freedom, _CONFIDENCE)
    if (clean - fouled) / scatter < beyond:  # the shape does not tell, so go by the levels
        as_published = np.column_stack([ratio * u / published, u / scale])
        squares, terms, inverse = _best(as_published[np.newaxis], target - u / outer)
        stands = abs(np.log(terms[0])) < _AS_PUBLISHED and squares < clean + beyond * scatter
        if not (stands and terms[1] ** 2 > beyond * scatter * inverse[1] @ inverse[1]):
            return None
    elif not (_FACTORS[0] < terms[0] < _FACTORS[1] and terms[1] > 0):
        return None
    numbers = evidence.numbers
    changes = errors.changes(lambda at: np.log(at["u_w_m2k"][numbers]), numbers).values()
    bias = np.sqrt(sum((inverse[-1] @ np.nan_to_num(change)) ** 2 for change in changes))
    return float(terms[-1] / scale) if terms[-1] > COVERAGE * bias else None


def _best(designs: Array, target: Array) -> tuple[float, Array, Array]:
    """Of a stack of linear fits: the least sum of squares, its terms and its design's inverse."""
    inverses = np.linalg.pinv(designs)
    terms = inverses @ target
    squares = ((np.einsum("kij,kj->ki", designs, terms) - target) ** 2).sum(axis=1)
    best = int(squares.argmin())
    return float(squares[best]), terms[best], inverses[best]
