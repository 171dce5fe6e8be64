"""The look-up tables of a bundle, sampled from the host's own properties and correlations."""

from collections.abc import Callable
from dataclasses import dataclass
from math import log

import numpy as np

from coilrig.analysis.points.reduction import streams_of
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.films.laws import PowerLaw, SinglePhaseLaw, reynolds
from coilrig.physics.films.single_phase import GNIELINSKI
from coilrig.physics.fluids import water
from coilrig.physics.fluids.base import P_STANDARD, Phase, Saturation
from coilrig.physics.fluids.water import WATER
from coilrig.physics.services.sides import liquid_zone_film
from coilrig.physics.surfaces.base import Duct
from coilrig.rig.model import Rig
from coilrig_core.online.zones import FILM

Span = tuple[float, float]

_COLDEST_C, _HOTTEST_C = 0.02, 199.9
_PRESSURES_KPA = (0.62, 1550.0)
_LIQUID_PR = (0.85, 14.0)
_STEAM_PR = (0.85, 1.3)
_GRID_ERROR = 4e-4


@dataclass(frozen=True)
class Table:
    """Columns over evenly spaced axes, each axis as (first, last, count)."""

    axes: list[tuple[float, float, int]]
    columns: dict[str, Array]


def exchanger_tables(rig: Rig) -> dict[str, Table]:
    """Everything but the tube-side correlation, which a push replaces by itself."""
    tables = {
        "annulus": _liquid(rig, "p_annulus", _duct(rig.exchanger.annulus)),
        **_annulus_films(rig),
    }
    if rig.service == "liquid":
        return tables | {"tube": _liquid(rig, "p_tube", _duct(rig.exchanger.tube))}
    tables |= {"saturation": _saturation(), "tube": _saturated_line(rig)}
    if rig.service == "evaporator" or rig.method.superheated_inlet:
        tables["steam_cp"] = _steam(_mean_cp)
    if rig.service == "evaporator":
        tables |= _steam_film(_duct(rig.exchanger.tube))
    return tables


def correlation_table(law: PowerLaw) -> Table:
    """ln Nu over ln Re and ln Pr. Summed as logarithms, so that no exponent can overflow."""
    return _grid(
        lambda x, y: log(law.a) + law.b * x + law.c * y, _logs((1.0, 1e7)), _logs((0.8, 14.0))
    )


def _duct(duct: Duct | None) -> Duct:
    assert duct is not None
    return duct


def _liquid(rig: Rig, pressure_name: str, duct: Duct) -> Table:
    """Liquid at the side's stated pressure, up to where it would boil.

    Where the pressure is measured it is unknown here; it moves cp by 0.007 % a bar.
    """
    stated = rig.constants.get(pressure_name)
    pressure = P_STANDARD
    if stated:
        pressure = stated.default * 1e3 + (P_STANDARD if stated.unit.gauge else 0.0)
    pressure = min(pressure, water.P_LIQUID_MAX)
    boiling = float(WATER.saturation(pressure).temperature) - ZERO_CELSIUS
    hottest = _HOTTEST_C if pressure_name in rig.channels else float(np.fmin(boiling, _HOTTEST_C))
    celsius = np.linspace(_COLDEST_C, hottest, 101)
    kelvin = celsius + ZERO_CELSIUS
    line = WATER.saturation_at_temperature(kelvin)
    state = WATER.liquid(kelvin, np.maximum(pressure, line.pressure))
    return _along(celsius, {"density": state.density, "cp": state.cp, **_film_columns(state, duct)})


def _film_columns(state: Phase, duct: Duct) -> dict[str, Array]:
    """The properties in the form that leaves the device the least to do."""
    columns = (
        reynolds(as_array(1.0), state.viscosity, duct),
        np.log(state.prandtl),
        state.conductivity / duct.hydraulic_diameter,
    )
    return dict(zip(FILM, columns, strict=True))


def _saturation() -> Table:
    log_kpa = np.linspace(*_logs(_PRESSURES_KPA), 257)
    t_sat = WATER.saturation(np.exp(log_kpa) * 1e3).temperature - ZERO_CELSIUS
    return _along(log_kpa, {"t_sat": t_sat})


