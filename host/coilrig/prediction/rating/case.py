"""What a rating and a simulation both start from: a rig, a correlation and inlet conditions."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median
from typing import Any, get_args

from coilrig.analysis.points.findings import Finding, finding
from coilrig.analysis.points.reduction import exchanger_of
from coilrig.analysis.result.pushable import APPARENT, fitted_rig
from coilrig.errors import CoilrigError, suggest
from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.marching.service import obstacle
from coilrig.physics.solve import marched, rating
from coilrig.physics.solve.conductance import AnnulusFactor, Films, Law, OverallLaw, Rated
from coilrig.physics.solve.inlets.base import Inlets
from coilrig.physics.solve.inlets.catalogue import inlets_for
from coilrig.physics.surfaces.arrangement import Pattern
from coilrig.physics.surfaces.base import Surface
from coilrig.physics.surfaces.catalogue import surface_of
from coilrig.prediction.rating import conditions as reading
from coilrig.prediction.rating.correlation import (
    Correlation,
    CorrelationLike,
    correlation_of,
    loaded,
)
from coilrig.rig.loader import PRESETS, load_rig
from coilrig.rig.model import Rig
from coilrig.rig.units import parse_amount

RigLike = Rig | str | os.PathLike[str] | None

_CHUNK = 16384
_SAME_FRICTION = 0.1


@dataclass(frozen=True)
class Case:
    """`model` holds the geometry to rate, which may differ from the rig file's."""

    rig: Rig
    correlation: Correlation
    model: Exchanger
    fitted_on: Rig | None = None
    has_size: bool = True  # if not, `model` is a metre long, and serves only to find the length

    @property
    def kind(self) -> type[Inlets]:
        return inlets_for(self.model)

    @property
    def marches(self) -> bool:
        return self.correlation.method == "marching"

    @cached_property
    def warnings(self) -> list[Finding]:
        found = [
            finding("doubtful-fit", f"The fit is used although {doubt}.")
            for doubt in self.correlation.doubts
        ]
        if (chosen := self.correlation.chosen) and chosen.apparent:
            message = f"The fit is {APPARENT}. Trust it only at this size, near its own points."
            found.append(finding("apparent-fit", message))
        found += self._about_the_method()
        films = isinstance(self.correlation.law, Films)
        if films and self.fitted_on and self.fitted_on.exchanger.tube != self.model.surface.tube:
            message = "The correlation was fitted on another bore or coil; confirm it on this one."
            found.append(finding("other-geometry", message))
        return found

    def _about_the_method(self) -> list[Finding]:
        chosen = self.correlation.chosen
        by_marching = (
            chosen.result.get("method") if chosen else self.rig.method.name
        ) == "marching"
        if self.marches:
            return _friction_doubt(chosen.result) if chosen else []
        if not by_marching:
            return []
        message = "This is the lumped model, without pressure drop or heat loss"
        if chosen and chosen.instead_of_marching:
            message += ", so it uses the result's consistent fit and not its marching one."
            return [finding("lumped-model", message, level="note")]
        if isinstance(self.correlation.law, OverallLaw):
            return [finding("lumped-model", f"{message}, as a UA has no films to march with.")]
        message += (
            ", although the rig file's method is marching. If these constants are a marching "
            "fit's, give their result.json, or rate with --method marching."
        )
        return [finding("lumped-model", message)]

    def columns(self, conditions: Any) -> dict[str, Array]:
        return reading.columns_of(self.rig, self.kind, conditions)

    def inlets(self, columns: Mapping[str, Array]) -> Inlets:
        """`columns` must hold only what is imposed."""
        if self.marches and self.model.heat_loss and "t_ambient" not in columns:
            raise CoilrigError('the rig\'s heat_loss needs the room; add "t_ambient=20 degC"')
        return self.kind(self.model, reading.in_si(columns))

    def rate(self, inlets: Inlets, duty: Array | None = None, margin: Array | None = None) -> Rated:
        """The rating, or with `duty` the sizing, of any number of rows."""
        if duty is None and not self.has_size:
            raise CoilrigError("the rig file gives no length; give --length, or ask for a --duty")
        if (
            duty is None
            and self.marches
            and inlets.film_follows_duty
            and "flow_tube" in inlets.given
        ):
            raise CoilrigError(
                "a march finds the flow that condenses; give t_tube_out in place of flow_tube, "
                "or rate with --method consistent"
            )
        law, parts = self.correlation.law, []
        for start in range(0, max(len(inlets), 1), _CHUNK):
            rows = slice(start, start + _CHUNK)
            part, more = inlets.take(rows), 1.0 if margin is None else margin[rows]
            if self.marches and isinstance(law, Films):
                parts.append(marched.solve(law, part, None if duty is None else duty[rows], more))
            elif duty is None:
                parts.append(rating.rate(law, part, more))
            else:
                parts.append(rating.size(law, part, duty[rows], more))
        return Rated.joined(parts)

    def slopes(self, names: Iterable[str], inlets: Inlets, rated: Rated) -> Array:
        """The ln(margin) that a unit change of each of the law's constants amounts to."""
        law = self.correlation.law
        if self.marches and isinstance(law, Films):
            return marched.slopes(law, names, inlets, rated)
        return rating.slopes(law, names, inlets, rated)


