"""Settings and tables for the device's general services, which take any exchanger."""

from typing import Any

import numpy as np

from coilrig.bundle import properties
from coilrig.bundle.double_pipe import NO_LIMIT
from coilrig.bundle.meters import meters
from coilrig.bundle.readings import TEMPERATURES_C, Readings
from coilrig.bundle.tables import (
    TOLERANCE,
    Columns,
    Sampled,
    Table,
    annulus_tables,
    film_table,
    logs,
    relative,
    sheet,
)
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films.laws import Changing, PhaseChangeLaw, SinglePhaseLaw, Span
from coilrig.physics.films.single_phase import GNIELINSKI
from coilrig.physics.fluids.base import Phase
from coilrig.physics.streams import SIDES, SideName, other
from coilrig_core.online.general.sheets import LOG_FILM, STRETCH

_REYNOLDS = (0.1, 5e6)
_FLUXES = (30.0, 3e6)  # W/m2
_COUNTERFLOW_NTUS = (1e-6, 4.999)
_FILM_TOLERANCE = 4e-3  # U feels a film only through the side zones' areas
_ENTHALPY_K = 0.01  # the error allowed, as a temperature


def parts(readings: Readings, meta: dict[str, Any], most: int) -> dict[str, Table]:
    """Adds to `meta` what the service needs, and returns tables of up to `most` numbers each."""
    model = readings.rig.model
    service, surface = model.service, model.surface
    separable = bool(surface.area and surface.wall and surface.tube)
    if service.changing == "tube":
        separable = separable and model.has_nusselt("tube")
    meta["service"] = f"general.{_module(model)}"
    meta["meters"], tables = meters(readings, most)
    shape = meta["exchanger"] = {
        "area": surface.area,
        "wall": surface.wall_resistance if separable else None,
        "ratio": surface.wall and surface.wall.ratio,
        "counterflow": model.arrangement.counterflow,
        "hot": service.hot,
        "changing": service.changing,
        "has_re": model.has_nusselt("tube"),
        "parts_zones": separable and model.annulus.film is not None,
        "annulus_range": None,
        "gnielinski": [],  # the films that the device works out by that law
    }
    for side in SIDES:
        shape[side] = _side(readings, side)
        if side != service.changing:
            tables[side] = _stream(readings, side, most)
            shape[side]["pressure"] = f"p_{side}" if len(tables[side].axes) > 1 else None
    if service.changing:
        tables |= _phase_change(readings, service.changing, most)
    else:
        tables |= _correction(model, shape, most)
    return tables | _films(readings, shape, tables, most)


def _module(model: Exchanger) -> str:
    changing, hot = model.service.changing, model.service.hot
    if changing != "tube":
        return "outside" if changing else "single_phase"
    return "condenser" if hot == changing else "evaporator"


def _side(readings: Readings, side: SideName) -> dict[str, Any]:
    """The key of each reading, or None for one that the rig does without."""
    model, planned = readings.rig.model, readings.planned
    inlet, outlet = planned(f"t_{side}_in"), planned(f"t_{side}_out")
    of_tube = _tube_share(readings)
    settings = {
        "fluid": model.side(side).fluid.name,
        "in": inlet,
        "out": outlet,
        "flow": planned(f"flow_{side}"),
        "pressure": planned(f"p_{side}"),
        "share": of_tube if side == "tube" else 1 - of_tube,
    }
    if side != model.service.changing:
        return settings
    vapor, liquid = (inlet, outlet) if model.service.hot == side else (outlet, inlet)
    # In the tube the liquid's end is a zone of its own, and says nothing of Tsat.
    return settings | {"vapor": vapor, "liquid": liquid if side == "annulus" else None}


def _tube_share(readings: Readings) -> float:
    """Of the duty: 1, 0, or a half where it is the mean of the two sides'."""
    model = readings.rig.model
    changing = model.service.changing

    def duty(side: SideName, value: float) -> Array | None:
        has_ends = side == changing or readings.planned(f"t_{side}_out")
        return as_array(value) if has_ends and readings.planned(f"flow_{side}") else None

    usual = other(changing) if changing else "mean"
    return float(model.choose_duty(duty("tube", 1.0), duty("annulus", 0.0), usual))


def _film(model: Exchanger, side: SideName, state: Phase, prefix: str = "") -> Columns:
    re_per_flow, log_pr, conduction = properties.film_columns(model, side, state)
    columns = (
        Sampled(np.log(re_per_flow), _FILM_TOLERANCE),
        Sampled(log_pr, _FILM_TOLERANCE),
        relative(conduction, _FILM_TOLERANCE),
    )
    return {prefix + name: each for name, each in zip(LOG_FILM, columns, strict=True)}


def _stream(readings: Readings, side: SideName, most: int) -> Table:
    model = readings.rig.model

    def columns(celsius: Array, kpa: Array) -> Columns:
        kelvin = celsius + ZERO_CELSIUS
        state, mean_cp = model.side(side).fluid.stream(kelvin, kelvin, kpa * 1e3)
        found = {"cp": relative(state.cp), **_film(model, side, state)}
        if mean_cp is not state.cp:  # the host takes it from the enthalpies
            allowed = _ENTHALPY_K * state.cp
            found["enthalpy"] = Sampled(state.enthalpy, allowed, as_differences=True)
        return found

    celsius = properties.temperatures(readings, side, f"t_{side}_in", f"t_{side}_out")
    return properties.state_table(columns, celsius, readings.pressures(f"p_{side}"), most)


