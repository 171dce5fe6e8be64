"""Choosing the constants to send to a device from a result, and refusing doubtful ones."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from coilrig.errors import CoilrigError, suggest
from coilrig.rig.loader import parse_rig
from coilrig.rig.model import Rig

FITS = {"energy-balance": "correlation", "joint": "joint"}  # the user's name: the result's key

_NOT_A_RESULT = "give the result.json that `coilrig analyze` wrote"


@dataclass(frozen=True)
class Chosen:
    """`overridden` holds the objections that `force` set aside."""

    fit: str
    solution: str | None
    a: float
    b: float
    c: float
    annulus_factor: float
    re_range: tuple[float, float]
    overridden: tuple[str, ...] = ()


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
) -> Chosen:
    """By default the energy-balance fit of all points; `fit` may also be "joint"."""
    fit = fit or "energy-balance"
    if fit not in FITS:
        raise CoilrigError(f"there is no fit {fit!r}; {suggest(fit, FITS)}")
    if not isinstance(result, Mapping) or "format" not in result or "correlation" not in result:
        raise CoilrigError(f"this is not the result of an analysis; {_NOT_A_RESULT}")
    if result["format"] != 1:
        raise CoilrigError(
            f"the result has format {result['format']!r}; upgrade coilrig to read it"
        )
    try:
        return _choose(result, fit, solution, force)
    except CoilrigError:
        raise
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise CoilrigError(f"the result's {fit} fit is damaged; {_NOT_A_RESULT}") from error


def _choose(result: Mapping[str, Any], fit: str, solution: str | None, force: bool) -> Chosen:
    solutions = {entry["solution"]: entry for entry in result.get("solutions") or ()}
    if solution is not None and solution not in solutions:
        advice = suggest(solution, solutions) if solutions else "leave out --solution"
        raise CoilrigError(f"the result has no solution {solution!r}; {advice}")
    entry = (result if solution is None else solutions[solution]).get(FITS[fit])
    if entry is None:
        raise CoilrigError(
            f"the result has no {fit} fit, as its points are too few or too alike; "
            "take more, at different flows, and analyze again"
        )
    objections = _objections(result, entry)
    if solution is None and len(solutions) > 1:
        objections.append(f"it pools {', '.join(solutions)} (choose one with --solution)")
    if objections and not force:
        raise CoilrigError(
            f"the {fit} fit was not sent: {'; '.join(objections)}. The result's warnings say what "
            "to do; --force sends it as it is"
        )
    low, high = entry["re_range"]
    numbers = entry["a"], entry["b"], entry["c"], entry.get("annulus_factor", 1.0), low, high
    if not all(type(number) in (int, float) and math.isfinite(number) for number in numbers):
        raise CoilrigError(f"the {fit} fit has a constant that is not a number; it cannot be sent")
    a, b, c, factor, low, high = map(float, numbers)
    if min(a, factor) <= 0 or not 0 <= low <= high:
        raise CoilrigError(f"the {fit} fit's a, annulus_factor or re_range is not above zero")
    return Chosen(fit, solution, a, b, c, factor, (low, high), tuple(objections))


def _objections(result: Mapping[str, Any], entry: Mapping[str, Any]) -> list[str]:
    reasons = {
        "it is unidentifiable": not entry.get("identifiable", True),
        "it is non-physical": not entry.get("physical", True),
        "it comes from the published method, and the device computes by the consistent one": (
            result.get("method") == "published"
        ),
    }
    return [reason for reason, applies in reasons.items() if applies]
