"""The page's tables of fits, comparisons and sources of error."""

from collections.abc import Iterator

from coilrig.views.figures.films import solved_side
from coilrig.views.figures.labels import (
    ABSENT,
    FILM_UNIT,
    extent,
    fixed,
    number,
    percent,
    source_name,
)
from coilrig.views.figures.laws import Law, laws_of
from coilrig.views.figures.methods import METHODS, Estimates
from coilrig.views.figures.point_sets import Entry, series_label
from coilrig.views.report.table import MOST_ROWS, Column, Table, cut_short

_SERIES = Column("Series", words=True)


def interval_of(entry: Entry, key: str, factor: float = 1.0) -> str:
    ends = entry["uncertainty"].get(key, {}).get("interval") or ()
    return extent([None if end is None else factor * end for end in ends])


def wilson_tables(result: Entry) -> Iterator[Table]:
    several = len(result["solutions"]) > 1

    def row(plot: Entry) -> list[str]:
        side = "tube" if plot["varied"] == "flow_annulus" else "annulus"
        return [
            series_label(plot, several),
            str(len(plot["points"])),
            fixed(plot["exponent"], 2),
            number(1e3 * plot["intercept"]),
            number(1e3 * plot["slope"]),
            fixed(plot["r2"], 4),
            side,
            number(plot[f"alpha_{side}_w_m2k"]),
            *(number(other["alpha_w_m2k"]) for other in plot["sensitivity"]),
        ]

    if plots := [plot for plot in result["wilson"] if plot["slope"] is not None]:
        step = plots[0]["sensitivity"][1]["exponent"] - plots[0]["exponent"]
        columns = [_SERIES, Column("Points"), Column("n"), Column("Intercept", "m² K/kW")]
        columns += [Column("Slope", "m² K/kW at 1 m/s"), Column("R²"), Column("Film", words=True)]
        columns += [
            Column(f"α{at}", FILM_UNIT) for at in ("", f" at n − {step:.2g}", f" at n + {step:.2g}")
        ]
        caption = "The lines, the film that each intercept implies, and how it depends on n."
        yield Table(caption + cut_short(len(plots)), columns, [row(p) for p in plots[:MOST_ROWS]])
    if both := result["two_sided"]:
        terms = (
            ("r0_k_w", "Intercept"),
            ("r_tube", "Tube film at 1 kg/s"),
            ("r_annulus", "Annulus film at 1 kg/s"),
        )
        yield Table(
            f"The two-sided fit, with n = {fixed(both['exponent'], 2)} and R² = "
            f"{fixed(both['r2'], 4)}. The wall alone is {number(1e3 * both['wall_k_w'], 3)} K/kW.",
            [Column("Resistance", words=True), Column("Value", "K/kW"), Column("Interval", "K/kW")],
            [[name, number(1e3 * both[key]), interval_of(both, key, 1e3)] for key, name in terms],
        )


def method_tables(found: list[Estimates]) -> Iterator[Table]:
    def row(entry: Estimates) -> list[str]:
        alphas = entry.values[:, 0]
        apart = [percent(alpha / alphas[0] - 1, "+") for alpha in alphas[1:]]
        return [entry.label, entry.side, *map(number, alphas), *apart]

    if found:
        names = [name[0].upper() + name[1:] for name in METHODS]
        columns = [_SERIES, Column("Film", words=True), *(Column(n, FILM_UNIT) for n in names)]
        columns += [Column(name, "from the balance") for name in names[1:]]
        caption = "The mean film coefficient of each series by each method."
        if assumed := [entry.side for entry in found if entry.assumed]:
            caption += f" In the {assumed[0]}, the energy balance's value is assumed, not measured."
        yield Table(caption + cut_short(len(found)), columns, [row(e) for e in found[:MOST_ROWS]])


def constant_tables(result: Entry) -> Iterator[Table]:
    """A column for each fit that stands, so that the constants can be read across."""
    laws = [law for law in laws_of(result) if law.sound]
    for solution in dict.fromkeys(law.solution for law in laws):
        alike = [law for law in laws if law.solution == solution]
        cells = [_constants(law) for law in alike]
        names = dict.fromkeys(name for column in cells[::-1] for name in column)
        yield Table(
            f"The constants{f' for {solution}' if solution else ''}, with 95 % intervals. The "
            "errors of a and b largely cancel in Nu, so do not combine their ends.",
            [Column("", words=True), *(Column(f"{law.kind.capitalize()} fit") for law in alike)],
            [[name, *(column.get(name, ABSENT) for column in cells)] for name in names],
        )


def _constants(law: Law) -> dict[str, str]:
    fit, cells = law.fit, {}
    for key in ("a", "b", "c", "annulus_factor"):
        if key in fit:
            name, value = key.replace("annulus_", "Annulus "), fit[key]
            text = fixed(value, 4) if key in "bc" else number(value)
            cells[name] = f"{text} ({'held' if key in fit['held'] else interval_of(fit, key)})"
            if drawn := fit["uncertainty"].get(key, {}).get("monte_carlo"):
                cells[f"{name} by Monte Carlo"] = extent(drawn["interval"])
    observed = "U" if law.kind == "joint" else "Nu"
    cells["R²"] = f"{fixed(fit['r2'], 5)} in ln {observed}"
    cells["rms deviation"] = f"{percent(fit['rms_deviation'])} in {observed}"
    if left_out := fit["leave_one_series_out"]:
        cells["The same on a series left out"] = (
            f"{percent(left_out['rms_deviation'])} in {observed}"
        )
    return cells


def comparison_tables(result: Entry) -> Iterator[Table]:
    def row(entry: Entry) -> list[str]:
        low, high = entry["re_range"] or (None, None)
        limits = f"above {low:.0f}" if low and not high else extent([low, high])
        outside = f"{len(entry['outside_range'])} of {len(entry['points'])}"
        stated = [limits, outside] if entry["re_range"] else [ABSENT, ABSENT]
        return [
            entry["name"],
            number(entry["mean_ratio"], 3),
            percent(entry["rms_deviation"]),
            *stated,
        ]

    if result["comparisons"]:
        titles = "Over measured", "rms deviation", "Its range of Re", "Points outside"
        yield Table(
            "Other correlations at the measured points. The ratio is the geometric mean of theirs "
            "over the measured α in the tube.",
            [Column("Correlation", words=True), *map(Column, titles)],
            [row(entry) for entry in result["comparisons"]],
        )


def budget_tables(result: Entry) -> Iterator[Table]:
    summary = result["uncertainty"]
    k = summary["coverage_factor"]
    rows = [
        [source_name(entry["source"])]
        + [
            percent(entry[key] and k * entry[key])
            for key in ("relative_standard", "relative_standard_without")
        ]
        for entry in summary["sources"]
    ]
    if rows:
        yield Table(
            f"The expanded uncertainty (k = {k:g}) of α in the {solved_side(result)} from each "
            "source alone, and what would remain without it; root mean squares over the points.",
            [Column("Source", words=True), Column("Alone"), Column("Without it")],
            rows,
        )
