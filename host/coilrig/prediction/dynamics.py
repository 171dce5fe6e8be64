"""The dynamic model, driven by a step in the inlets or by a log beside its measurements."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from coilrig.analysis.points.findings import Finding, finding
from coilrig.analysis.result.analysis import Analysis
from coilrig.analysis.result.pushable import choose_fit
from coilrig.errors import CoilrigError, suggest
from coilrig.physics.arrays import Array, Mask, as_array
from coilrig.physics.solve import dynamics
from coilrig.physics.solve.conductance import Rated
from coilrig.prediction.rating.case import Case, case_of, in_default_units, one_amount
from coilrig.prediction.rating.conditions import condition_named
from coilrig.prediction.rating.correlation import Correlation
from coilrig.prediction.rating.findings import assumptions, findings, refusal
from coilrig.prediction.rating.rate import FORMAT, describe
from coilrig.rig.measurements import Measurements
from coilrig.rig.quantities import COUNTERFLOW
from coilrig.text import plain

FORMS = {"consistent": dynamics.conserving, "published": dynamics.published}
OUTLETS = ("t_annulus_out", "t_tube_out", "flow_tube", "flow_annulus", "quality_out")

_GAP = 5.0  # usual intervals without a sample
_MOST_REPLAYED = 3000
_MOST_STEPS = 1_000_000
_STEPS = 500
_LEAD = 0.1  # of the duration, shown before the step
_SETTLED = 0.02
_WALLS = (
    "A gas holds far less heat than the walls around it, which the model leaves out, so the real "
    "outlet answers many times more slowly. Trust only the steady values."
)
_PUBLISHED = (
    "The published form gives each side its own alpha A and has no latent heat, so it does not "
    "conserve energy or settle on the rating: at the last sample the tube passes {:.4g} W and "
    "the annulus {:.4g} W."
)


@dataclass(eq=False, repr=False)
class Simulation:
    """Arrays by key in default units, a row a moment. A row without a result is NaN and flagged."""

    case: Case
    form: str
    time: Array  # seconds; a step is at 0
    inlets: dict[str, Array]
    model: dict[str, Array]
    flags: dict[str, Mask]  # the rows of each code that applies to any
    starts: Mask  # the first row, and each one after a gap: there the model starts steady
    warnings: list[Finding]
    measured: dict[str, Array] = field(default_factory=dict)  # outlets that a log has too
    response: dict[str, dict[str, float]] = field(default_factory=dict)  # of a step, by outlet
    start: datetime | None = None  # the moment of a log's time 0
    files: list[Path] = field(default_factory=list)  # what was written

    def __repr__(self) -> str:
        return f"<Simulation of {self.case.rig.id}: {len(self.time)} samples, {self.form} form>"

    @property
    def correlation(self) -> Correlation:
        return self.case.correlation

    @property
    def misfit(self) -> dict[str, dict[str, float]]:
        """Model minus measurement by outlet, in K or kg/s: the mean, the RMS and the largest."""
        found = {}
        for key, measured in self.measured.items():
            errors = self.model[key] - measured
            if len(errors := errors[np.isfinite(errors)]):
                found[key] = {
                    "samples": len(errors),
                    "bias": float(errors.mean()),
                    "rms": float(np.sqrt(np.mean(errors**2))),
                    "largest": float(errors[np.abs(errors).argmax()]),
                }
        return found

    def trace(self, values: Array) -> tuple[Array, Array]:
        """Times and `values` with a NaN in each gap, so that no line is drawn across one."""
        rows = np.flatnonzero(self.starts[1:]) + 1
        return np.insert(self.time, rows, self.time[rows]), np.insert(values, rows, np.nan)

    @property
    def summary(self) -> dict[str, Any]:
        """`document` without its series."""
        summary = {
            "format": FORMAT,
            **describe(self.case),
            "length_m": self.case.model.surface.length,
            "form": self.form,
            "start": self.start and self.start.isoformat(),
            "samples": len(self.time),
            "simulated": np.isfinite(self.model["q_tube_w"]).sum(),
            "response": self.response or None,
            "misfit": None if self.response else self.misfit,
            "warnings": self.warnings,
        }
        return dict(plain(summary))

    @property
    def document(self) -> dict[str, Any]:
        """What `coilrig simulate --json` prints."""
        series = {
            name: {key: _listed(values) for key, values in getattr(self, name).items()}
            for name in ("inlets", "model", "measured")
        }
        return self.summary | {"time": _listed(self.time), **series}


def _listed(values: Array) -> Any:
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()


def step_response(
    case: Case,
    conditions: Any,
    step: Mapping[str, Any],
    form: str,
    duration: float | str | None = None,
    interval: float | str | None = None,
) -> Simulation:
    """From the steady state at `conditions`, with the inlets in `step` changed at time 0."""
    before = case.columns(conditions)
    named = partial(condition_named, case.rig)
    kept = {key: value for key, value in conditions.items() if named(key) not in map(named, step)}
    after = case.columns({**kept, **step})
    _check_step(case, before, after)
    ends = {name: np.concatenate([before[name], after[name]]) for name in before}
    rated = case.rate(case.inlets(ends))
    for row in np.flatnonzero(rated.failed)[:1].tolist():
        reason = refusal(case, case.inlets(ends), rated, row)
        raise CoilrigError(f"{'after' if row else 'before'} the step, {reason}")

    def run(time: Array) -> Simulation:
        rows = (time > 0).astype(np.intp)
        columns = {name: values[rows] for name, values in ends.items()}
        return _run(case, form, time, columns, rated.take(rows), np.arange(len(time)) == 0)

    # The figures of the response come from a run of their own, however coarse the user's is.
    response = _response(run(np.concatenate([[0.0], np.geomspace(1e-4, 1e8, 4000)])))
    slowest = max(figures["settling_s"] for figures in response.values())
    simulation = run(_times(duration, interval, slowest))
    simulation.response = response
    simulation.warnings = findings(case, rated, ends) + simulation.warnings
    return simulation


def _check_step(case: Case, before: Mapping[str, Array], after: Mapping[str, Array]) -> None:
    if any(len(values) != 1 for values in (*before.values(), *after.values())):
        raise CoilrigError("a step starts from one value of each inlet; for a log, add `time`")
    if new := sorted(after.keys() - before.keys()):
        raise CoilrigError(f"{new[0]} is stepped but has no value before the step; give one")
    if found := [name for name in case.kind.targets(before) if name in before]:
        either = (
            ". A condenser takes t_tube_out or flow_tube, not both" * case.kind.film_follows_duty
        )
        raise CoilrigError(
            f"the outlets are what is simulated; leave out {' and '.join(found)}{either}"
        )
    if all(before[name][0] == after[name][0] for name in before):
        raise CoilrigError('nothing changes; give a new value, as in --step "flow_annulus=6 L/min"')


def _times(duration: float | str | None, interval: float | str | None, settling: float) -> Array:
    span = _round_up(1.5 * settling or 10.0)
    span = span if duration is None else one_amount("the duration", duration, "time")
    each = span / _STEPS if interval is None else one_amount("the interval", interval, "time")
    if duration is None and each > span:
        span = each
    if not (0 < each <= span <= 1e9 and span / each <= _MOST_STEPS):
        raise CoilrigError(
            f"{span:g} s in intervals of {each:g} s cannot be simulated; the interval must be "
            f"above zero and fit 1 to {_MOST_STEPS:,} times into a duration of at most 30 years"
        )
    count = round(span / each)
    return as_array(np.arange(-max(round(_LEAD * count), 1), count + 1) * each)


def _round_up(seconds: float) -> float:
    decade = 10.0 ** np.floor(np.log10(seconds))
    return float(next(step * decade for step in (1, 2, 5, 10) if step * decade >= seconds))


def _response(run: Simulation) -> dict[str, dict[str, float]]:
    """Each outlet's two steady values, and when 37 % and 2 % of its change are left for good."""
    found = {}
    for key in (*OUTLETS, "q_w"):
        if key in run.model and run.model[key].any():
            values = run.model[key]
            away = np.abs(values - values[-1])
            change = max(away[0], _SETTLED * away.max())  # it may come back to where it was
            noise = 1e-9 * max(np.abs(values).max(), 1e-3)
            found[key] = {"before": float(values[0]), "after": float(values[-1])}
            for name, share in (("t63_s", 1 / np.e), ("settling_s", _SETTLED)):
                outside = run.time[away > max(share * change, noise)]
                found[key][name] = float(outside.max(initial=0.0))
    return found


