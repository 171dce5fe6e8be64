"""The measured tube-side Nu beside what published correlations give at the same points."""

from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np
from ht import boiling_flow, condensation

from coilrig.analysis.fitting.correlation import deviations
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import Array
from coilrig.physics.films import single_phase as films
from coilrig.physics.films import two_phase
from coilrig.physics.films.single_phase import FilmName, PowerLaw
from coilrig.physics.fluids import water
from coilrig.rig.model import Rig

# For vapour Re and Pr in the helical condenser.
CONDENSER_SETS = {
    "Flores et al. (2013)": PowerLaw(1.6840, 0.6897, 1.5398, (7200, 23200)),
    "Hernández et al. (2015), water 1": PowerLaw(0.0088, 0.7037, 1.9875, (6400, 23500)),
    "Hernández et al. (2015), water 2": PowerLaw(0.0387, 0.6709, 1.0875, (6400, 23500)),
    "Hernández et al. (2015), Carrol-water 1": PowerLaw(1.975e-5, 1.8914, 1.8322, (5550, 22000)),
    "Hernández et al. (2015), Carrol-water 2": PowerLaw(6.294e-6, 1.938, 2.432, (5550, 22000)),
}
_THESIS = {"Villegas Marbán (2020)": PowerLaw(17.6, -0.5525, 3.241)}
_CONDENSING = {
    "Shah (1979)": condensation.Shah,
    "Akers, Deans and Crosser (1959)": condensation.Akers_Deans_Crosser,
    "Cavallini, Smith and Zecchin (1974)": condensation.Cavallini_Smith_Zecchin,
    "Boyko and Kruzhilin (1967)": condensation.Boyko_Kruzhilin,
}
_BOILING = {
    "Lazarek and Black (1982)": boiling_flow.Lazarek_Black,
    "Sun and Mishima (2009)": boiling_flow.Sun_Mishima,
    "Li and Wu (2010)": boiling_flow.Li_Wu,
}
_SINGLE_PHASE: dict[FilmName, str] = {
    "gnielinski": "Gnielinski (1976)",
    "dittus-boelter": "Dittus and Boelter (1930)",
    "manlapaz-churchill": "Manlapaz and Churchill (1981)",
    "xin-ebadian": "Xin and Ebadian (1997)",
}
_MOST_POINTS = 100  # `ht` takes one state at a time

Prediction = tuple[str, Array, tuple[float, float] | None]  # name, Nu, range of Re


def compare(rig: Rig, points: Points, rows: Index, *, published: bool) -> list[dict[str, Any]]:
    """Each correlation's Nu is put on the basis of `nu_tube`, so ratios are those of alpha."""
    if not len(rows):
        return []
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_POINTS)).round().astype(int)]
    at = {key: values[rows] for key, values in (points.inputs | points.results).items()}
    with np.errstate(all="ignore"):
        return [
            _entry(name, nu, limits, at, rows)
            for name, nu, limits in _predictions(rig, at, published)
        ]


def _entry(
    name: str, nu: Array, limits: tuple[float, float] | None, at: dict[str, Array], rows: Index
) -> dict[str, Any]:
    ratio = nu / at["nu_tube"]
    low, high = limits or (0.0, inf)
    return {
        "name": name,
        "points": rows + 1,
        "nu": nu,
        "mean_ratio": np.exp(np.log(ratio).mean()),
        **deviations(ratio - 1),
        "re_range": None if (low, high) == (0.0, inf) else limits,
        "outside_range": rows[(at["re_tube"] < low) | (at["re_tube"] > high)] + 1,
    }


def _predictions(rig: Rig, at: dict[str, Array], published: bool) -> Iterator[Prediction]:
    laws = {"The rig file's correlation": rig.correlation.build()} if rig.correlation else {}
    if rig.service == "condenser":
        laws |= CONDENSER_SETS
    elif published:
        laws |= _THESIS
    for name, law in laws.items():
        yield name, law.nusselt(at["re_tube"], at["pr_tube"]), law.re_range
    if rig.service == "liquid":
        yield from _single_phase(rig, at)
    else:
        for name, alpha in _two_phase(rig, at):
            yield name, alpha * at["nu_tube"] / at["alpha_tube_w_m2k"], None


def _single_phase(rig: Rig, at: dict[str, Array]) -> Iterator[Prediction]:
    tube, heated = rig.exchanger.tube, at["t_tube_out"] > at["t_tube_in"]
    for film, name in _SINGLE_PHASE.items():
        if tube.coil_diameter or film not in films.COILED_ONLY:
            cooling, heating = (
                films.nusselt(film, at["re_tube"], at["pr_tube"], tube, heated=way)
                for way in (False, True)
            )
            yield name, np.where(heated, heating, cooling), films.re_range(film, tube)


def _two_phase(rig: Rig, at: dict[str, Array]) -> Iterator[tuple[str, Array]]:
    tube, line, flow = rig.exchanger.tube, water.saturation(at["p_tube"] * 1e3), at["m_vapor_kg_s"]
    if rig.service == "condenser":
        if tube.coil_diameter:
            yield "Colorado et al. (2011)", two_phase.colorado(line, flow, tube)
        for name, function in _CONDENSING.items():
            yield name, two_phase.from_ht(function, line, flow, tube)
    elif "quality_out" in at:
        yield "Rohsenow (1952)", at["alpha_rohsenow_w_m2k"]
        quality, flux = at["quality_out"], at["heat_flux_w_m2"]
        for name, function in _BOILING.items():
            yield name, two_phase.from_ht(function, line, flow / quality, tube, quality, q=flux)
