"""The law that a rating uses, from wherever the user keeps it."""

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from coilrig.analysis.result.analysis import Analysis
from coilrig.analysis.result.pushable import Chosen, choose_fit, fitted_rig, read_result
from coilrig.errors import CoilrigError, suggest
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films.laws import ANY, PowerLaw, Span
from coilrig.physics.solve.conductance import (
    Annulus,
    AnnulusByFlow,
    AnnulusByReynolds,
    AnnulusFactor,
    Films,
    Law,
    OverallLaw,
)
from coilrig.physics.solve.inlets.catalogue import inlets_for
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig.text import plain

CorrelationLike = Analysis | Mapping[str, Any] | str | os.PathLike[str] | None

_FILM = ("annulus_level", "annulus_exponent", "annulus_flow_kg_s")
_CONSTANTS = ("a", "b", "c", "annulus_factor", "re_range", *_FILM, "ua", "u")
_METHODS = ("consistent", "marching")
_SIGNED = ("b", "c", "annulus_exponent")
_RELEASED = ("a", "b", "c", "annulus_factor", "re_range", "pr_range")
_EXAMPLE = '"a=1.684,b=0.6897,c=1.5398"'


@dataclass(frozen=True)
class Correlation:
    """A law and where it came from. `a`, `b`, `c`, `annulus_factor`, `re_range` and `pr_range`
    read as attributes, and are None where the law has none."""

    source: str
    law: Law
    method: str = "consistent"
    doubts: tuple[str, ...] = ()
    chosen: Chosen | None = field(default=None, repr=False)

    def __getattr__(self, name: str) -> Any:
        if name not in _RELEASED:
            raise AttributeError(name)
        return _constants(self.law).get(name)

    def describe(self) -> str:
        return f"{self.law} ({self.source}{', by marching' * (self.method == 'marching')})"

    def document(self) -> dict[str, Any]:
        return {
            "source": self.source,
            **dict.fromkeys(_RELEASED),
            **_constants(self.law),
            "method": self.method,
            "doubts": self.doubts,
            "fit": self.chosen and self.chosen.fit,
            "apparent": bool(self.chosen and self.chosen.apparent),
        }


def _constants(law: Law) -> dict[str, Any]:
    def stated(span: Span) -> Span | None:
        return None if span == ANY else span

    if isinstance(law, OverallLaw):
        return {"overall": plain(law)}
    tube, annulus = law.tube, law.annulus
    found: dict[str, Any] = {"a": tube.a, "b": tube.b, "c": tube.c}
    found |= {"re_range": stated(tube.re_range), "pr_range": stated(law.pr_range)}
    if isinstance(annulus, AnnulusFactor):
        found["annulus_factor"] = annulus.factor
    elif isinstance(annulus, AnnulusByReynolds):
        found["annulus_correlation"] = plain(annulus.law)
    else:
        found |= zip(_FILM, (annulus.level, annulus.exponent, annulus.flow), strict=True)
    return found | ({"fouling_m2k_w": law.fouling} if law.fouling else {})


def loaded(given: CorrelationLike) -> Mapping[str, Any] | None:
    """A result, or constants by name; None leaves it to the rig file."""
    if isinstance(given, Analysis):
        return given.document
    if given is None or isinstance(given, Mapping):
        return given
    if not isinstance(given, str | os.PathLike):
        raise CoilrigError(
            f"the correlation is a {type(given).__name__}; pass an analysis, the path of a "
            'result.json, or a dict such as {"a": 1.684, "b": 0.6897, "c": 1.5398}'
        )
    if "=" in str(given) and not os.path.exists(given):
        return _typed(str(given))
    return read_result(given, f", or constants such as {_EXAMPLE}")


def correlation_of(
    rig: Rig,
    given: Mapping[str, Any] | None,
    fit: str | None = None,
    solution: str | None = None,
    force: bool = False,
    method: str | None = None,
) -> Correlation:
    """`method` is "consistent" or "marching"; by default a result's own, and else consistent."""
    if method not in (None, *_METHODS):
        raise CoilrigError(f"there is no method {method!r} to rate by; {suggest(method, _METHODS)}")
    if given is not None and "format" in given:
        return _from_result(rig, given, fit, solution, force, method)
    if fit or solution:
        raise CoilrigError("--fit and --solution choose within a result; give --correlation RESULT")
    method = method or "consistent"
    if given is not None:
        return Correlation("as given", _from_constants(rig, given), method)
    if rig.correlation is None:
        raise CoilrigError(
            "the rig file has no [correlation]; give --correlation with a result.json, with the "
            f'constants of Nu = a Re^b Pr^c, as in --correlation {_EXAMPLE}, or with "ua=500" (W/K)'
        )
    return Correlation(
        "from the rig file", _from_constants(rig, rig.correlation.model_dump()), method
    )


def _typed(text: str) -> dict[str, Any]:
    constants: dict[str, Any] = {}
    for entry in text.split(","):
        name, equals, value = (part.strip() for part in entry.replace("−", "-").partition("="))
        if not equals or name.lower() in constants:
            raise CoilrigError(
                f"cannot read {entry.strip()!r} in the correlation; give each constant once, "
                f"with a decimal point, as in {_EXAMPLE}"
            )
        constants[name.lower()] = value.split("..") if name.lower() == "re_range" else value
    return constants


