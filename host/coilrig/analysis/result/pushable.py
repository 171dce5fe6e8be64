"""Choosing the law to rate with or send to a device from a result, and refusing doubtful ones."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from coilrig.errors import CoilrigError, suggest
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
from coilrig.rig.loader import parse_rig
from coilrig.rig.model import Rig

Entry = Mapping[str, Any]

# The user's name and the result's key, in the order of preference.
FITS = {"energy-balance": "correlation", "joint": "joint", "overall": "overall"}
APPARENT = (
    "apparent: it describes this exchanger under the method's assumptions, and is no true film "
    "coefficient (the result's warnings say why)"
)

_NOT_A_RESULT = "give the result.json that `coilrig analyze` wrote"
_PUBLISHED = "it comes from the published method, and the device computes by the consistent one"


@dataclass(frozen=True)
class Chosen:
    """A result's law, which holds only by `method`. `entry` is its part of `result`."""

    fit: str
    solution: str | None
    law: Law
    method: str
    doubts: tuple[str, ...]
    alternative: str | None  # a sound fit, where this one is not
    entry: Entry = field(repr=False)
    result: Entry = field(repr=False)

    @property
    def apparent(self) -> bool:
        return bool(self.entry.get("apparent"))

    @property
    def instead_of_marching(self) -> bool:
        return self.result.get("method") == "marching" and self.method != "marching"

    @property
    def overridden(self) -> tuple[str, ...]:
        """The objections to sending it, which `force` set aside."""
        return self.doubts + (_PUBLISHED,) * (self.method == "published")

    @property
    def remarks(self) -> tuple[str, ...]:
        """All that whoever sends it must be told."""
        lumped = "it is the result's consistent fit and not its marching one, as a device is lumped"
        said = (f"it is {APPARENT}",) * self.apparent + (lumped,) * self.instead_of_marching
        return self.overridden + said

    def __str__(self) -> str:
        lumped = " by the consistent method" * self.instead_of_marching
        return f"{self.fit} fit" + f" of {self.solution}" * bool(self.solution) + lumped


def read_result(path: str | os.PathLike[str], hint: str = "") -> dict[str, Any]:
    """A result.json, or the one in a folder. `hint` ends the advice in an error."""
    file = Path(path, "result.json") if os.path.isdir(path) else Path(path)
    advice = _NOT_A_RESULT + hint
    if not os.path.isfile(file):
        raise CoilrigError(f"{file}: no such file; {advice}")
    try:
        result = json.loads(file.read_bytes())  # finds UTF-16 too, which PowerShell's > writes
    except (ValueError, RecursionError) as error:
        raise CoilrigError(f"{file} is not JSON ({error}); {advice}") from error
    if not isinstance(result, dict) or "format" not in result:
        raise CoilrigError(f"{file} is not the result of an analysis; {advice}")
    return result


def fitted_rig(result: Mapping[str, Any] | None) -> Rig | None:
    """The rig that a result was fitted on."""
    rig = result.get("rig") if result else None
    text = rig.get("text") if isinstance(rig, Mapping) else None
    return parse_rig(text, "the rig file in the result") if isinstance(text, str) and text else None


def choose_fit(
    result: Mapping[str, Any],
    fit: str | None = None,
    solution: str | None = None,
    force: bool = False,
    *,
    lumped: bool = True,
) -> Chosen:
    """By default the energy-balance fit of all points, or without one the first sound of `FITS`.

    Of a marching result it takes the `consistent` fits, unless `lumped` is false.
    """
    if fit and fit not in FITS:
        raise CoilrigError(f"there is no fit {fit!r}; {suggest(fit, FITS)}")
    if not isinstance(result, Mapping) or "format" not in result or "correlation" not in result:
        raise CoilrigError(f"this is not the result of an analysis; {_NOT_A_RESULT}")
    if result["format"] != 1:
        raise CoilrigError(
            f"the result has format {result['format']!r}; upgrade coilrig to read it"
        )
    try:
        chosen = _choose(result, fit, solution, lumped)
    except CoilrigError:
        raise
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        raise CoilrigError(f"the result's fit is damaged; {_NOT_A_RESULT}") from error
    if chosen.overridden and not force:
        raise CoilrigError(
            f"the {chosen.fit} fit was not sent: {'; '.join(chosen.overridden)}. The result's "
            "warnings say what to do; --force sends it as it is"
        )
    return chosen


