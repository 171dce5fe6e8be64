"""An analysis in a screenful of text."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from coilrig.analysis.result.analysis import Analysis
from coilrig.analysis.result.tables import fits_of
from coilrig.text import printable

Entry = Mapping[str, Any]

_MOST_ROWS = 40
_BASES = {
    "rows": "a row each",
    "detected": "from steady windows",
    "campaign": "from the campaign's windows",
    "manual": "from windows set by hand",
    "files": "a file each",
}
_ANNULUS_BASES = {
    "assumed": "the rig file's correlation as a power law, not measured",
    "joint": "the rig file's correlation times the joint factor, as a power law",
}


def print_summary(analysis: Analysis, console: Console) -> None:
    result = analysis.document

    def line(text: str, style: str = "", indent: int = 0) -> None:
        console.print(Padding(Text(printable(text), style), (0, 0, 0, indent), expand=False))

    def section(title: str, lines: Iterable[str] = ()) -> None:
        console.print()
        line(title, "bold")
        for text in lines:
            line(text, indent=2)

    points = result["points"]
    line(f"{result['rig']['name'] or result['rig']['id']}: {result['method']} method", "bold")
    line(
        f"{len(points)} point{'s' * (len(points) != 1)} ({_BASES[result['selection']['basis']]}), "
        f"{sum(point['used'] for point in points)} fit for use. U and alpha in W/(m2 K); "
        "± at k = 2, intervals at 95 %."
    )
    console.print(_points(points, result["uncertainty"]["key"]))
    if plots := [plot for plot in result["wilson"] if plot["slope"] is not None]:
        section("Classical Wilson plots")
        console.print(_wilson(plots))
    if result["two_sided"]:
        section("Two-sided Wilson plot", _two_sided(result["two_sided"]))
    for name, solution, fit in fits_of(result):
        if name != "annulus" or result["service"] != "condenser":
            section(f"{name.capitalize()} fit{f' of {solution}' if solution else ''}", _fit(fit))
    if result["comparisons"]:
        section("Published correlations, over the measured alpha_tube", _compared(result))
    if lines := list(_others(result)):
        section("Duty and uncertainty", lines)
    for level, title in (("warning", "Warnings"), ("note", "Notes")):
        if found := [entry for entry in result["warnings"] if entry["level"] == level]:
            section(title, (f"[{entry['code']}] {entry['message']}" for entry in found))


def _number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "-"
    return f"{value:.0f}" if 10**digits <= abs(value) + 0.5 < 1e7 else f"{value:.{digits}g}"


def _percent(value: float | None, sign: str = "") -> str:
    return "-" if value is None else f"{100 * value:{sign}.{int(abs(value) < 0.1)}f} %"


def _interval(entry: Entry | None, digits: int = 3) -> str:
    if not entry or not entry["interval"]:
        return "-"
    return " to ".join(_number(end, digits) for end in entry["interval"])


def _table(headers: Sequence[str], rows: Sequence[Sequence[str]], text: Sequence[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0)
    for header in headers:
        if header in text:
            table.add_column(header, overflow="fold")
        else:
            table.add_column(header, justify="right", no_wrap=True)
    for row in rows[:_MOST_ROWS]:
        table.add_row(*(Text(printable(cell)) for cell in row))
    if len(rows) > _MOST_ROWS:
        table.caption = f"and {len(rows) - _MOST_ROWS:,} more in the CSV tables"
    return table


def _points(points: Sequence[Entry], key: str) -> Table:
    def row(point: Entry) -> list[str]:
        expanded = point["uncertainty"][key]["expanded"]
        return [
            f"{point['number']}{'' if point['used'] else 'x'}",
            point["series"] or "-",
            *(_number(point[name]) for name in ("q_w", "u_w_m2k", "re_annulus", "re_tube", key)),
            _percent(expanded and expanded / point[key]),
            " ".join(point["flags"]),
        ]

    film = key.removesuffix("_w_m2k")
    headers = ["#", "series", "Q, W", "U", "Re_ann", "Re_tube", film, "±", "flags"]
    return _table(headers, [row(point) for point in points], ("series", "flags"))


def _wilson(plots: Sequence[Entry]) -> Table:
    def row(plot: Entry) -> list[str]:
        side = "tube" if plot["varied"] == "flow_annulus" else "annulus"
        key = f"alpha_{side}_w_m2k"
        return [
            ", ".join(filter(None, (plot["series"], plot["solution"]))),
            _number(plot["exponent"], 3),
            _number(plot["r2"]),
            side,
            _number(plot[key]),
            _interval(plot["uncertainty"].get(key)),
            _number(plot["alpha_energy_balance_w_m2k"]),
            _percent(plot["deviation"], "+"),
        ]

    headers = ["series", "n", "R2", "film", "alpha", "interval", "balance", "apart"]
    return _table(headers, [row(plot) for plot in plots], ("series",))


def _two_sided(plot: Entry) -> Iterator[str]:
    n = _number(plot["exponent"], 3)
    yield (
        f"1/UA = {_number(plot['r0_k_w'])} + {_number(plot['r_tube'])} flow_tube^-{n} + "
        f"{_number(plot['r_annulus'])} flow_annulus^-{n} K/W, R2 {_number(plot['r2'])}"
    )
    interval = _interval(plot["uncertainty"]["r0_k_w"])
    yield f"r0: {interval}; the wall alone is {_number(plot['wall_k_w'], 3)}"


def _fit(fit: Entry) -> Iterator[str]:
    a = _number(fit["a"]) if fit["a"] else f"exp({_number(fit['ln_a'])})"
    low, high = (_number(end) for end in fit["re_range"])
    yield f"Nu = {a} Re^{_number(fit['b'])} Pr^{_number(fit['c'])}   for Re {low} to {high}"
    if fit.get("basis") in _ANNULUS_BASES:
        yield f"This is {_ANNULUS_BASES[fit['basis']]}."
        return
    if "annulus_factor" in fit:
        yield f"annulus_factor = {_number(fit['annulus_factor'])}"
    if not (fit["identifiable"] and fit["physical"]):
        yield "Not to be relied on: see the warnings."
        return
    constants = fit["uncertainty"]
    held = [f"{name}: held" for name in fit["held"]]
    yield "; ".join([*(f"{name}: {_interval(x)}" for name, x in constants.items()), *held])
    if "monte_carlo" in constants["a"]:
        drawn = (f"{name}: {_interval(x['monte_carlo'])}" for name, x in constants.items())
        yield f"By Monte Carlo, {'; '.join(drawn)}"
    quality = f"R2 {_number(fit['r2'])}; rms deviation {_percent(fit['rms_deviation'])}"
    if left_out := fit["leave_one_series_out"]:
        quality += f", or {_percent(left_out['rms_deviation'])} on a series left out"
    yield quality


def _compared(result: Entry) -> Iterator[str]:
    for entry in result["comparisons"]:
        count = len(entry["outside_range"])
        outside = f" ({count} outside its range)" if count else ""
        yield f"{_number(entry['mean_ratio'], 3):>8}  {entry['name']}{outside}"


def _others(result: Entry) -> Iterator[str]:
    used = [point for point in result["points"] if point["used"]]
    if duty := result["duty"]:
        yield (
            f"Simulated against measured duty: R2 {_number(duty['r2'])}, "
            f"rms deviation {_percent(duty['rms_deviation'])}."
        )
    if regimes := dict.fromkeys(filter(None, (point.get("boiling_regime") for point in used))):
        yield f"Boiling regime, by wall superheat: {', '.join(regimes)}."
    if line := result["distillate"]:
        interval = _interval(line["uncertainty"]["ratio"])
        yield f"Distillate is {_number(line['ratio'], 3)} ({interval}) times the steam flow."
    if cops := [point["cop"] for point in used if point.get("cop") is not None]:
        yield f"COP {_number(min(cops), 3)} to {_number(max(cops), 3)}."
    yield from _instruments(result["uncertainty"])


def _instruments(summary: Entry) -> Iterator[str]:
    sources, k = summary["sources"], summary["coverage_factor"]
    if not sources:
        return
    total = k * math.hypot(*(entry["relative_standard"] or 0.0 for entry in sources))
    shares = ", ".join(f"{entry['source']} {_percent(entry['share'])}" for entry in sources[:4])
    film = summary["key"].removesuffix("_w_m2k")
    yield f"{film} is typically ± {_percent(total)}. Shares of its variance: {shares}."
    for entry in sources:
        if entry["source"] == summary["improve_first"]:
            rest = _percent(k * (entry["relative_standard_without"] or 0.0))
            yield f"Improve {entry['source']} first: without its error, ± {rest} would remain."