def case_of(
    rig: RigLike,
    correlation: CorrelationLike,
    *,
    fit: str | None = None,
    solution: str | None = None,
    force: bool = False,
    length: float | str | None = None,
    area: float | str | None = None,
    arrangement: str | None = None,
    method: str | None = None,
) -> Case:
    given = loaded(correlation)
    fitted_on = fitted_rig(given)
    chosen_rig = fitted_on if rig is None else load_rig(rig)
    if chosen_rig is None:
        raise CoilrigError(
            f"give --rig with a rig file or a preset ({', '.join(PRESETS)}), "
            "or --correlation with a result.json, which holds its own"
        )
    chosen = correlation_of(chosen_rig, given, fit, solution, force, method)
    law = chosen.law
    model = law.suited(
        exchanger_of(chosen_rig, "published") if chosen.method == "published" else chosen_rig.model
    )
    surface = _resized(model.surface, law, length, area)
    has_size = bool(
        surface.area or not surface.bank or (isinstance(law, OverallLaw) and not law.area)
    )
    model = replace(model, surface=surface if has_size else _resized(surface, law, 1.0, None))
    if lack := law.lack(model):
        raise CoilrigError(lack)
    if arrangement is not None:
        model = _rearranged(model, arrangement)
    if chosen.method == "marching":
        model = _for_a_march(model, chosen, chosen_rig)
    return Case(chosen_rig, chosen, model, fitted_on, has_size)


def _friction_doubt(result: Mapping[str, Any]) -> list[Finding]:
    ratios = [point.get("friction_multiplier") for point in result.get("points") or ()]
    if abs((ratio := median([*filter(None, ratios)] or [1.0])) - 1) <= _SAME_FRICTION:
        return []
    message = (
        f"The measured friction was {ratio:.2f} times the law's, and the rating takes the law as "
        "it stands, so its pressure drop, and any fall of Tsat, is off by that factor."
    )
    return [finding("friction-multiplier", message)]


def _for_a_march(model: Exchanger, correlation: Correlation, rig: Rig) -> Exchanger:
    law, chosen = correlation.law, correlation.chosen
    if not (isinstance(law, Films) and isinstance(law.annulus, AnnulusFactor)):
        raise CoilrigError("a march needs Nu = a Re^b Pr^c beside the rig file's annulus law")
    if why := obstacle(model):
        raise CoilrigError(f"the marching method {why}; or rate with --method consistent")
    read = {*rig.channels, *((chosen and chosen.result.get("points")) or [()])[0]}
    return replace(model, pressure_tap="inlet") if "p_tube_out" in read else model


def _resized(
    surface: Surface, law: Law, length: float | str | None, area: float | str | None
) -> Surface:
    size = surface.dimensions
    if length is None and area is None:
        return surface
    if length is not None and area is not None:
        raise CoilrigError("--length and --area each fix the size; leave one out")
    if isinstance(law, OverallLaw) and not law.area:
        raise CoilrigError(
            "a UA with no area cannot be carried over to another size; give geometry.area, "
            "and analyze again if the UA is a result's"
        )
    if length is None:
        assert area is not None
        if not 0 < (square := one_amount("the area", area, "area")) <= 1e6:
            raise CoilrigError(f"an area of {square:g} m2 is no exchanger's; check its unit")
        longer = surface.area and surface.length and surface.length * square / surface.area
        return surface_of(replace(size, area=square, length=longer))
    metres = one_amount("the length", length, "length")
    if not (size.shell_inner_diameter or 0.0) * (size.tubes == 1) < metres <= 1e5:
        raise CoilrigError(
            f"a length of {metres:g} m is no exchanger's; it must exceed the shell's "
            "bore and be under 100 km. Check its unit"
        )
    if not (surface.bank or (surface.area and surface.length)):
        raise CoilrigError("a length gives no area without tube_outer_diameter; give --area")
    larger = surface.area and surface.length and surface.area * metres / surface.length
    return surface_of(replace(size, length=metres, area=larger))


def _rearranged(model: Exchanger, name: str) -> Exchanger:
    patterns: dict[str, Pattern] = {pattern: pattern for pattern in get_args(Pattern)}
    if name not in patterns:
        raise CoilrigError(f"there is no arrangement {name!r}; {suggest(name, patterns)}")
    own = model.arrangement
    if own.tube_passes > own.shell_passes and name != own.pattern:
        raise CoilrigError(f"the arrangement is fixed by {own}; leave out --arrangement")
    return replace(model, arrangement=replace(own, pattern=patterns[name]))


def one_amount(what: str, given: float | str, dimension: str) -> float:
    """A number in the dimension's default unit, or text with its own."""
    try:
        return parse_amount(given, dimension).default if isinstance(given, str) else float(given)
    except (TypeError, ValueError) as error:
        raise CoilrigError(f"{what}: {error}") from error


def in_default_units(values: Mapping[str, Array]) -> dict[str, Array]:
    """Results with their temperatures in degC, under the keys that a reduction uses."""
    return {
        "t_sat_c" if key == "t_sat" else key: column - ZERO_CELSIUS
        if key[:2] == "t_" and key[-2:] != "_k"
        else column
        for key, column in values.items()
    }