def driven(
    case: Case, measurements: Measurements, form: str, most: int | None = None
) -> Simulation:
    """The model under a log's inlets, thinned to at most `most` samples.

    A condenser is given its measured condensate temperature, and draws the steam to match.
    """
    columns = measurements.columns
    if "time" not in columns or len(measurements) < 2:
        raise CoilrigError(
            "the data has no time column or fewer than two samples, so it cannot drive the model; "
            "give a run file or a log, or inlet conditions and --step"
        )
    time = as_array(columns["time"])
    if not np.isfinite(time).all() or (np.diff(time) < 0).any():
        raise CoilrigError("time has missing values or runs backwards; sort the rows by time")
    imposed = case.kind.logged(case.model, columns)
    if missing := [name for name in imposed if name not in columns]:
        raise CoilrigError(
            f"{', '.join(missing)} not found; the model is driven by {', '.join(imposed)}"
        )
    intervals = np.diff(time)
    usual = np.median(intervals[intervals > 0]) if intervals.any() else 0.0
    lacking = ~np.isfinite(sum(columns[name] for name in imposed))
    stretch = np.cumsum(np.append(True, (intervals > _GAP * usual) | lacking[:-1]))

    rows = slice(None, None, -(-len(time) // most) if most else 1)
    names = dict.fromkeys([*imposed, "p_tube", "p_annulus", COUNTERFLOW])
    inlets = {name: as_array(columns[name][rows]) for name in names if name in columns}
    rated = case.rate(case.inlets(inlets))
    if rated.failed.all():
        row = int(np.argmin(rated.flags["missing-input"]))
        reason = refusal(case, case.inlets(inlets), rated, row)
        raise CoilrigError(f"no sample can be simulated. At {time[rows][row]:g} s, {reason}")
    starts = np.diff(stretch[rows], prepend=0) > 0
    simulation = _run(case, form, time[rows], inlets, rated, starts)
    predicted = [key for key in OUTLETS if key in simulation.model and key in columns]
    simulation.measured = {key: as_array(columns[key][rows]) for key in predicted}
    notices = [finding(notice.code, notice.message) for notice in measurements.notices]
    simulation.warnings = notices + findings(case, rated, inlets, "samples") + simulation.warnings
    simulation.start = measurements.start
    return simulation


@dataclass(frozen=True)
class NoReplay:
    reason: str  # a sentence for the report


def replay(analysis: Analysis) -> Simulation | NoReplay | None:
    """A log's own fit driven by that log, or why it cannot be. None where there is no time."""
    if "time" not in analysis.measurements.columns:
        return None
    try:
        fit = choose_fit(analysis.document, force=True)
        case = case_of(analysis.rig, analysis, fit=fit.alternative or fit.fit, method="consistent")
        simulation = driven(case, analysis.measurements, "consistent", _MOST_REPLAYED)
    except CoilrigError as error:
        return NoReplay(f"The dynamic model was not run: {error}.")
    if not simulation.misfit:
        return NoReplay("The dynamic model was not run: the log has no outlet to compare it with.")
    return simulation


def _run(
    case: Case, form: str, time: Array, columns: dict[str, Array], rated: Rated, starts: Mask
) -> Simulation:
    if form not in FORMS:
        raise CoilrigError(f"there is no form {form!r}; {suggest(form, FORMS)}")
    failed = rated.failed
    rows = np.flatnonzero(~failed)
    fresh = (starts | np.append(True, failed[:-1]))[rows]
    steady = {key: values[rows] for key, values in rated.values.items()}
    inlets = case.inlets(columns).take(rows)
    lack = dynamics.lack(inlets, steady)
    if not lack and form == "published":
        lack = dynamics.published_lack(inlets, steady)
    if lack:
        raise CoilrigError(lack)
    with np.errstate(all="ignore"):
        found = FORMS[form](inlets, steady, time[rows], fresh)
    if form != "published" and "t_tube_out" in columns:
        del found["t_tube_out"]  # imposed, not predicted
    sound = np.isfinite([*found.values()]).all(axis=0)
    model = {key: np.full(len(time), np.nan) for key in found}
    for key, values in in_default_units(found).items():
        model[key][rows[sound]] = values[sound]

    flags, warnings = dict(rated.flags), assumptions(inlets)
    flags["overflow"] = ~failed & np.isnan(model["q_tube_w"])
    if flags["overflow"].any():
        message = "The inlets are too extreme to integrate; check the amounts and their units."
        warnings.append(finding("overflow", message))
    drawn = f"flow_{case.model.service.changing}"
    if drawn in model and (backwards := model[drawn] < 0).any():
        flags["reverse-flow"] = backwards
        message = f"For a while heat passes the other way, and {drawn} is negative."
        warnings.append(finding("reverse-flow", message))
    if any(side.fluid.is_gas(side.t_start, side.pressure).any() for side in inlets.carriers):
        warnings.append(finding("wall-capacity", _WALLS))
    if form == "published" and sound.any():
        duties = (model[key][rows[sound][-1]] for key in ("q_tube_w", "q_annulus_w"))
        warnings.append(finding("published-form", _PUBLISHED.format(*duties)))
    flags = {code: where for code, where in flags.items() if where.any()}
    return Simulation(case, form, time, columns, model, flags, starts, warnings)
