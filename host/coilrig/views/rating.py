"""A rating or a simulation in a few lines of text."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from coilrig.analysis.points.findings import Finding
from coilrig.prediction.dynamics import Simulation
from coilrig.prediction.rating.case import Case
from coilrig.prediction.rating.rate import Rating

_FILM = "W/(m2 K)"
_ROWS = {  # key: label, unit and scale
    "length_m": ("length", "m", 1.0),
    "area_m2": ("area", "m2", 1.0),
    "q_w": ("duty", "W", 1.0),
    "t_annulus_out": ("annulus outlet", "degC", 1.0),
    "t_tube_out": ("tube outlet", "degC", 1.0),
    "t_sat_c": ("saturation", "degC", 1.0),
    "p_tube_out": ("outlet pressure", "kPa", 1.0),
    "pressure_drop_kpa": ("pressure drop", "kPa", 1.0),
    "q_loss_w": ("lost to the room", "W", 1.0),
    "superheat_k": ("outlet superheat", "K", 1.0),
    "quality_out": ("outlet quality", "", 1.0),
    "flow_tube": ("steam flow", "g/s", 1e3),
    "flow_annulus": ("vapour flow", "g/s", 1e3),
    "m_vapor_kg_s": ("changing phase", "g/s", 1e3),
    "effectiveness": ("effectiveness", "", 1.0),
    "l_subcool_m": ("liquid zone", "m", 1.0),
    "l_superheat_m": ("superheating zone", "m", 1.0),
    "lmtd_k": ("LMTD", "K", 1.0),
    "f_lmtd": ("F", "", 1.0),
    "u_w_m2k": ("U", _FILM, 1.0),
    "ua_total_w_k": ("UA", "W/K", 1.0),
    "ua_available_w_k": ("UA available", "W/K", 1.0),
}


def rating_lines(rating: Rating) -> Iterator[str]:
    """For a single point."""
    yield from _heading(rating.case, sized=rating.sized)
    results, intervals = rating.results, rating.uncertainty.intervals
    hidden = set() if rating.sized else {"length_m", "area_m2", "ua_available_w_k"}
    if not results.get("quality_out"):
        hidden.add("m_vapor_kg_s")  # it repeats the flow
    for key, (label, unit, scale) in _ROWS.items():
        if key in results.keys() - hidden and (results[key] or key == "q_w" or key[:2] == "t_"):
            line = f"  {label:<18}{_figure(results[key] * scale, unit):>9} {unit:<9}"
            if key in intervals:
                low, high = (_figure(end * scale, unit) for end in intervals[key])
                line += "no interval" if "nan" in (low, high) else f"{low} to {high}"
            yield line.rstrip()
    for side in ("tube", "annulus"):
        alpha, re, pr = (
            results.get(key.format(side)) for key in ("alpha_{}_w_m2k", "re_{}", "pr_{}")
        )
        if alpha:
            at = f" at Re {re:,.0f}, Pr {pr:.3g}" if re and pr else ""
            yield f"  {side + ' film':<18}{_figure(alpha):>9} {_FILM}{at}"
    yield ""
    basis = rating.uncertainty.basis
    yield f"Intervals are 95 %, from {basis}." if intervals else f"No uncertainty: {basis}."
    yield from _findings(rating.warnings)


def simulation_lines(simulation: Simulation) -> Iterator[str]:
    yield from _heading(simulation.case)
    summary = simulation.summary
    if simulation.response:
        yield f"A step at 0 s, {simulation.form} form:"
        heads = {
            "before": "before",
            "after": "after",
            "t63_s": "63 % in",
            "settling_s": "settles in",
        }
        yield from _table(simulation.response, heads)
    else:
        yield (
            f"{summary['simulated']:,} of {summary['samples']:,} samples simulated, "
            f"{simulation.form} form. Model minus measurement:"
        )
        heads = {"bias": "mean", "rms": "RMS", "largest": "largest"}
        yield from _table(summary["misfit"], heads, differences=True)
    yield from _findings(simulation.warnings)


def _heading(case: Case, *, sized: bool = False) -> Iterator[str]:
    length, area = case.model.surface.length, case.model.surface.area
    size = f", {length:g} m" if length else f", {area:g} m2" if area else ""
    outside = case.model.service.changing == "annulus"  # so the arrangement does not matter
    kind = case.model.service if outside else case.model.arrangement
    yield f"{case.rig.name or case.rig.id}, {kind}" + size * (not sized)
    yield case.correlation.describe()
    yield ""


def _table(
    rows: Mapping[str, Mapping[str, Any]], heads: Mapping[str, str], *, differences: bool = False
) -> Iterator[str]:
    if not rows:
        yield "  The log has no outlet readings to compare with."
        return
    yield " " * 26 + "".join(f"{head:>12}" for head in heads.values())
    for key, figures in rows.items():
        label, unit, scale = _ROWS[key]
        unit = "K" if differences and unit == "degC" else unit
        cells = [
            f"{_figure(figures[name], digits=3)} s"
            if name.endswith("_s")
            else _figure(figures[name] * scale, unit, 3 if differences else 4)
            for name in heads
        ]
        yield f"  {label + f' [{unit}]' * bool(unit):<24}" + "".join(f"{x:>12}" for x in cells)


def _figure(value: float, unit: str = "", digits: int = 4) -> str:
    if unit == "degC":
        return f"{value:.2f}"
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value:.{digits}g}"


def _findings(warnings: Iterable[Finding]) -> Iterator[str]:
    for index, entry in enumerate(sorted(warnings, key=lambda entry: entry["level"] == "note")):
        if not index:
            yield ""
        yield f"{entry['level']}: [{entry['code']}] {entry['message']}"
