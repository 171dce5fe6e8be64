"""Other forms for the tube's correlation, ranked by how well each predicts a series left out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import sqrt

import numpy as np

from coilrig.analysis.fitting.correlation import Fit
from coilrig.analysis.fitting.estimates import deviations, linear_fit
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.series import Series
from coilrig.analysis.points.steady import Index
from coilrig.physics.arrays import ZERO_CELSIUS, Array, Mask, as_array
from coilrig.physics.films.laws import Span, reynolds

_LEAST_SPREAD = 0.02  # of a group's logarithm, apart from the groups before it
_WIDEST = 0.1  # the standard error at which an exponent after the first counts as found
_MOST_SERIES = 100
_SIEDER_TATE = 0.14


@dataclass(frozen=True)
class Form:
    """Nu = a times each group to its exponent. Errors are from the points' scatter alone."""

    name: str
    equation: str
    a: float
    exponents: dict[str, float]
    held: list[str]
    standard_errors: dict[str, float]
    ranges: dict[str, Span]
    rms_deviation: float
    max_deviation: float
    left_out_rms_deviation: float | None  # None with fewer than two series
    rank: int = 1  # forms that predict alike share one


@dataclass(frozen=True)
class _Group:
    symbol: str
    values: Array
    usual: float  # its exponent, where the points cannot tell it
    free: bool = True


@dataclass(frozen=True)
class _Candidate:
    name: str
    nusselt: str
    nu: Array
    groups: list[_Group]
    terms: str = ""


def rank_forms(fit: Fit | None, points: Points, series: list[Series]) -> list[Form]:
    """The best first. They are fitted to the same points as the energy-balance `fit`."""
    if fit is None or not fit.is_free("b") or points.exchanger.service.published:
        return []
    rows = fit.law.rows
    parts = [part for one in series if (part := np.isin(rows, one.rows)).any()]
    parts = parts if 2 <= len(parts) <= _MOST_SERIES else []
    forms = [
        _fitted(each, parts)
        for each in _candidates(fit, points, rows)
        if all((group.values > 0).all() for group in each.groups)
    ]

    def miss(form: Form) -> float:
        left_out = form.left_out_rms_deviation
        return round(form.rms_deviation if left_out is None else left_out, 6)

    ranked = sorted(forms, key=miss)
    return [replace(one, rank=1 + sum(miss(each) < miss(one) for each in forms)) for one in ranked]


def _candidates(fit: Fit, points: Points, rows: Index) -> Iterator[_Candidate]:
    exchanger, duct = points.exchanger, points.exchanger.surface.tube
    assert duct is not None
    re, pr, nu = (points[f"{key}_tube"][rows] for key in ("re", "pr", "nu"))
    flow = _Group("Re", re, fit.value("b"))
    prandtl = _Group("Pr", pr, fit.value("c"), fit.is_free("c"))
    usual = _Candidate("power-law", "Nu", nu, [flow, prandtl], exchanger.service.tube_state)
    yield usual
    if exchanger.service.changing == "tube":
        others = list(_two_phase(points, rows))
        yield from others
        usual = others[0]
    elif (ratio := _viscosity_ratio(points, rows)) is not None:
        groups = [flow, prandtl, _Group("mu/mu_w", ratio, _SIEDER_TATE, free=False)]
        yield _Candidate("viscosity-ratio", "Nu", nu, groups, "mu_w at the wall (Sieder and Tate)")
    if duct.coil_diameter:
        first, *rest = usual.groups
        curved = first.values * sqrt(duct.hydraulic_diameter / duct.coil_diameter)
        dean = replace(first, symbol=first.symbol.replace("Re", "De"), values=curved)
        terms = f"{dean.symbol} = {first.symbol} sqrt(d/D), which one coil cannot test"
        yield _Candidate("dean", usual.nusselt, usual.nu, [dean, *rest], terms)


