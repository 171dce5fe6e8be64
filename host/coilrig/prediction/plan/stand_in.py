"""The rig as it should behave, with a published correlation in place of the one to be measured."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from coilrig.analysis.fitting.correlation import spreads
from coilrig.analysis.points.reduction import streams_of
from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films import catalogue
from coilrig.physics.films.fitted import FITTED
from coilrig.physics.films.laws import PhaseChangeLaw
from coilrig.physics.fluids.base import Phase
from coilrig.physics.marching.along import mean_films
from coilrig.physics.streams import SIDES, SideName
from coilrig.prediction.rating.conditions import CONDITIONS
from coilrig.prediction.rating.correlation import CorrelationLike
from coilrig.prediction.rating.rate import Rating, rate
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED

_USUAL_LAWS = {"condensing inside": "shah", "boiling inside": "sun-mishima"}
_FITTED_BORES = (5e-3, 8e-3)  # m; the helical rig's correlations hold for coils like its own
_FIRST_GUESS = {"a": 30.0, "b": 0.0, "c": 1 / 3}
_GAS_FILM, _LIQUID_FILM, _CHANGING_FILM, _ACROSS_TUBES = 60.0, 2500.0, 8000.0, 0.6
_STEEPEST, _ROUNDS = 0.9, 5


@dataclass(frozen=True)
class StandIn:
    source: str
    correlation: CorrelationLike

    def truth(self, rig: Rig, conditions: Mapping[str, Array]) -> dict[str, Array]:
        """Every quantity that could be read at each point, and the rated results; NaN for none."""
        rated, service = _rated(rig, conditions, self.correlation), rig.model.service
        found = {key: rated[key] for key in rated if key != "flags"}
        if side := service.changing:
            found.setdefault(f"flow_{side}", found["m_vapor_kg_s"])
            for end in ("in", "out"):
                found.setdefault(f"t_{side}_{end}", found["t_sat_c"])
        return {**conditions, **found}


def stand_in_for(rig: Rig, conditions: Mapping[str, Array], given: CorrelationLike) -> StandIn:
    model = rig.model
    if given is not None or rig.correlation:
        return StandIn(_rated(rig, conditions, given).case.correlation.describe(), given)
    duct, surface = model.surface.tube, model.surface
    if not (duct and surface.wall and surface.area and model.has_nusselt("tube")):
        ua = float(np.nanmedian(_least_capacity(model, conditions)))
        return StandIn(f"UA = {ua:.3g} W/K, one transfer unit at a typical point,", {"ua": ua})
    outer, shell = _guessed_annulus(model, conditions)
    low, high = _FITTED_BORES
    if duct.coil_diameter and low <= duct.hydraulic_diameter <= high:
        for fitted in FITTED:
            suits = model.service.settings.get("tube"), model.tube.fluid.name
            if (fitted.setting, fitted.fluid) == suits and not fitted.published_only:
                return StandIn(
                    fitted.source + shell, {x: getattr(fitted.law, x) for x in "abc"} | outer
                )
    constants, source = _FIRST_GUESS | outer, ""
    for _ in range(_ROUNDS):  # the film moves the duty, and with it the Re that the law is asked at
        rated = _rated(rig, conditions, constants)
        source, nu = _published(rig, rated)
        if not (rows := nu > 0).any():
            break
        re, level = rated["re_tube"][rows], np.log(nu / rated["pr_tube"] ** constants["c"])[rows]
        slope = np.polyfit(np.log(re), level, 1)[0] if spreads("b", re) else 0.8
        constants["b"] = float(np.clip(slope, 0.0, _STEEPEST))
        constants["a"] = float(np.exp(np.mean(level - constants["b"] * np.log(re))))
    return StandIn(f"{source} as a power law{shell}", constants)


def _least_capacity(model: Exchanger, conditions: Mapping[str, Array]) -> Array:
    rates = [
        conditions[f"flow_{side}"] * _inlet(model, side, conditions).cp
        for side in SIDES
        if side != model.service.changing
    ]
    return np.asarray(np.min(rates, axis=0))


def _inlet(model: Exchanger, side: SideName, conditions: Mapping[str, Array]) -> Phase:
    kelvin, kpa = conditions[f"t_{side}_in"] + ZERO_CELSIUS, conditions.get(f"p_{side}", np.nan)
    return model.side(side).fluid.state(kelvin, kpa * 1e3)


def _guessed_annulus(
    model: Exchanger, conditions: Mapping[str, Array]
) -> tuple[dict[str, float], str]:
    """A film of the usual size for its kind of stream, where no law gives one; and its words."""
    if model.annulus.film:
        return {}, ""
    level, constants = _CHANGING_FILM, {}
    if model.service.changing != "annulus":
        gas = model.annulus.fluid.is_gas(conditions["t_annulus_in"] + ZERO_CELSIUS, np.nan).any()
        level, flow = _GAS_FILM if gas else _LIQUID_FILM, np.median(conditions["flow_annulus"])
        constants = {"annulus_exponent": _ACROSS_TUBES, "annulus_flow_kg_s": float(flow)}
    return constants | {"annulus_level": level}, f", with an annulus film of {level:g} W/(m2 K),"


def _rated(rig: Rig, conditions: Mapping[str, Array], correlation: Any) -> Rating:
    return rate(rig, {x: conditions[x] for x in conditions if x in CONDITIONS}, correlation)


def _published(rig: Rig, rated: Rating) -> tuple[str, Array]:
    """The law that suits these points best, and its Nu on the basis of `nu_tube`."""
    model, duct, re = rig.model, rig.model.surface.tube, rated["re_tube"]
    assert duct is not None
    if setting := model.service.settings.get("tube"):
        local = catalogue.named(_USUAL_LAWS[setting])
        assert isinstance(local, PhaseChangeLaw)
        columns = {name: rated[name] for name in rated if name in MEASURED}
        (alpha,) = mean_films(model, streams_of(rig, model, columns), [local])
        return local.source, alpha * rated["nu_tube"] / rated["alpha_tube_w_m2k"]

    def fitness(name: str) -> tuple[bool, int]:
        low, high = laws[name].re_range(duct)
        inside = int(np.sum((low <= re) & (re <= high)))
        return laws[name].coiled_only, inside

    laws = {law.name: law for law in catalogue.single_phase() if law.suits(duct)}
    law = laws[max(laws, key=fitness)]
    heated = rated["t_tube_out"] > rated["t_tube_in"]
    return law.source, law.nusselt(re, rated["pr_tube"], duct, heated)
