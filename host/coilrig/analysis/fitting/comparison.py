"""The measured tube-side Nu beside what published correlations give at the same points."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coilrig.analysis.fitting.estimates import deviations
from coilrig.analysis.points.findings import extent
from coilrig.analysis.points.marched import films_by, sample
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.films import catalogue
from coilrig.physics.films.fitted import FITTED
from coilrig.physics.films.laws import ANY, Span
from coilrig.rig.model import Rig

_MOST_POINTS = 100  # `ht` takes one state at a time

# Name, Nu, the range of Re, and each other quantity that has a range, with its values.
Prediction = tuple[str, Array, Span, dict[str, tuple[Array, Span]]]


@dataclass(frozen=True)
class Comparison:
    """`nu` is on the basis of `nu_tube`, so the ratio, predicted over measured, is alpha's."""

    name: str
    points: Index
    nu: Array
    mean_ratio: float
    rms_deviation: float
    max_deviation: float
    re_range: Span | None
    outside_range: Index
    outside_because: str | None


def compare(rig: Rig, points: Points, rows: Index) -> list[Comparison]:
    if not len(rows) or not {"nu_tube", "pr_tube"} <= points.results.keys():
        return []
    rows = sample(rows, _MOST_POINTS)
    with np.errstate(all="ignore"):
        return [_compared(each, points, rows) for each in _predictions(rig, points, rows)]


def _compared(prediction: Prediction, points: Points, rows: Index) -> Comparison:
    name, nu, re_range, others = prediction
    ratio, outside, reasons = nu / points["nu_tube"][rows], np.zeros(len(rows), np.bool_), []
    for what, (values, (low, high)) in (
        {"Re": (points["re_tube"][rows], re_range)} | others
    ).items():
        if (beyond := (values < low) | (values > high)).any():
            outside |= beyond
            limits = f"from {low:.4g}" if high == np.inf else f"{low:.4g} to {high:.4g}"
            reasons.append(
                f"{what} is {extent(values[beyond], '.4g')}, and its source has {limits}"
            )
    return Comparison(
        name,
        rows + 1,
        nu,
        float(np.exp(np.log(ratio).mean())),
        *deviations(ratio - 1),
        None if re_range == ANY else re_range,
        rows[outside] + 1,
        "; ".join(reasons) or None,
    )


def _predictions(rig: Rig, points: Points, rows: Index) -> Iterator[Prediction]:
    service, fluid = points.exchanger.service, points.exchanger.tube.fluid
    setting, duct = service.settings.get("tube"), points.exchanger.surface.tube
    assert duct is not None
    at = {key: values[rows] for key, values in (points.inputs | points.results).items()}
    laws = {"The rig file's correlation": rig.correlation.build()} if rig.correlation else {}
    for fitted in FITTED:
        applies = service.published or not fitted.published_only
        if applies and (fitted.setting, fitted.fluid) == (setting, fluid.name):
            laws[fitted.source] = fitted.law
    for name, power_law in laws.items():
        yield name, power_law.nusselt(at["re_tube"], at["pr_tube"]), power_law.re_range, {}
    if setting is None:
        heated = points.quantity("t_tube_out")[rows] > at["t_tube_in"]
        for law in catalogue.single_phase():
            if law.compared and law.suits(duct):
                nu = law.nusselt(at["re_tube"], at["pr_tube"], duct, heated)
                yield law.source, nu, law.re_range(duct), {"Pr": (at["pr_tube"], law.pr_range)}
    elif service.solves_for == "tube":
        line = points.exchanger.volatile.saturation_at_temperature(at["t_sat_c"] + ZERO_CELSIUS)
        flux = at["m_vapor_kg_s"] / at.get("quality_out", 1.0) / duct.flow_area
        bore, reduced = (
            np.full(len(rows), 1e3 * duct.hydraulic_diameter),
            line.pressure / line.fluid.critical_pressure,
        )
        local = [law for law in catalogue.phase_change(setting) if law.suits(fluid, duct)]
        for each, alpha in zip(local, films_by(local, rig, points, rows), strict=True):
            ranges = {
                "the bore in mm": (bore, (1e3 * each.diameters[0], 1e3 * each.diameters[1])),
                "G in kg/(m2 s)": (flux, each.mass_fluxes),
                "p/p_crit": (reduced, each.reduced_pressures),
            }
            yield each.source, alpha * at["nu_tube"] / at["alpha_tube_w_m2k"], ANY, ranges