def _saturated_line(rig: Rig) -> Table:
    celsius = np.linspace(_COLDEST_C, _HOTTEST_C, 101)
    kelvin = celsius + ZERO_CELSIUS
    line = WATER.saturation_at_temperature(kelvin)
    film = line.vapor if rig.service == "condenser" else line.liquid
    subcooled = liquid_zone_film(rig.model, kelvin, line)
    assert subcooled is not None and rig.exchanger.wall
    columns = {
        "density": line.liquid.density,
        "enthalpy": line.liquid.enthalpy,
        "latent_heat": line.latent_heat,
        "subcooled_resistance": rig.exchanger.wall.ratio / subcooled,
        **_film_columns(film, _duct(rig.exchanger.tube)),
    }
    if rig.service == "evaporator":
        state = dict.fromkeys(rig.required, celsius) | {"p_tube": line.pressure / 1e3}
        state["p_ambient"] = np.full_like(celsius, P_STANDARD / 1e3)
        columns["saturation_band"] = streams_of(rig, rig.model, state).tube.saturation_band(line)
    return _along(celsius, columns)


def _annulus_films(rig: Rig) -> dict[str, Table]:
    film, duct = rig.model.annulus.film, _duct(rig.exchanger.annulus)
    assert isinstance(film, SinglePhaseLaw)
    # Gnielinski's form falls too steeply for a table well below its range, which starts at 3000.
    reynolds = (1500.0 if film.name == "gnielinski" else 20.0, 3e5)
    heated = _film(film, duct, reynolds, _LIQUID_PR, heated=True)
    if film.name != "dittus-boelter":
        return {"nu_annulus": heated}
    cooled = _film(film, duct, reynolds, _LIQUID_PR, heated=False)
    return {"nu_annulus": heated, "nu_annulus_cooled": cooled}


def _steam_film(tube: Duct) -> dict[str, Table]:
    def property_of(name: str) -> Table:
        return _steam(lambda line, rise: _film_columns(_superheated(line, rise), tube)[name])

    return {
        "nu_steam": _film(GNIELINSKI, tube, (100.0, 1e6), _STEAM_PR, heated=True, most=(320, 3)),
        **{f"steam_{name}": property_of(name) for name in FILM},
    }


def _superheated(line: Saturation, rise: Array) -> Phase:
    return WATER.vapor(line.temperature + rise, line.pressure)


def _mean_cp(line: Saturation, rise: Array) -> Array:
    rise = np.maximum(rise, 0.01)
    return (_superheated(line, rise).enthalpy - line.vapor.enthalpy) / rise


def _steam(value: Callable[[Saturation, Array], Array]) -> Table:
    """Over Tsat and the root of the superheat, since steam changes fastest just above the line."""
    axes = [(_COLDEST_C, _HOTTEST_C, 21), (0.0, 14.0, 9)]
    celsius, root = _mesh(axes)
    line = WATER.saturation_at_temperature(celsius + ZERO_CELSIUS)
    return Table(axes, {"value": value(line, root**2)})


def _film(
    film: SinglePhaseLaw,
    duct: Duct,
    reynolds: Span,
    prandtl: Span,
    *,
    heated: bool,
    most: tuple[int, int] = (112, 13),
) -> Table:
    def log_nu(x: Array, y: Array) -> Array:
        return np.log(film.nusselt(np.exp(x), np.exp(y), duct, heated))

    return _grid(log_nu, _logs(reynolds), _logs(prandtl), most)


def _grid(
    value: Callable[[Array, Array], Array],
    rows: Span,
    columns: Span,
    most: tuple[int, int] = (2, 2),
) -> Table:
    """The coarsest grid, up to `most` nodes, that reads true halfway between its nodes."""
    counts = [2, 2]
    for index in (0, 1):
        while counts[index] < most[index]:
            probe = [(*rows, 9), (*columns, 9)]
            probe[index] = (*probe[index][:2], 2 * counts[index] - 1)
            fine = np.moveaxis(value(*_mesh(probe)), index, 0)
            if np.abs((fine[:-2:2] + fine[2::2]) / 2 - fine[1::2]).max() < _GRID_ERROR:
                break
            counts[index] = min(most[index], counts[index] * 3 // 2 + 1)
    axes = [(*rows, counts[0]), (*columns, counts[1])]
    return Table(axes, {"value": value(*_mesh(axes))})


def _mesh(axes: list[tuple[float, float, int]]) -> tuple[Array, Array]:
    x, y = np.meshgrid(*(np.linspace(*axis) for axis in axes), indexing="ij")
    return as_array(x), as_array(y)


def _along(x: Array, columns: dict[str, Array]) -> Table:
    return Table([(float(x[0]), float(x[-1]), len(x))], columns)


def _logs(span: Span) -> Span:
    return log(span[0]), log(span[1])