def _choose(result: Entry, fit: str | None, solution: str | None, lumped: bool) -> Chosen:
    method, fits = result.get("method") or "consistent", result
    if method == "marching" and lumped:
        method, fits = "consistent", result.get("consistent") or {}
    solutions = {entry["solution"]: entry for entry in fits.get("solutions") or ()}
    if solution is not None and solution not in solutions:
        advice = suggest(solution, solutions) if solutions else "leave out --solution"
        raise CoilrigError(f"the result has no solution {solution!r}; {advice}")
    group = fits if solution is None else solutions[solution]
    held = {name: group[key] for name, key in FITS.items() if group.get(key) is not None}
    if not held or (fit and fit not in held):
        which = " ".join(filter(None, ("consistent" * (fits is not result), fit, "fit")))
        raise CoilrigError(
            f"the result has no {which}; choose {' or '.join(held)}"
            if held
            else f"the result has no {which}, as its points are too few or too alike; "
            "take more, at different flows, and analyze again"
        )
    sound = [name for name, entry in held.items() if not _doubts(entry)]
    fit = fit or next(iter(held if "energy-balance" in held else sound or held))
    entry = held[fit]
    doubts = _doubts(entry)
    alternative = sound[0] if doubts and sound else None
    if solution is None and len(solutions) > 1:
        doubts.append(f"it pools {', '.join(solutions)} (choose one with --solution)")
    law: Law
    if fit == "overall":
        law = _overall(entry, result["exchanger"]["area_m2"])
    else:
        law = Films(
            _power_law(entry),
            _annulus(entry, group.get("annulus_correlation") or {}, result),
            _span(entry["pr_range"]) if entry.get("pr_range") else ANY,
            _number(entry.get("fouling_m2k_w") or 0.0),
            as_printed=method == "published" and fit == "energy-balance",
        )
    return Chosen(fit, solution, law, method, tuple(doubts), alternative, entry, result)


def _doubts(entry: Entry) -> list[str]:
    words = {"identifiable": "it is unidentifiable", "physical": "it is non-physical"}
    return [doubt for key, doubt in words.items() if not entry.get(key, True)]


def _power_law(entry: Entry) -> PowerLaw:
    b, c = _number(entry["b"]), _number(entry["c"])
    return PowerLaw(_above_zero(entry["a"]), b, c, _span(entry["re_range"]))


def _annulus(entry: Entry, as_nusselt: Entry, result: Entry) -> Annulus:
    if "annulus_level" not in entry:
        return AnnulusFactor(_above_zero(entry.get("annulus_factor", 1.0)))
    if as_nusselt.get("basis") == "fitted":
        return AnnulusByReynolds(_power_law(as_nusselt))
    level = _above_zero(entry["annulus_level"])
    if "annulus_flow_kg_s" not in entry:  # it changes phase
        return AnnulusByFlow(level)
    points = [result["points"][number - 1] for number in entry["points"]]
    flows = [point.get("flow_annulus") or point["inferred_flow_annulus"] for point in points]
    exponent, flow = _number(entry["annulus_exponent"]), _above_zero(entry["annulus_flow_kg_s"])
    return AnnulusByFlow(level, exponent, flow, _span((min(flows), max(flows))))


def _overall(entry: Entry, area: float | None) -> OverallLaw:
    r0, tube, annulus, n = (
        _number(entry[key]) for key in ("r0_k_w", "r_tube", "r_annulus", "exponent")
    )
    # An end is null where a flow that was not measured could not be inferred either.
    known = {key: ends for key, ends in entry["ranges"].items() if None not in ends}
    ranges = {key: (_number(low), _number(high)) for key, (low, high) in known.items()}
    if not (tube or annulus):
        r0 = _above_zero(r0)
    return OverallLaw(r0, tube, annulus, n, ranges, area and _above_zero(area))


def _number(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise CoilrigError("the fit has a constant that is not a number; it cannot be used")
    return float(value)


def _above_zero(value: Any) -> float:
    if _number(value) <= 0:
        raise CoilrigError(f"the fit has {value:g} where a number above zero belongs")
    return float(value)


def _span(ends: Any) -> Span:
    low, high = map(_number, ends)
    if not 0 <= low <= high:
        raise CoilrigError(f"the fit has a range of {low:g} to {high:g}; it cannot be used")
    return low, high
