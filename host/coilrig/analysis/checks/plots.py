"""What is doubtful about the Wilson plots, and what to do about it."""

from collections.abc import Iterator

from coilrig.analysis.fitting import wilson
from coilrig.analysis.fitting.estimates import span
from coilrig.analysis.fitting.wilson import TwoSided, WilsonPlot
from coilrig.analysis.points.findings import Finding, extent, finding, named_series
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.rig.measurements import Level
from coilrig.rig.method import WILSON_EXPONENTS

_WIDE_ENOUGH = 1.3  # largest flow over smallest, for a Wilson plot's extrapolation
_CONSTANT_FILM = 1.03  # the spread of the tube's Re that still counts as held
_HELD_FLOW = 1.1  # likewise of the other side's flow
_WIDEST_EXPONENT = 0.25


def check_wilson(plots: list[WilsonPlot], points: Points, *, joint: bool) -> Iterator[Finding]:
    """`joint` is whether there is a sound joint fit to turn to."""

    def about(
        code: str, chosen: list[WilsonPlot], text: str, level: Level = "warning"
    ) -> list[Finding]:
        names = named_series([plot.series for plot in chosen]).removeprefix("series")
        rows = sorted(int(number) - 1 for plot in chosen for number in plot.points)
        return [finding(code, f"Series{names}: {text}", rows, level)] if chosen else []

    wall = (points.exchanger.surface.wall_resistance or 0.0) * ("u_w_m2k" in points.results)
    instead = " Quote the joint fit instead." if joint else ""
    enough = [p for p in plots if len(p.points) >= wilson.MIN_POINTS + p.exponent_fitted]
    drawn = [plot for plot in enough if plot.slope is not None]
    yield from about(
        "short-series",
        [p for p in plots if len(p.points) < wilson.MIN_POINTS + p.exponent_fitted],
        f"too few points for a Wilson plot. Take at least {wilson.MIN_POINTS + 1} flows at each "
        "condition, or group the points with a series column.",
        level="note",
    )
    if narrow := [plot for plot in enough if plot.flow_span < _WIDE_ENOUGH]:
        spans = extent((100 * (plot.flow_span - 1) for plot in narrow), ".2g")
        yield from about(
            "narrow-range",
            narrow,
            f"the flow varies by only {spans} %, too little for a Wilson plot to extrapolate to "
            "infinite flow. Vary it by a factor of 1.5 or more.",
        )
    yield from about(
        "non-physical-intercept",
        [p for p in drawn if min((p.intercept or 0.0) - wall, p.slope or 0.0) <= 0],
        "the Wilson line leaves no positive resistance for one of the films, whatever its R2. "
        f"Check the exponent, or widen the range of flow.{instead}",
    )
    yield from about(
        "unidentifiable",
        [plot for plot in drawn if _exponent_unknown(plot)],
        "the points cannot tell the Wilson exponent. Hold it, as with --wilson-exponent 0.8.",
    )
    yield from about(
        "unidentifiable",
        [plot for plot in drawn if _hangs_on_exponent(plot)],
        "the film from the intercept is too small a part of the resistance to be found. An error "
        f"of {wilson.EXPONENT_STEP:g} in the exponent would halve or double it; do not quote it.",
        level="note",  # a sound campaign on a gas gives this, and nothing can be done about it
    )
    yield from about(
        "wilson-assumption",
        [p for p in drawn if not (_hangs_on_exponent(p) or -0.5 < (p.deviation or 0.0) < 1)],
        "the plot's film is over a factor of two from the energy balance's, so one is wrong. The "
        "exponent may not suit the flow (laminar is near 0.33, turbulent 0.8; try "
        "--wilson-exponent fit), or the intercept may hold fouling, or the annulus law is off.",
    )
    yield from about(
        "wilson-assumption",
        [p for p in drawn if p.varied == "flow_annulus" and _drifts(points, p.points - 1)],
        "the tube's Re changes with the annulus flow, so its film is not constant as the "
        "classical Wilson plot assumes."
        + (instead or " Take the plot's film only as a rough check on the energy balance."),
        level="note",
    )
    yield from about(
        "wilson-assumption",
        [plot for plot in drawn if _other_flow_moves(points, plot)],
        "the other side's flow is not constant, so neither is its film, as the classical Wilson "
        f"plot assumes. Hold it, or part the points with a series column.{instead}",
    )
    if points.exchanger.service.changing == "annulus":
        yield from about(
            "wilson-assumption",
            drawn,
            "the film outside the tube changes with the heat flux, and so with the tube's flow, "
            f"which biases the intercept of a classical Wilson plot.{instead}",
            level="note",
        )


def _other_flow_moves(points: Points, plot: WilsonPlot) -> bool:
    flow = f"flow_{plot.held_side}"
    if flow not in points.exchanger.service.held:
        return False
    most = _HELD_FLOW if flow in points.inputs else wilson.LEAST_INFERRED_SPAN
    return span(points.quantity(flow)[plot.points - 1]) > most


def _hangs_on_exponent(plot: WilsonPlot) -> bool:
    film = plot.alpha_tube_w_m2k or plot.alpha_annulus_w_m2k
    return film is not None and not all(
        film / 2 < each.alpha_w_m2k < film * 2 for each in plot.sensitivity or ()
    )


def _drifts(points: Points, rows: Index) -> bool:
    return span(points["re_tube"][rows]) > _CONSTANT_FILM


def _exponent_unknown(plot: WilsonPlot | TwoSided) -> bool:
    if not plot.exponent_fitted or plot.exponent is None:
        return False
    at_bound = min(abs(plot.exponent - bound) for bound in WILSON_EXPONENTS) < 1e-3
    return at_bound or not 2 * plot.standard_errors["exponent"] <= _WIDEST_EXPONENT


def check_two_sided(plot: TwoSided | None) -> Iterator[Finding]:
    if plot is None:
        message = "There is no two-sided Wilson plot. For one, vary each flow apart from the other."
        yield finding("narrow-range", message, level="note")
        return
    if min(plot.r0_k_w, plot.r_tube, plot.r_annulus) <= 0:
        yield finding(
            "non-physical-intercept",
            "The two-sided Wilson plot has a resistance that is not above zero. Hold the inlet "
            "temperatures constant, or try --wilson-exponent fit.",
        )
    elif plot.wall_k_w and (interval := plot.uncertainty["r0_k_w"].interval)[1] < plot.wall_k_w:
        yield finding(
            "non-physical-intercept",
            f"The two-sided Wilson plot's r0 is {1e3 * plot.r0_k_w:.3g} K/kW "
            f"({extent(1e3 * interval, '.3g')}), below the {1e3 * plot.wall_k_w:.3g} K/kW of "
            "the wall alone, so it is no measure of fouling. The films may not follow one power "
            "of the flow: try another --wilson-exponent, and check the wall in the rig file.",
            level="note",  # a sound campaign gives this too, if its annulus follows Gnielinski
        )
    if _exponent_unknown(plot):
        yield finding(
            "unidentifiable",
            "The points cannot tell the two-sided plot's exponent. Hold it, as with "
            "--wilson-exponent 0.8.",
        )
