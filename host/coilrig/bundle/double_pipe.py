"""Tables for the device's three small services, which firmware 1.0.0 has too."""

from collections.abc import Callable
from typing import Any

import numpy as np

from coilrig.bundle import properties
from coilrig.bundle.readings import Readings, key_of
from coilrig.bundle.tables import (
    Columns,
    Sampled,
    Table,
    along,
    annulus_tables,
    film_table,
    mesh,
)
from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films.laws import SinglePhaseLaw, Span
from coilrig.physics.films.single_phase import GNIELINSKI, LAMINAR
from coilrig.physics.fluids.base import Phase, Saturation
from coilrig.physics.services.sides import liquid_zone_film
from coilrig.physics.streams import SIDES, SideName
from coilrig.rig.flows import INLETS, ROOM_C, SIDE_OF, is_flow
from coilrig.rig.fluids import FluidsSection
from coilrig.rig.meters import Metering
from coilrig.rig.quantities import MEASURED
from coilrig_core.inputs import VOLUME
from coilrig_core.online.zones import FILM

NO_LIMIT = 1e30  # infinity, for JSON and for 32-bit floats

_NODES = 101
_LIQUID_PR = (0.85, 14.0)
_STEAM_PR = (0.85, 1.3)


def suits(readings: Readings) -> bool:
    """Whether these services would compute what the host does. They assume all of this."""
    rig, model = readings.rig, readings.rig.model
    surface = model.surface
    return bool(
        rig.fluids == FluidsSection()
        and (surface.area and surface.wall and surface.annulus)
        and isinstance(model.annulus.film, SinglePhaseLaw)
        and not model.arrangement.corrected
        and (model.duty, model.zone_film) == (None, LAMINAR)
        and set(model.needs(MEASURED)) <= readings.units.keys()
        and all(_plainly_metered(readings, name) for name in readings.units if is_flow(name))
        and all(_liquid_span(readings, side) for side in SIDES if side != model.service.changing)
    )


def _plainly_metered(readings: Readings, name: str) -> bool:
    keys = {key_of(name, unit) for unit in (readings.units[name], *readings.limit_units(name))}
    channel = readings.rig.channels.get(name)
    if channel and channel.model_fields_set & Metering.model_fields.keys():
        return False
    has_inlet = name not in INLETS or INLETS[name] in readings.units
    return keys <= ({name, name + VOLUME} if has_inlet else {name})


def parts(readings: Readings, meta: dict[str, Any]) -> dict[str, Table]:
    """Adds to `meta` what the service needs, and returns its tables."""
    model = readings.rig.model
    surface, law, service = model.surface, model.annulus.film, model.service
    assert surface.wall and surface.annulus and isinstance(law, SinglePhaseLaw)
    low, high = law.re_range(surface.annulus)
    meta["service"] = service.name
    meta["exchanger"] = {
        "area": surface.area,
        "wall": surface.wall.resistance,
        "ratio": surface.wall.ratio,
        "annulus_range": [low, min(high, NO_LIMIT)],
        "counterflow": model.arrangement.counterflow,
    }
    _add_flows(readings, meta["inputs"])
    # Gnielinski's form falls too steeply for a table well below its range, which starts at 3000.
    reynolds = (1500.0 if law == GNIELINSKI else 20.0, 3e5)
    tables = {"annulus": _liquid(readings, "annulus")}
    tables |= annulus_tables(law, surface.annulus, reynolds, _LIQUID_PR, (112, 13))
    if service.changing is None:
        return tables | {"tube": _liquid(readings, "tube")}
    boils = service.hot != service.changing
    tables["saturation"] = properties.boiling_points(model.volatile)
    tables["tube"] = _saturated_line(readings, boils=boils)
    if boils or model.superheated_inlet:
        tables["steam_cp"] = _steam(model, properties.mean_vapor_cp)
    return tables | (_steam_film(model) if boils else {})


def _add_flows(readings: Readings, inputs: dict[str, Any]) -> None:
    for name, unit in readings.units.items():
        if name + VOLUME in (key_of(name, each) for each in (unit, *readings.limit_units(name))):
            if name not in INLETS:
                inputs["constants"]["t_room"] = ROOM_C
            by_volume, side = key_of(name, unit) != name, SIDE_OF.get(name, "annulus")
            inputs["flows"].append([name, by_volume, INLETS.get(name, "t_room"), side])


def _film(model: Exchanger, side: SideName, state: Phase) -> dict[str, Array]:
    return dict(zip(FILM, properties.film_columns(model, side, state), strict=True))


def _liquid_columns(readings: Readings, side: SideName) -> Callable[[Array], Columns]:
    """Where the pressure is measured it is unknown here; it moves cp by 0.007 % a bar."""
    model = readings.rig.model

    def columns(celsius: Array, kpa: Array) -> Columns:
        state = model.side(side).fluid.state(celsius + ZERO_CELSIUS, kpa * 1e3)
        found = {"density": state.density, "cp": state.cp, **_film(model, side, state)}
        return {name: Sampled(values) for name, values in found.items()}

    return properties.at_any_pressure(columns, readings.pressures(f"p_{side}"))


def _liquid_span(readings: Readings, side: SideName) -> Span | None:
    """Up to where it would boil."""
    whole = properties.within(readings.rig.model.side(side).fluid, (-np.inf, np.inf))
    return properties.known_span(_liquid_columns(readings, side), whole)


def _liquid(readings: Readings, side: SideName) -> Table:
    span = _liquid_span(readings, side)
    assert span is not None
    celsius = np.linspace(*span, _NODES)
    columns = _liquid_columns(readings, side)(celsius)
    return along(celsius, {name: each.values for name, each in columns.items()})


def _saturated_line(readings: Readings, *, boils: bool) -> Table:
    model = readings.rig.model
    celsius = np.linspace(*properties.line_span(model.volatile), _NODES)
    line = properties.line_at(model.volatile, celsius)
    subcooled = liquid_zone_film(model, line.temperature, line)
    assert subcooled is not None and model.surface.wall
    columns = {
        "density": line.liquid.density,
        "enthalpy": line.liquid.enthalpy,
        "latent_heat": line.latent_heat,
        "subcooled_resistance": model.surface.wall.ratio / subcooled,
        **_film(model, "tube", line.liquid if boils else line.vapor),
    }
    if boils:
        columns["saturation_band"] = properties.saturation_band(readings.rig, line)
    return along(celsius, columns)


def _steam_film(model: Exchanger) -> dict[str, Table]:
    def table_of(name: str) -> Table:
        return _steam(
            model, lambda line, rise: _film(model, "tube", properties.superheated(line, rise))[name]
        )

    assert model.surface.tube
    reynolds = (100.0, 1e6)
    nu = film_table(GNIELINSKI, model.surface.tube, reynolds, _STEAM_PR, heated=True, most=(320, 3))
    return {"nu_steam": nu} | {f"steam_{name}": table_of(name) for name in FILM}


def _steam(model: Exchanger, value: Callable[[Saturation, Array], Array]) -> Table:
    """Over Tsat and the root of the superheat."""
    axes = [(*properties.line_span(model.volatile), 21), (*properties.SUPERHEAT_ROOTS, 9)]
    celsius, root = mesh(axes)
    return Table(axes, {"value": value(properties.line_at(model.volatile, celsius), root**2)})
