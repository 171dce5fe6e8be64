"""The measured tube-side Nu beside what published correlations give at the same points."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coilrig.analysis.fitting.estimates import deviations
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.films import catalogue
from coilrig.physics.films.fitted import FITTED
from coilrig.physics.films.laws import ANY, Changing, Span
from coilrig.rig.model import Rig

_MOST_POINTS = 100  # `ht` takes one state at a time

Prediction = tuple[str, Array, Span]  # name, Nu, range of Re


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


def compare(rig: Rig, points: Points, rows: Index) -> list[Comparison]:
    if not len(rows) or not {"nu_tube", "pr_tube"} <= points.results.keys():
        return []
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_POINTS)).round().astype(int)]
    re, measured = points["re_tube"][rows], points["nu_tube"][rows]
    with np.errstate(all="ignore"):
        return [
            Comparison(
                name,
                rows + 1,
                nu,
                float(np.exp(np.log(nu / measured).mean())),
                *deviations(nu / measured - 1),
                None if limits == ANY else limits,
                rows[(re < limits[0]) | (re > limits[1])] + 1,
            )
            for name, nu, limits in _predictions(rig, points, rows)
        ]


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
        yield name, power_law.nusselt(at["re_tube"], at["pr_tube"]), power_law.re_range
    if setting is None:
        heated = points.quantity("t_tube_out")[rows] > at["t_tube_in"]
        for law in catalogue.single_phase():
            if law.compared and law.suits(duct):
                nu = law.nusselt(at["re_tube"], at["pr_tube"], duct, heated)
                yield law.source, nu, law.re_range(duct)
    elif service.solves_for == "tube":
        line = points.exchanger.volatile.saturation_at_temperature(at["t_sat_c"] + ZERO_CELSIUS)
        quality = at.get("quality_out", 1.0)
        flux = at.get("heat_flux_w_m2", np.nan)
        changing = Changing(line, flux, at["m_vapor_kg_s"] / quality, quality, duct)
        for local in catalogue.phase_change(setting):
            if local.suits(fluid, duct):
                alpha = local.mean_alpha(changing)
                yield local.source, alpha * at["nu_tube"] / at["alpha_tube_w_m2k"], ANY
