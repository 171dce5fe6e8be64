"""Duty and outlets from inlet conditions and a correlation, or the length for a duty."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from coilrig.analysis.points.findings import Finding, finding
from coilrig.analysis.points.tables import numbers
from coilrig.errors import CoilrigError
from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.solve.outlets import Inlets, annulus_duty, tube_duty
from coilrig.physics.solve.rating import Rated
from coilrig.prediction.rating.case import Case, RigLike, case_of, in_default_units, one_amount
from coilrig.prediction.rating.correlation import CorrelationLike
from coilrig.prediction.rating.findings import findings, refusal
from coilrig.text import plain

FORMAT = 1

_SATURATED = (
    "With neither t_tube_out nor flow_tube given, the condensate is taken to leave saturated, "
    "so the whole tube condenses."
)


@dataclass(eq=False, repr=False)
class Rating(Mapping[str, Any]):
    """The conditions and the results by point key, and "flags".

    Each is a number where every condition was one, and otherwise an array.
    """

    case: Case
    sized: bool  # the length was sought, not given
    conditions: dict[str, Any]
    results: dict[str, Any]
    flags: list[Any]
    warnings: list[Finding]

    def __getitem__(self, key: str) -> Any:
        return {**self.conditions, **self.results, "flags": self.flags}[key]

    def __iter__(self) -> Iterator[str]:
        return iter({**self.conditions, **self.results, "flags": self.flags})

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __repr__(self) -> str:
        duty, length = (np.round(self[key], 3) for key in ("q_w", "length_m"))
        return f"<Rating of {self.case.rig.id}: {duty} W over {length} m>"

    @property
    def document(self) -> dict[str, Any]:
        """What `coilrig rate --json` prints."""
        head = {
            "format": FORMAT,
            **describe(self.case),
            "sought": "length" if self.sized else "duty",
        }
        return dict(plain({**head, **self, "warnings": self.warnings}))


def describe(case: Case) -> dict[str, Any]:
    return {
        "rig": case.rig.id,
        "service": case.rig.service,
        "arrangement": case.model.arrangement.pattern,
        "correlation": case.correlation.document(),
    }


def rate(
    rig: RigLike,
    conditions: Any,
    correlation: CorrelationLike = None,
    *,
    duty: Any = None,
    length: float | str | None = None,
    arrangement: str | None = None,
    fit: str | None = None,
    solution: str | None = None,
    force: bool = False,
) -> Rating:
    """Rate the exchanger at `conditions`: numbers or arrays in default units, or "5 L/min".

    `correlation` is an analysis, a result.json, a dict with a, b and c, or None for the rig
    file's. With `duty` (W), or an outlet temperature beyond what fixes the inlets, the length is
    found instead. A single point that has no answer raises CoilrigError; in arrays it is NaN
    and flagged. The other arguments are the options of `coilrig rate`.
    """
    case = case_of(
        rig,
        correlation,
        fit=fit,
        solution=solution,
        force=force,
        length=length,
        arrangement=arrangement,
    )
    columns = case.columns(conditions)
    single = all(np.ndim(value) == 0 for _, value in (*conditions.items(), ("duty", duty)))
    if duty is not None:
        watts = one_amount("the duty", duty, "power") if isinstance(duty, str) else duty
        columns["duty"] = numbers("duty", watts)
        if len({len(values) for values in columns.values()} - {1}) > 1:
            raise CoilrigError("the duty and the conditions differ in length; give one a point")
        columns = dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True))
    inlets, wanted = _question(case, dict(columns))
    if wanted is not None and length is not None:
        raise CoilrigError(
            "a duty or an outlet temperature asks for the length; leave out --length"
        )
    rated = case.rate(inlets, wanted)
    if single and rated.failed[0]:
        raise CoilrigError(refusal(case, inlets, rated, 0, wanted))

    columns.pop("duty", None)
    results, flags = in_default_units(rated.values), codes_by_row(rated)
    warnings = findings(case, rated, None if single else "points")
    if inlets.flow_tube is None and inlets.t_tube_out is None:
        warnings.append(finding("saturated-condensate", _SATURATED, level="note"))
    if not single:
        return Rating(case, wanted is not None, columns, results, flags, warnings)
    first = [{key: float(part[key][0]) for key in part} for part in (columns, results)]
    return Rating(case, wanted is not None, first[0], first[1], flags[0], warnings)


def codes_by_row(rated: Rated) -> list[list[str]]:
    codes: list[list[str]] = [[] for _ in rated.values["q_w"]]
    for code, where in rated.flags.items():
        for row in np.flatnonzero(where).tolist():
            codes[row].append(code)
    return codes


def _question(case: Case, columns: dict[str, Array]) -> tuple[Inlets, Array | None]:
    """The inlets, and the duty to size for if the conditions ask for one."""
    targets = ["duty", "t_annulus_out"] + ["t_tube_out"] * ("flow_tube" in columns)
    asked = {name: columns.pop(name) for name in targets if name in columns}
    if len(asked) > 1:
        spare = " (or flow_tube)" * ("t_tube_out" in asked and case.rig.service == "condenser")
        raise CoilrigError(f"{' and '.join(asked)} each fix the duty; leave one out{spare}")
    inlets = case.inlets(columns)
    with np.errstate(all="ignore"):
        if "t_annulus_out" in asked:
            return inlets, annulus_duty(inlets, asked["t_annulus_out"] + ZERO_CELSIUS)
        if "t_tube_out" in asked:
            return inlets, tube_duty(inlets, asked["t_tube_out"] + ZERO_CELSIUS)
    return inlets, asked.get("duty")
