"""The coefficients to push, from a result file."""

import json
from pathlib import Path

from coilrig.analysis.pushable import choose_fit
from coilrig.device.bundles import Coefficients
from coilrig.errors import CoilrigError
from coilrig.rig.loader import parse_rig
from coilrig.rig.model import Rig

_ADVICE = "give the result.json that `coilrig analyze` wrote, and then SOURCE"


def read_fit(
    path: str | Path, fit: str | None = None, solution: str | None = None, *, force: bool = False
) -> tuple[Coefficients, Rig, tuple[str, ...]]:
    """The coefficients, the rig they were fitted on, and the objections that `force` overrode."""
    file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    if not file.is_file():
        raise CoilrigError(f"{file}: no such file; {_ADVICE}")
    try:
        result = json.loads(file.read_bytes())  # finds UTF-16 too, which PowerShell's > writes
    except (ValueError, RecursionError) as error:
        raise CoilrigError(f"{file} is not JSON ({error}); {_ADVICE}") from error
    chosen = choose_fit(result, fit, solution, force)
    text = result["rig"].get("text") if isinstance(result.get("rig"), dict) else None
    if not isinstance(text, str):
        raise CoilrigError(f"{file} does not say which rig it is for; {_ADVICE}")
    coefficients = Coefficients(
        chosen.a, chosen.b, chosen.c, chosen.annulus_factor, chosen.re_range, chosen.fit
    )
    return coefficients, parse_rig(text, f"the rig file in {file}"), chosen.overridden
