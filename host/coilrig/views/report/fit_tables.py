"""The page's tables of fits, comparisons and sources of error."""

from collections.abc import Iterator, Mapping

from coilrig.analysis.fitting.comparison import Comparison
from coilrig.analysis.fitting.estimates import Uncertain
from coilrig.analysis.fitting.forms import Form
from coilrig.analysis.fitting.wilson import WilsonPlot
from coilrig.rig.flows import SIDE_OF
from coilrig.views import knowledge
from coilrig.views.figures import methods, wilson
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
from coilrig.views.figures.point_sets import PointSets
from coilrig.views.report.table import MOST_ROWS, Column, Table, cut_short, filled

_SERIES = Column("Series", words=True)


def _interval(uncertainty: Mapping[str, Uncertain], key: str, factor: float = 1.0) -> str:
    return extent(factor * uncertainty[key].interval) if key in uncertainty else ABSENT


def wilson_tables(points: PointSets) -> Iterator[Table]:
    plots = [plot for plot in points.result.wilson if plot.slope is not None]
    for unit in dict.fromkeys(wilson.speed(plot)[2] for plot in plots):
        yield _lines(points, [plot for plot in plots if wilson.speed(plot)[2] == unit], unit)
    if both := points.result.two_sided:
        terms = (
            ("Intercept", "r0_k_w", both.r0_k_w),
            ("Tube film at 1 kg/s", "r_tube", both.r_tube),
            ("Annulus film at 1 kg/s", "r_annulus", both.r_annulus),
        )
        wall = f" The wall alone is {number(1e3 * both.wall_k_w, 3)} K/kW." if both.wall_k_w else ""
        yield Table(
            f"The two-sided fit, with n = {fixed(both.exponent, 2)}, R² = {fixed(both.r2, 4)} and "
            f"{points.limits.intervals}.{wall}",
            [Column("Resistance", words=True), Column("Value", "K/kW"), Column("Interval", "K/kW")],
            [
                [name, number(1e3 * r), _interval(both.uncertainty, key, 1e3)]
                for name, key, r in terms
            ],
        )


def _lines(points: PointSets, plots: list[WilsonPlot], speed_unit: str) -> Table:
    def row(plot: WilsonPlot) -> list[str]:
        cells = [
            points.label(plot.series, plot.solution),
            SIDE_OF[plot.varied],
            str(len(plot.points)),
            fixed(plot.exponent, 2),
            *(number(value and 1e3 * value) for value in (plot.intercept, plot.slope)),
            fixed(plot.r2, 4),
        ]
        if plot.sensitivity:
            others = (number(other.alpha_w_m2k) for other in plot.sensitivity)
            cells += [plot.held_side, number(plot.alpha), *others]
        return cells

    first, unit = plots[0], wilson.resistance_unit(plots[0].ordinate)
    columns = [_SERIES, Column("Varied", words=True), Column("Points"), Column("n")]
    columns += [
        Column("Intercept", unit),
        Column("Slope", f"{unit} at 1 {speed_unit}"),
        Column("R²"),
    ]
    caption = (
        "The lines. An intercept gives a film only with the tube's diameters, length and wall."
    )
    if first.sensitivity:
        step = (first.sensitivity[1].exponent - first.sensitivity[0].exponent) / 2
        columns += [Column("Film", words=True)] + [
            Column(f"α{at}", FILM_UNIT) for at in ("", f" at n − {step:.2g}", f" at n + {step:.2g}")
        ]
        caption = "The lines, the film that each intercept implies, and how it depends on n."
    return Table(caption + cut_short(len(plots)), columns, [row(x) for x in plots[:MOST_ROWS]])


def method_tables(points: PointSets) -> Iterator[Table]:
    def row(entry: methods.Estimates) -> list[str]:
        alphas = entry.values[:, 0]
        apart = [percent(alpha / alphas[0] - 1, "+") for alpha in alphas[1:]]
        return [entry.label, entry.side, *map(number, alphas), *apart]

    if found := methods.estimates(points):
        names = [name[0].upper() + name[1:] for name in methods.METHODS]
        columns = [_SERIES, Column("Film", words=True), *(Column(n, FILM_UNIT) for n in names)]
        columns += [Column(name, "from the balance") for name in names[1:]]
        caption = "The mean film coefficient of each series by each method."
        if assumed := [entry.side for entry in found if entry.assumed]:
            caption += f" In the {assumed[0]}, the energy balance's value is assumed, not measured."
        rows = [row(entry) for entry in found[:MOST_ROWS]]
        yield filled(Table(caption + cut_short(len(found)), columns, rows))