def _from_constants(rig: Rig, given: Mapping[str, Any]) -> Law:
    for name in given:
        if name not in _CONSTANTS:
            raise CoilrigError(f"a correlation has no {name!r}; {suggest(str(name), _CONSTANTS)}")
    found = {name: _number(name, value) for name, value in given.items() if name != "re_range"}
    if "u" in given or "ua" in given:
        if len(given) > 1:
            raise CoilrigError("u or ua stands for the whole exchanger; give it alone")
        if "u" in found:
            return OverallLaw(1 / found["u"], area=1.0)
        return OverallLaw(1 / found["ua"], area=rig.model.surface.area)
    if missing := [name for name in "abc" if name not in given]:
        raise CoilrigError(f"the correlation lacks {' and '.join(missing)}; write {_EXAMPLE}")
    tube = PowerLaw(found["a"], found["b"], found["c"], _range(given.get("re_range")))
    return Films(tube, _annulus(found))


def _annulus(found: Mapping[str, float]) -> Annulus:
    stated = tuple(name for name in _FILM if name in found)
    if not stated:
        return AnnulusFactor(found.get("annulus_factor", 1.0))
    if stated not in (_FILM[:1], _FILM) or "annulus_factor" in found:
        raise CoilrigError(
            "state the annulus film by annulus_factor, by annulus_level alone, or by "
            "annulus_level with annulus_exponent and annulus_flow_kg_s"
        )
    return AnnulusByFlow(found[_FILM[0]], found.get(_FILM[1], 0.0), found.get(_FILM[2]))


def _number(name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise CoilrigError(f"the correlation's {name} is {value!r}; it must be a finite number")
    if number <= 0 and name not in _SIGNED:
        raise CoilrigError(f"the correlation's {name} must be above zero")
    return number


def _range(ends: Any) -> Span:
    try:
        low, high = ANY if ends is None else map(float, ends)
    except (TypeError, ValueError, OverflowError):
        low = high = math.nan
    if not 0 <= low <= high:
        raise CoilrigError("re_range needs the lowest and highest Re, as in re_range=7200..23200")
    return low, high


def _from_result(
    rig: Rig,
    result: Mapping[str, Any],
    fit: str | None,
    solution: str | None,
    force: bool,
    method: str | None,
) -> Correlation:
    chosen = choose_fit(result, fit, solution, force=True, lumped=method == "consistent")
    if method == "marching" != chosen.method:
        raise CoilrigError(
            f"a fit by the {chosen.method} method does not hold in a march; analyze again with "
            "--method marching"
        )
    origin = fitted_rig(result)
    service = origin.model.service if origin else f"{result.get('service')} service"
    if str(service) != str(rig.model.service):
        raise CoilrigError(
            f"the result is of {service} and the rig is for {rig.model.service}; leave out "
            "--rig, or give a result of the same service"
        )
    if chosen.method == "published" and rig.model.service.hot != "tube":
        raise CoilrigError(
            "the evaporator's published method has no zones to rate with; "
            "analyze again with --method consistent"
        )
    doubts = [
        *chosen.doubts,
        *(_differences(chosen.law, origin.model, rig.model) if origin else ()),
    ]
    if doubts and not force:
        other = f"--fit {chosen.alternative} is sound, and " * bool(chosen.alternative)
        raise CoilrigError(
            f"the {chosen.fit} fit is not fit to predict with: {'; '.join(doubts)}. "
            f"{other}--force uses it as it is"
        )
    law = chosen.law
    if isinstance(law, Films) and rig.model.fouling:
        law = replace(law, fouling=0.0)  # what the rig file states takes the fitted one's place
    method = chosen.method
    if isinstance(law, OverallLaw):
        method, law = "consistent", replace(law, ranges={**_seen(rig.model, chosen), **law.ranges})
    return Correlation(str(chosen), law, method, tuple(doubts), chosen)


def _seen(model: Exchanger, chosen: Chosen) -> dict[str, Span]:
    """The range of each inlet over the fit's points; its own leave out an evaporator's feed."""
    rows = chosen.entry.get("points") or ()
    points = [point for point in chosen.result.get("points") or () if point.get("number") in rows]
    names = (name for name in inlets_for(model).needs(model, MEASURED) if name[0] != "p")
    read = {name: [x for point in points if (x := point.get(name)) is not None] for name in names}
    return {name: (min(values), max(values)) for name, values in read.items() if values}


def _differences(law: Law, fitted: Exchanger, rated: Exchanger) -> Iterator[str]:
    """What the law does not carry over from the exchanger that it was fitted on."""

    def section(model: Exchanger) -> object:
        return replace(model.surface.dimensions, length=None, area=None)

    if isinstance(law, OverallLaw):
        if section(fitted) != section(rated) or bool(law.area) != bool(rated.surface.area):
            yield "a UA holds only for the exchanger that it was measured on, and this is another"
        if (fitted.tube.fluid, fitted.annulus.fluid) != (rated.tube.fluid, rated.annulus.fluid):
            yield "a UA holds only for the fluids that it was measured with, and these are others"
        return
    if isinstance(law.annulus, AnnulusFactor) and fitted.annulus.film != rated.annulus.film:
        yield "it was fitted beside another annulus correlation than this rig file's"
    if isinstance(law.annulus, AnnulusByFlow):
        outer = [
            (m.annulus.fluid, m.surface.annulus, m.surface.dimensions.tubes)
            for m in (fitted, rated)
        ]
        if outer[0] != outer[1]:
            yield "its annulus film was measured with another shell or fluid than this rig file's"
    if fitted.service.changing == "tube" and fitted.zone_film != rated.zone_film:
        yield "it was fitted beside another zone_film than this rig file's"