def _two_phase(points: Points, rows: Index) -> Iterator[_Candidate]:
    duct, fluid = points.exchanger.surface.tube, points.exchanger.volatile
    assert duct is not None
    line = fluid.saturation_at_temperature(points["t_sat_c"][rows] + ZERO_CELSIUS)
    liquid, top = line.liquid, points["quality_out"][rows] if "quality_out" in points else 1.0
    flow, x = points["m_vapor_kg_s"][rows] / top, top / 2
    whole = reynolds(flow, liquid.viscosity, duct)
    nu = points["alpha_tube_w_m2k"][rows] * duct.hydraulic_diameter / liquid.conductivity
    prandtl = _Group("Pr_l", liquid.prandtl, 1 / 3)
    equivalent = whole * (1 - x + x * np.sqrt(liquid.density / line.vapor.density))
    terms = "Re_eq = Re_lo [1 - x + x sqrt(rho_l/rho_v)] at the mean quality (Akers)"
    yield _Candidate(
        "equivalent-re", "Nu_l", nu, [_Group("Re_eq", equivalent, 0.8), prandtl], terms
    )
    all_liquid, terms = _Group("Re_lo", whole, 0.8), "Re_lo of the whole flow as liquid"
    prandtl = replace(prandtl, free=False)
    if "heat_flux_w_m2" in points.results:
        boiling = points["heat_flux_w_m2"][rows] * duct.flow_area / (flow * line.latent_heat)
        groups = [all_liquid, _Group("Bo", boiling, 0.7), prandtl]
        yield _Candidate("boiling-number", "Nu_l", nu, groups, f"{terms}, and Bo = q / (G h_fg)")
    else:
        groups = [
            all_liquid,
            _Group("p_r", line.pressure / fluid.critical_pressure, -0.38),
            prandtl,
        ]
        yield _Candidate("reduced-pressure", "Nu_l", nu, groups, f"{terms}, and p_r = p/p_crit")


def _viscosity_ratio(points: Points, rows: Index) -> Array | None:
    """The bulk's over the wall's. None for a gas."""
    fluid, wall = points.exchanger.tube.fluid, points.exchanger.surface.wall
    assert wall is not None
    first, last = (points.quantity(f"t_tube_{end}")[rows] + ZERO_CELSIUS for end in ("in", "out"))
    pressure = points["p_tube"][rows] * 1e3 if "p_tube" in points.inputs else np.nan
    if fluid.is_gas(first, pressure).any():
        return None
    flux = points["q_w"][rows] * wall.ratio / (points.exchanger.surface.area or np.nan)
    bulk = (first + last) / 2
    at_wall = bulk + np.sign(last - first) * flux / points["alpha_tube_w_m2k"][rows]
    return as_array(
        fluid.state(bulk, pressure).viscosity / fluid.state(at_wall, pressure).viscosity
    )


def _fitted(form: _Candidate, parts: list[Mask]) -> Form:
    logs = {group.symbol: np.log(group.values) for group in form.groups}
    free = [form.groups[0].symbol]

    def problem(names: list[str]) -> tuple[Array, Array]:
        held = sum(
            group.usual * logs[group.symbol] for group in form.groups if group.symbol not in names
        )
        columns = [np.ones(len(form.nu)), *(logs[name] for name in names)]
        return np.column_stack(columns), np.log(form.nu) - held

    for group in form.groups[1:]:
        design, own = problem(free)[0], logs[group.symbol]
        apart = np.ptp(own - design @ linear_fit(list(design.T[1:]), own))
        tried = [*free, group.symbol]
        if group.free and apart > _LEAST_SPREAD and len(own) > len(tried) + 2:
            free = tried if _solved(*problem(tried))[1][-1] < _WIDEST else free
    design, target = problem(free)
    constants, errors = _solved(design, target)
    found = dict(zip(free, constants[1:].tolist(), strict=True))
    exponents = {group.symbol: found.get(group.symbol, group.usual) for group in form.groups}
    misses = [
        target[part] - design[part] @ np.linalg.lstsq(design[~part], target[~part])[0]
        for part in parts
        if (~part).sum() > len(constants)
    ]
    a = float(np.exp(constants[0]))
    powers = (f"{f'({name})' if '/' in name else name}^{n:.3g}" for name, n in exponents.items())
    return Form(
        form.name,
        f"{form.nusselt} = {a:.4g} {' '.join(powers)}; {form.terms}",
        a,
        exponents,
        [name for name in exponents if name not in free],
        dict(zip(["ln_a", *free], errors.tolist(), strict=True)),
        {group.symbol: (group.values.min(), group.values.max()) for group in form.groups},
        *deviations(np.expm1(target - design @ constants)),
        deviations(np.expm1(np.concatenate(misses)))[0] if len(misses) > 1 else None,
    )


def _solved(design: Array, target: Array) -> tuple[Array, Array]:
    """The constants, and their standard errors."""
    inverse = np.linalg.pinv(design)
    residuals = target - design @ inverse @ target
    deviation = sqrt(residuals @ residuals / max(len(target) - design.shape[1], 1))
    return as_array(inverse @ target), as_array(deviation * np.linalg.norm(inverse, axis=1))
