"""Duty and outlets from inlet conditions and a correlation, or the size for a duty."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from coilrig.analysis.points.findings import Finding
from coilrig.analysis.points.tables import numbers
from coilrig.errors import CoilrigError
from coilrig.physics.arrays import Array
from coilrig.physics.solve.conductance import Rated
from coilrig.physics.solve.inlets.base import Inlets
from coilrig.prediction.rating.case import Case, RigLike, case_of, in_default_units, one_amount
from coilrig.prediction.rating.conditions import broadcast, in_si
from coilrig.prediction.rating.correlation import CorrelationLike
from coilrig.prediction.rating.findings import assumptions, findings, refusal
from coilrig.prediction.rating.uncertainty import Uncertainty, uncertainty_of
from coilrig.text import plain

FORMAT = 1

_SIZES = {"length_m": ("length", "m"), "area_m2": ("area", "m2"), "ua_total_w_k": ("ua", "W/K")}


@dataclass(eq=False, repr=False)
class Rating(Mapping[str, Any]):
    """The conditions and the results by point key, and "flags".

    Each is a number where every condition was one, and otherwise an array.
    """

    case: Case
    sized: bool  # the size was sought, not given
    conditions: dict[str, Any]
    results: dict[str, Any]
    flags: list[Any]
    warnings: list[Finding]
    _propagate: Callable[[], Uncertainty]

    @cached_property
    def uncertainty(self) -> Uncertainty:
        """From the fit's. It costs two more ratings, so it is found when first read."""
        found = self._propagate()
        if np.ndim(self.results["q_w"]):
            return found
        ends = {
            key: (float(low[0]), float(high[0])) for key, (low, high) in found.intervals.items()
        }
        return Uncertainty(found.basis, ends)

    @property
    def size_key(self) -> str:
        """The best measure of size that this exchanger has."""
        return next(key for key in _SIZES if key in self.results)

    def __getitem__(self, key: str) -> Any:
        return {**self.conditions, **self.results, "flags": self.flags}[key]

    def __iter__(self) -> Iterator[str]:
        return iter({**self.conditions, **self.results, "flags": self.flags})

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __repr__(self) -> str:
        duty, size = (np.round(self[key], 3) for key in ("q_w", self.size_key))
        return f"<Rating of {self.case.rig.id}: {duty} W over {size} {_SIZES[self.size_key][1]}>"

    @property
    def document(self) -> dict[str, Any]:
        """What `coilrig rate --json` prints."""
        head = {
            "format": FORMAT,
            **describe(self.case),
            "sought": _SIZES[self.size_key][0] if self.sized else "duty",
        }
        spread = {
            "uncertainty": {
                key: {"interval": np.transpose(ends)}
                for key, ends in self.uncertainty.intervals.items()
            },
            "uncertainty_basis": self.uncertainty.basis,
        }
        return dict(plain({**head, **self, **spread, "warnings": self.warnings}))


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
    area: float | str | None = None,
    arrangement: str | None = None,
    fit: str | None = None,
    solution: str | None = None,
    force: bool = False,
    method: str | None = None,
) -> Rating:
    """Rate the exchanger at `conditions`: numbers or arrays in default units, or "5 L/min".

    `correlation` is an analysis, a result.json, a dict with a, b and c or with ua, or None for
    the rig file's. With `duty` (W), or an outlet temperature beyond what fixes the inlets, the
    size is found instead. A single point that has no answer raises CoilrigError; in arrays it is
    NaN and flagged. The other arguments are the options of `coilrig rate`.
    """
    case = case_of(
        rig,
        correlation,
        fit=fit,
        solution=solution,
        force=force,
        method=method,
        length=length,
        area=area,
        arrangement=arrangement,
    )
    columns = case.columns(conditions)
    single = all(np.ndim(value) == 0 for _, value in (*conditions.items(), ("duty", duty)))
    if duty is not None:
        watts = one_amount("the duty", duty, "power") if isinstance(duty, str) else duty
        columns["duty"] = numbers("duty", watts)
        columns = broadcast(columns, "the duty")
    inlets, wanted = _question(case, dict(columns))
    if wanted is not None and (length, area) != (None, None):
        size = "area" if length is None else "length"
        raise CoilrigError(
            f"a duty or an outlet temperature asks for the {size}; leave out --{size}"
        )
    rated = case.rate(inlets, wanted)
    if case.marches and wanted is not None:
        wanted, rated = _on_target(case, inlets, columns, wanted, rated)
    if single and rated.failed[0]:
        raise CoilrigError(refusal(case, inlets, rated, 0, wanted))

    columns.pop("duty", None)
    results, flags = in_default_units(rated.values), codes_by_row(rated)
    warnings = findings(case, rated, columns, None if single else "points") + assumptions(inlets)
    spread = partial(uncertainty_of, case, inlets, rated, wanted)
    if not single:
        return Rating(case, wanted is not None, columns, results, flags, warnings, spread)
    first = [{key: float(part[key][0]) for key in part} for part in (columns, results)]
    return Rating(case, wanted is not None, first[0], first[1], flags[0], warnings, spread)


def _on_target(
    case: Case, inlets: Inlets, columns: dict[str, Array], wanted: Array, rated: Rated
) -> tuple[Array, Rated]:
    """A march loses heat and pressure, so the duty for an outlet depends on the length found."""
    duty = wanted
    for target in columns.keys() & case.kind.targets(columns):
        for _ in range(6):
            with np.errstate(all="ignore"):
                short = np.nan_to_num(wanted - inlets.duty_for(target, rated.values[target]))
            if not (np.abs(short) > 1e-4 * wanted).any():
                break
            rated = case.rate(inlets, duty := duty + short)
    return duty, rated


def codes_by_row(rated: Rated) -> list[list[str]]:
    codes: list[list[str]] = [[] for _ in rated.values["q_w"]]
    for code, where in rated.flags.items():
        for row in np.flatnonzero(where).tolist():
            codes[row].append(code)
    return codes


def _question(case: Case, columns: dict[str, Array]) -> tuple[Inlets, Array | None]:
    """The inlets, and the duty to size for if the conditions ask for one."""
    targets = ("duty", *case.kind.targets(columns))
    asked = {name: columns.pop(name) for name in targets if name in columns}
    if len(asked) > 1:
        spare = " (or flow_tube)" * ("t_tube_out" in asked and case.kind.film_follows_duty)
        raise CoilrigError(f"{' and '.join(asked)} each fix the duty; leave one out{spare}")
    inlets = case.inlets(columns)
    if not asked or "duty" in asked:
        return inlets, asked.get("duty")
    with np.errstate(all="ignore"):
        return inlets, inlets.duty_for(*in_si(asked).popitem())