def constant_tables(points: PointSets) -> Iterator[Table]:
    """A column for each fit that stands, so that the constants can be read across."""
    laws = [law for law in laws_of(points.result) if law.sound]
    for solution in dict.fromkeys(law.solution for law in laws):
        alike = [law for law in laws if law.solution == solution]
        cells = [_constants(law) for law in alike]
        names = dict.fromkeys(name for column in cells[::-1] for name in column)
        titles = (f"{law.kind.capitalize()} fit{', apparent' * law.fit.apparent}" for law in alike)
        yield Table(
            f"The constants{f' for {solution}' if solution else ''}, with "
            f"{points.limits.intervals}. The errors of a and b largely cancel in Nu, so do not "
            "combine their ends.",
            [Column("", words=True), *map(Column, titles)],
            [[name, *(column.get(name, ABSENT) for column in cells)] for name in names],
        )


def _constants(law: Law) -> dict[str, str]:
    fit, cells = law.fit, {}
    constants = (
        ("a", "a", fit.a),
        ("b", "b", fit.b),
        ("c", "c", fit.c),
        ("Annulus factor", "annulus_factor", fit.annulus_factor),
        (f"Annulus film, {FILM_UNIT}", "annulus_level", fit.annulus_level),
        ("Its exponent", "annulus_exponent", fit.annulus_flow_kg_s and fit.annulus_exponent),
        ("Fouling, m² K/W", "fouling_m2k_w", fit.fouling_m2k_w),
    )
    for name, key, value in constants:
        if value is not None:
            text = fixed(value, 4) if key in ("b", "c") else number(value)
            cells[name] = (
                f"{text} ({'held' if key in fit.held else _interval(fit.uncertainty, key)})"
            )
            if key in fit.uncertainty and (drawn := fit.uncertainty[key].monte_carlo):
                cells[f"{name} by Monte Carlo"] = extent(drawn.interval)
    cells["R²"] = f"{fixed(fit.r2, 5)} in ln {law.observed}"
    cells["rms deviation"] = f"{percent(fit.rms_deviation)} in {law.observed}"
    if left_out := fit.leave_one_series_out:
        cells["The same on a series left out"] = (
            f"{percent(left_out.rms_deviation)} in {law.observed}"
        )
    return cells


def form_tables(points: PointSets) -> Iterator[Table]:
    def row(form: Form) -> list[str]:
        ranges = ", ".join(f"{group} {extent(ends)}" for group, ends in form.ranges.items())
        misses = map(percent, (form.rms_deviation, form.left_out_rms_deviation))
        return [str(form.rank), form.equation, ", ".join(form.held), ranges, *misses]

    for whose, forms in knowledge.forms_of(points.result):
        by = "a series left out" if forms[0].left_out_rms_deviation is not None else "the points"
        columns = [Column("Rank"), *(Column(x, words=True) for x in ("Form", "Held", "Range"))]
        columns += [Column("rms deviation"), Column("Left out")]
        caption = f"Forms of the energy-balance fit{whose}, ranked by their deviation on {by}."
        yield filled(Table(caption, columns, [row(form) for form in forms]))


def comparison_tables(points: PointSets) -> Iterator[Table]:
    def row(entry: Comparison) -> list[str]:
        limits = ABSENT
        if entry.re_range:
            limits = extent(entry.re_range).replace(ABSENT, f"above {entry.re_range[0]:.0f}")
        outside = f"{len(entry.outside_range)} of {len(entry.points)}: {entry.outside_because}"
        ratio, miss = number(entry.mean_ratio, 3), percent(entry.rms_deviation)
        return [entry.name, ratio, miss, limits, outside if entry.outside_because else ABSENT]

    if comparisons := points.result.comparisons:
        columns = [Column("Correlation", words=True), Column("Over measured")]
        columns += [Column("rms deviation"), Column("Its range of Re")]
        columns += [Column("Points outside its source's range", words=True)]
        caption = (
            "Other correlations at the measured points. The ratio is the geometric mean of theirs "
            "over the measured α in the tube."
        )
        yield filled(Table(caption, columns, [row(entry) for entry in comparisons]))


def budget_tables(points: PointSets) -> Iterator[Table]:
    summary = points.result.uncertainty
    k = summary.coverage_factor
    rows = [
        [
            source_name(x.source),
            percent(k * x.relative_standard),
            percent(k * x.relative_standard_without),
        ]
        for x in summary.sources
    ]
    if rows and points.limits.known:
        yield Table(
            f"The expanded uncertainty (k = {k:g}) of {knowledge.headline(points.result).name} "
            "from each source alone, and what would remain without it; root mean squares over the "
            "points.",
            [Column("Source", words=True), Column("Alone"), Column("Without it")],
            rows,
        )