def _correction(model: Exchanger, shape: dict[str, Any], most: int) -> dict[str, Table]:
    """F falls too steeply with passes for a table, so the device has its equation."""
    arrangement = model.arrangement
    has_passes = arrangement.corrected and arrangement.pattern != "cross"
    shape["shells"] = arrangement.shell_passes if has_passes else None
    if has_passes or not arrangement.corrected:
        return {}

    def columns(ntu: Array, ratio: Array) -> Columns:
        gap = np.maximum(1 - ratio, 1e-6)
        growth = np.expm1(ntu * gap)
        effectiveness = growth / (growth + gap)
        return {"value": relative(arrangement.factor(effectiveness, ratio * effectiveness))}

    return {"factor": sheet(columns, [_COUNTERFLOW_NTUS, (0.0, 1.0)], most)}


def _saturation_span(readings: Readings, side: SideName) -> Span:
    """The part of the line that the rig's sensors can show."""
    fluid = readings.rig.model.volatile
    low, high = properties.line_span(fluid)
    if kpa := readings.pressures(f"p_{side}"):
        ends = fluid.saturation(as_array(kpa) * 1e3).temperature - ZERO_CELSIUS
        first, last = np.fmax(ends[0] - 0.1, TEMPERATURES_C[0][0]), np.fmin(ends[1] + 0.1, high)
    else:
        first, last = readings.temperatures(f"t_{side}_in", f"t_{side}_out")
    first, last = max(low, float(first)), min(high, float(last))
    return (first, last) if first < last else (low, high)


def _phase_change(readings: Readings, side: SideName, most: int) -> dict[str, Table]:
    model = readings.rig.model
    fluid, inside, boils = model.volatile, side == "tube", model.service.hot != side

    def on_line(celsius: Array) -> Columns:
        line = properties.line_at(fluid, celsius)
        step = np.minimum((fluid.pressures[1] - line.pressure) / 2, 1e6)
        pressed = fluid.liquid(line.temperature, line.pressure + step).enthalpy
        columns = {
            "enthalpy": Sampled(line.liquid.enthalpy, TOLERANCE * line.latent_heat),
            "latent_heat": relative(line.latent_heat),
            "log_pressure": Sampled(np.log(line.pressure), np.inf),
            "compression": Sampled((pressed - line.liquid.enthalpy) / step, np.inf),
        }
        if not inside:
            return columns
        columns |= _film(model, side, line.liquid)
        if not boils:
            return columns | _film(model, side, line.vapor, "vapor_")
        band = properties.saturation_band(readings.rig, line)
        return columns | {"saturation_band": relative(band, 0.02)}

    def above_line(celsius: Array, root: Array) -> Columns:
        line = properties.line_at(fluid, celsius)
        columns = {"cp": relative(properties.mean_vapor_cp(line, root**2), 3 * TOLERANCE)}
        return columns | (
            _film(model, side, properties.superheated(line, root**2)) if boils else {}
        )

    span = _saturation_span(readings, side)
    coldest = min(span[0], max(properties.line_span(fluid)[0], TEMPERATURES_C[0][0]))  # its liquid
    tables = {
        "saturation": properties.boiling_points(fluid),
        "line": sheet(on_line, [(coldest, span[1])], most),
    }
    if inside and (boils or model.superheated_inlet):
        tables["vapor"] = sheet(above_line, [span, properties.SUPERHEAT_ROOTS], most)
    return tables


def _films(
    readings: Readings, shape: dict[str, Any], tables: dict[str, Table], most: int
) -> dict[str, Table]:
    model, found = readings.rig.model, {}
    law, surface, nodes = model.annulus.film, model.surface, (most // 30, 13)
    if isinstance(law, PhaseChangeLaw):
        found["film"] = _outer_film(readings, law, shape, most)
    elif isinstance(law, SinglePhaseLaw) and surface.annulus:
        low, high = law.re_range(surface.annulus)
        shape["annulus_range"] = [low, min(high, NO_LIMIT)]
        if law == GNIELINSKI:
            shape["gnielinski"].append("nu_annulus")
        else:
            prandtl = _prandtl_span(tables["annulus"])
            found |= annulus_tables(law, surface.annulus, _REYNOLDS, prandtl, nodes)
    if model.service.changing == "tube" and surface.tube:
        if model.zone_film == GNIELINSKI:
            shape["gnielinski"].append("nu_zone")
        else:
            prandtl, heated = _prandtl_span(tables["line"]), model.service.hot == "annulus"
            found["nu_zone"] = film_table(
                model.zone_film, surface.tube, _REYNOLDS, prandtl, heated=heated, most=nodes
            )
    return found


def _prandtl_span(table: Table) -> Span:
    log_pr = table.columns["log_pr"][table.columns["conduction"] > 0]
    if not table.columns[STRETCH].any():
        return 0.5, 20.0
    return 0.99 * float(np.exp(log_pr.min())), 1.01 * float(np.exp(log_pr.max()))


def _outer_film(readings: Readings, law: PhaseChangeLaw, shape: dict[str, Any], most: int) -> Table:
    """ln alpha over Tsat and the logarithm of the flux."""
    model = readings.rig.model
    fluid = model.volatile

    def columns(celsius: Array, log_flux: Array) -> Columns:
        at = Changing(properties.line_at(fluid, celsius), np.exp(log_flux), bank=model.surface.bank)
        return {"log_alpha": Sampled(np.log(law.alpha(at)), _FILM_TOLERANCE)}

    pressures = as_array(law.reduced_pressures) * fluid.critical_pressure
    ends = fluid.saturation(np.clip(pressures, *fluid.pressures)).temperature - ZERO_CELSIUS
    shape["annulus_range"] = np.where(np.isnan(ends), (-NO_LIMIT, NO_LIMIT), ends).tolist()
    return sheet(columns, [_saturation_span(readings, "annulus"), logs(_FLUXES)], most)
