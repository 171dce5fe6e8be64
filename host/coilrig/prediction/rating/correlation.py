"""The tube-side correlation that a rating uses, from wherever the user keeps it."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from coilrig.analysis.result.analysis import Analysis
from coilrig.analysis.result.pushable import FITS, choose_fit, fitted_rig, read_result
from coilrig.errors import CoilrigError, suggest
from coilrig.physics.films.laws import PowerLaw
from coilrig.rig.model import Rig

CorrelationLike = Analysis | Mapping[str, Any] | str | os.PathLike[str] | None

_RE_SLACK = 1.02  # samples scatter about the points that a fit's range comes from
_CONSTANTS = ("a", "b", "c", "annulus_factor", "re_range")
_EXAMPLE = '"a=1.684,b=0.6897,c=1.5398"'


@dataclass(frozen=True)
class Correlation:
    """Nu = a Re^b Pr^c in the tube, and the factor on the annulus film that goes with it."""

    source: str
    a: float
    b: float
    c: float
    annulus_factor: float = 1.0
    re_range: tuple[float, float] | None = None
    pr_range: tuple[float, float] | None = None
    method: str = "consistent"
    doubts: tuple[str, ...] = ()

    @property
    def law(self) -> PowerLaw:
        low, high = self.re_range or (0.0, math.inf)
        return PowerLaw(self.a, self.b, self.c, (low / _RE_SLACK, high * _RE_SLACK))

    def describe(self) -> str:
        factor = f", annulus film x {self.annulus_factor:.4g}" * (self.annulus_factor != 1)
        return f"Nu = {self.a:.5g} Re^{self.b:.5g} Pr^{self.c:.5g}{factor} ({self.source})"

    def document(self) -> dict[str, Any]:
        return asdict(self)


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
) -> Correlation:
    if given is not None and "format" in given:
        return _from_result(rig, given, fit, solution, force)
    if fit or solution:
        raise CoilrigError("--fit and --solution choose within a result; give --correlation RESULT")
    if given is not None:
        return _from_constants(given, "as given")
    if rig.correlation is None:
        raise CoilrigError(
            "the rig file has no [correlation]; give --correlation with a result.json, or with "
            f"the constants of Nu = a Re^b Pr^c, as in --correlation {_EXAMPLE}"
        )
    return _from_constants(rig.correlation.model_dump(), "from the rig file")


def _typed(text: str) -> dict[str, Any]:
    constants: dict[str, Any] = {}
    for entry in text.split(","):
        name, equals, value = (part.strip() for part in entry.replace("−", "-").partition("="))
        if not equals or name in constants:
            raise CoilrigError(
                f"cannot read {entry.strip()!r} in the correlation; give each constant once, "
                f"with a decimal point, as in {_EXAMPLE}"
            )
        constants[name] = value.split("..") if name == "re_range" else value
    return constants


def _from_constants(given: Mapping[str, Any], source: str) -> Correlation:
    for name in given:
        if name not in _CONSTANTS:
            raise CoilrigError(f"a correlation has no {name!r}; {suggest(str(name), _CONSTANTS)}")
    if missing := [name for name in "abc" if name not in given]:
        raise CoilrigError(f"the correlation lacks {' and '.join(missing)}; write {_EXAMPLE}")
    a, b, c, factor = (_number(name, given.get(name, 1.0)) for name in _CONSTANTS[:4])
    if min(a, factor) <= 0:
        raise CoilrigError("the correlation's a and annulus_factor must be above zero")
    re_range = _range(given.get("re_range"))
    if re_range is None and given.get("re_range") is not None:
        raise CoilrigError("re_range needs the lowest and highest Re, as in re_range=7200..23200")
    return Correlation(source, a, b, c, factor, re_range)


def _number(name: str, value: Any) -> float:
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise CoilrigError(f"the correlation's {name} is {value!r}; it must be a finite number")


def _range(ends: Any) -> tuple[float, float] | None:
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError, OverflowError):
        return None
    return (low, high) if 0 <= low <= high else None


def _from_result(
    rig: Rig, result: Mapping[str, Any], fit: str | None, solution: str | None, force: bool
) -> Correlation:
    chosen = choose_fit(result, fit, solution, force=True)
    if result.get("service") != rig.service:
        raise CoilrigError(
            f"the result is of {result.get('service')} service and the rig is for {rig.service} "
            "service; leave out --rig, or give a result of the same service"
        )
    method = "published" if result.get("method") == "published" else "consistent"
    if method == "published" and rig.service != "condenser":
        raise CoilrigError(
            "the evaporator's published method has no zones to rate with; "
            "analyze again with --method consistent"
        )
    doubts = [doubt for doubt in chosen.overridden if "published method" not in doubt]
    if (origin := fitted_rig(result)) and origin.model.annulus.film != rig.model.annulus.film:
        doubts.append("it was fitted beside another annulus correlation than this rig file's")
    if doubts and not force:
        raise CoilrigError(
            f"the {chosen.fit} fit is not fit to predict with: {'; '.join(doubts)}. "
            "--force uses it as it is"
        )
    groups = {entry["solution"]: entry for entry in result.get("solutions") or ()}
    entry = (result if solution is None else groups[solution])[FITS[chosen.fit]]
    return Correlation(
        f"{chosen.fit} fit" + (f" of {solution}" if solution else ""),
        *(chosen.a, chosen.b, chosen.c, chosen.annulus_factor),
        re_range=chosen.re_range,
        pr_range=_range(entry.get("pr_range")),
        method=method,
        doubts=tuple(doubts),
    )
