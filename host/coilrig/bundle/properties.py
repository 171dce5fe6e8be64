"""The model's fluids, in the form that leaves a device the least to do."""

from collections.abc import Callable

import numpy as np

from coilrig.analysis.points.reduction import streams_of
from coilrig.bundle.readings import TEMPERATURES_C, Readings
from coilrig.bundle.tables import Columns, Sampled, Table, along, known, logs, sheet
from coilrig.physics.arrays import ZERO_CELSIUS, Array, as_array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films.laws import Span, reynolds
from coilrig.physics.fluids.base import P_STANDARD, Fluid, Phase, Saturation, Volatile
from coilrig.physics.streams import SideName
from coilrig.rig.model import Rig
from coilrig_core.online.general.sheets import STRETCH

AtState = Callable[[Array, Array], Columns]  # of degC and kPa

SUPERHEAT_ROOTS = (0.0, 14.0)  # vapour changes fastest just above the line

_LOWEST_KPA = 0.6
_SCAN = 33


def film_columns(model: Exchanger, side: SideName, state: Phase) -> tuple[Array, Array, Array]:
    """Re for 1 kg/s, ln Pr and k / d. With those of an unknown passage, a Re^b is a flow^b."""
    duct, ones = model.duct(side), np.ones_like(state.cp)
    if duct is None or not model.has_nusselt(side):
        return ones, 0 * ones, ones
    conduction = state.conductivity / duct.hydraulic_diameter
    return reynolds(ones, state.viscosity, duct), np.log(state.prandtl), conduction


def boiling_points(fluid: Volatile) -> Table:
    """Tsat over ln kPa."""
    low, high = fluid.pressures
    log_kpa = np.linspace(*logs((max(1.001e-3 * low, _LOWEST_KPA), 0.999e-3 * high)), 257)
    t_sat = fluid.saturation(np.exp(log_kpa) * 1e3).temperature - ZERO_CELSIUS
    return along(log_kpa, {"t_sat": t_sat})


def line_span(fluid: Volatile) -> Span:
    t_sat = boiling_points(fluid).columns["t_sat"]
    return float(t_sat[0]), float(t_sat[-1])


def line_at(fluid: Volatile, celsius: Array) -> Saturation:
    return fluid.saturation_at_temperature(celsius + ZERO_CELSIUS)


def superheated(line: Saturation, rise: Array) -> Phase:
    return line.fluid.vapor(line.temperature + rise, line.pressure)


def mean_vapor_cp(line: Saturation, rise: Array) -> Array:
    rise = np.maximum(rise, 0.01)
    return (superheated(line, rise).enthalpy - superheated(line, 0 * rise).enthalpy) / rise


def saturation_band(rig: Rig, line: Saturation) -> Array:
    state = {
        str(rig.model.service.vapor_thermometer): line.temperature - ZERO_CELSIUS,
        "p_tube": line.pressure / 1e3,
        "p_ambient": np.full_like(line.pressure, P_STANDARD / 1e3),
    }
    return streams_of(rig, rig.model, state).tube.saturation_band(line)


def temperatures(readings: Readings, side: SideName, *thermometers: str) -> list[Span]:
    """The ranges that a table might cover, the widest first."""
    fluid = readings.rig.model.side(side).fluid
    spans = (readings.temperatures(*thermometers, otherwise=each) for each in TEMPERATURES_C)
    return list(dict.fromkeys(within(fluid, span) for span in spans))


def within(fluid: Fluid, celsius: Span) -> Span:
    low, high = (end - ZERO_CELSIUS for end in fluid.temperatures)
    low, high = max(low + 0.02, celsius[0]), min(high - 0.02, celsius[1])
    return (low, high) if low < high else celsius


def state_table(columns: AtState, celsius: list[Span], kpa: Span | None, most: int) -> Table:
    """Over the widest of these ranges that leaves few more gaps than the best of them."""
    tables = [_state_table(columns, span, kpa, most) for span in celsius]
    covered = [_covered(table, celsius[-1]) for table in tables]
    return next(t for t, share in zip(tables, covered, strict=True) if share >= 0.97 * max(covered))


def _covered(table: Table, celsius: Span) -> float:
    """The share of this range that is in no gap."""
    low, high, count = table.axes[0]
    sound = table.columns[STRETCH][(slice(-1),) * len(table.axes)] > 0
    cells = np.floor((np.linspace(*celsius, 400) - low) / (high - low) * (count - 1)).astype(int)
    inside = (cells >= 0) & (cells < count - 1)
    return float(sound[cells[inside]].reshape(-1, sound[0].size).mean(axis=1).sum() / len(cells))


def _state_table(columns: AtState, celsius: Span, kpa: Span | None, most: int) -> Table:
    """Over the temperature, and also over the pressure if that moves a column enough."""
    if kpa and kpa[0] < kpa[1] and _pressure_matters(columns, celsius, kpa):
        return sheet(columns, [celsius, kpa], most)
    blend = at_any_pressure(columns, kpa)
    return sheet(blend, [known_span(blend, celsius) or celsius], most)


def at_any_pressure(columns: AtState, kpa: Span | None) -> Callable[[Array], Columns]:
    """At the lowest of five pressures, from the middle one up, at which the fluid has a state."""
    pressures = np.unique(np.linspace(sum(kpa) / 2, kpa[1], 5)) if kpa else [np.nan]

    def blend(celsius: Array) -> Columns:
        found = columns(celsius, np.full_like(celsius, pressures[0]))
        for pressure in pressures[1:]:
            if (has := known(found)).all():
                break
            found = {
                name: Sampled(
                    np.where(has, found[name].values, each.values),
                    np.where(has, found[name].allowed, each.allowed),
                )
                for name, each in columns(celsius, np.full_like(celsius, pressure)).items()
            }
        return found

    return blend


def known_span(columns: Callable[[Array], Columns], celsius: Span) -> Span | None:
    """From the first temperature to the last at which every column has a value."""
    scan = np.linspace(*celsius, _SCAN)
    if not (places := np.flatnonzero(known(columns(scan)))).size:
        return None
    ends = []
    for inside, beyond in ((places[0], max(places[0] - 1, 0)), (places[-1], places[-1] + 1)):
        good, bad = scan[inside], scan[min(beyond, _SCAN - 1)]
        for _ in range(2 * (good != bad)):
            steps = np.linspace(good, bad, _SCAN)
            first_gap = max(int(np.argmin(known(columns(steps)))), 1)
            good, bad = steps[first_gap - 1 : first_gap + 1]
        ends.append(float(good))
    return (ends[0], ends[1]) if ends[0] < ends[1] else None


def _pressure_matters(columns: AtState, celsius: Span, kpa: Span) -> bool:
    """A liquid's film may move five times as much as its cp, since U hardly feels it."""
    scan = np.linspace(*celsius, _SCAN)
    usual = at_any_pressure(columns, kpa)(scan)
    for pressure in np.geomspace(*kpa, 5):
        for name, each in columns(scan, np.full_like(scan, pressure)).items():
            slack = 1.5 if name in ("cp", "density") else 7.5
            moved = as_array(np.abs(each.values - usual[name].values))
            if not each.as_differences and (moved > slack * each.allowed).any():
                return True
    return False
