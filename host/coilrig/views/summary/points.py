"""The points, and how well they are known."""

from collections.abc import Iterator

import numpy as np
from rich.table import Table

from coilrig.analysis.points.findings import extent
from coilrig.analysis.result.analysis import Analysis
from coilrig.physics.films import boiling
from coilrig.views import knowledge, reconciliation
from coilrig.views.knowledge import Limits
from coilrig.views.summary.text import MOST_ROWS, Block, interval, number, percent, table

_BASES = {
    "rows": "a row each",
    "detected": "from steady windows",
    "campaign": "from the campaign's windows",
    "manual": "from windows set by hand",
    "files": "a file each",
}
_WITH_FILM = {"Q, W": "q_w", "U": "u_w_m2k", "Re_ann": "re_annulus", "Re_tube": "re_tube"}
_WITHOUT_FILM = {
    "Tsat, C": "t_sat_c",
    "Q, W": "q_w",
    "LMTD, K": "lmtd_k",
    "eff.": "effectiveness",
    "Re_tube": "re_tube",
    "UA": "ua_w_k",
}


def points(analysis: Analysis) -> Iterator[Block]:
    result, reduced = analysis.result, analysis.points
    main, limits = knowledge.headline(result), Limits.of(analysis.rig, reduced)
    count, rows = len(result.points), slice(MOST_ROWS)
    has_film = main.key != reduced.overall_key
    marks = np.where(reduced.has_u, np.where(knowledge.stated_at(reduced, main.key), "", "u"), "x")
    by_file = result.selection.basis == "files"
    names = result.points.operating.files if by_file else result.points.series
    columns = {
        "#": [f"{row}{mark}" for row, mark in enumerate(marks[rows], 1)],
        "file" if by_file else "series": [name or "-" for name in names[rows]],
    }
    keys = (_WITH_FILM if has_film else _WITHOUT_FILM) | {main.symbol: main.key}
    if "re_annulus" not in reduced.results:  # which leaves room for it
        keys = {"Tsat, C": "t_sat_c"} | keys
    for header, key in keys.items():
        if key in reduced.results:
            digits = {"t_sat_c": 5, "effectiveness": 3}.get(key, 4)
            columns[header] = [number(value, digits) for value in reduced[key][rows]]
    shares = knowledge.expanded(result, limits, main.key) / reduced[main.key]
    columns["±"] = [percent(share) for share in shares[rows]]
    columns["flags"] = [" ".join(flags) for flags in reduced.flags[rows]]

    use = f"{(marks == '').sum()} fit for use"
    if only_u := (marks == "u").sum():
        use += f", and {only_u} (u) with a U but no film"
    units = "U and alpha in W/(m2 K)" if has_film else "UA in W/K"
    units += ", U in W/(m2 K)" * (not has_film and "u_w_m2k" in reduced.results)
    known = "± at k = 2, intervals at 95 %" if limits.known else "uncertainty unknown"
    yield Block(
        f"{result.rig.name or result.rig.id}: {result.method} method",
        [
            f"{'; '.join(knowledge.exchanger_facts(result)).replace('²', '2')}.",
            f"{count} point{'s' * (count != 1)} ({_BASES[result.selection.basis]}), {use}. "
            f"{units}; {known}.",
            table(columns, ("series", "file", "flags"), count),
        ],
    )


def duty_and_uncertainty(analysis: Analysis) -> Iterator[Block]:
    limits = Limits.of(analysis.rig, analysis.points)
    yield Block("Duty and uncertainty", [*_duty(analysis, limits), *_instruments(analysis, limits)])


def reconciled(analysis: Analysis) -> Iterator[Block]:
    record = analysis.result.reconciliation
    if record and (record.applied or Limits.of(analysis.rig, analysis.points).known):
        body: list[str | Table] = [*reconciliation.summary_lines(record)]
        if rows := reconciliation.bias_rows(record):
            cells = map(list, zip(*rows, strict=True))
            columns = dict(zip(reconciliation.BIAS_HEADERS, cells, strict=True))
            body.append(table(columns, ("sensor", "unit")))
        yield Block("Reconciliation", body)


def _duty(analysis: Analysis, limits: Limits) -> Iterator[str]:
    result, reduced = analysis.result, analysis.points
    if "heat_balance" in reduced.results:
        ratios = reduced["heat_balance"][reduced.has_u & np.isfinite(reduced["heat_balance"])]
        if len(ratios):
            yield f"The tube's duty is {extent(100 * ratios, '.0f')} % of the annulus's."
    if duty := result.duty:
        yield (
            f"Simulated against measured duty: R2 {number(duty.r2)}, "
            f"rms deviation {percent(duty.rms_deviation)}."
        )
    if "excess_k" in reduced.results and boiling.ROHSENOW.suits(reduced.exchanger.tube.fluid):
        regimes = dict.fromkeys(map(boiling.regime, reduced["excess_k"][reduced.usable]))
        if named := ", ".join(filter(None, regimes)):
            yield f"Boiling regime, by wall superheat: {named}."
    if line := result.distillate:
        known = interval(line.uncertainty["ratio"]) if limits.known else "uncertainty unknown"
        yield f"Distillate is {number(line.ratio, 3)} ({known}) times the steam flow."
    if "cop" in reduced.results:
        cops = reduced["cop"][reduced.has_u & np.isfinite(reduced["cop"])]
        if len(cops):
            yield f"COP {number(cops.min(), 3)} to {number(cops.max(), 3)}."


def _instruments(analysis: Analysis, limits: Limits) -> Iterator[str]:
    result, summary = analysis.result, analysis.result.uncertainty
    if not limits.known:
        yield knowledge.STATE_LIMITS
    elif sources := summary.sources:
        shares = ", ".join(f"{entry.source} {percent(entry.share)}" for entry in sources[:4])
        typical = knowledge.typical_uncertainty(result)
        yield (
            f"{knowledge.headline(result).symbol} is typically ± {percent(typical)}"
            f"{limits.caveat}. Shares of its variance: {shares}."
        )
        for entry in sources:
            if entry.source == summary.improve_first and entry.share > 0.05 and not limits.lacking:
                rest = percent(typical * (1 - entry.share) ** 0.5)
                yield f"Improve {entry.source} first: without its error, ± {rest} would remain."
