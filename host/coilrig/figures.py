"""The report's figures on matplotlib's own Axes, to restyle, combine and save.

Each function takes an analysis (`plan` a plan), draws on `ax` or else on a new pyplot figure, and
returns the Axes. Your rcParams apply. `name` chooses among several figures of a kind by their
files' names, such as "correlation-annulus". A figure of several panels returns the top one;
`panel`, counted from 0, draws one alone, and `ax` takes only one.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # nothing slow is imported until a figure is asked for
    from matplotlib.axes import Axes

    from coilrig.analysis.result.analysis import Analysis
    from coilrig.prediction.plan.records import Plan

__all__ = [
    "alpha",
    "biases",
    "correlation",
    "distillate",
    "duty",
    "dynamics",
    "friction",
    "methods",
    "overall",
    "parity",
    "plan",
    "profile",
    "residuals",
    "time_series",
    "uncertainty_budget",
    "wilson",
    "wilson_two_sided",
]


def time_series(
    analysis: "Analysis", ax: "Axes | None" = None, *, panel: int | None = None
) -> "Axes":
    """A log's temperatures, pressures and flows, with each point's window shaded."""
    return _show("time-series", analysis, ax, panel=panel)


def overall(analysis: "Analysis", ax: "Axes | None" = None) -> "Axes":
    """Each point's U, or UA where the area is unknown, against the flow that was varied."""
    return _show("overall", analysis, ax)


def wilson(analysis: "Analysis", ax: "Axes | None" = None, *, name: str | None = None) -> "Axes":
    """The classical Wilson plots, a line for each series."""
    return _show("wilson", analysis, ax, name)


def wilson_two_sided(analysis: "Analysis", ax: "Axes | None" = None) -> "Axes":
    """All points on one line, once the annulus term is taken away."""
    return _show("wilson-two-sided", analysis, ax)


def methods(analysis: "Analysis", ax: "Axes | None" = None, *, name: str | None = None) -> "Axes":
    """Each series' film by energy balance, Wilson plot and joint fit."""
    return _show("methods", analysis, ax, name)


def alpha(analysis: "Analysis", ax: "Axes | None" = None) -> "Axes":
    """Each point's film coefficient, with its error bar."""
    return _show("alpha", analysis, ax)


def correlation(
    analysis: "Analysis", ax: "Axes | None" = None, *, name: str | None = None
) -> "Axes":
    """Nu against Re, with the fit, its band and published correlations."""
    return _show("correlation", analysis, ax, name)


def parity(analysis: "Analysis", ax: "Axes | None" = None, *, name: str | None = None) -> "Axes":
    """Fitted against measured Nu."""
    return _show("parity", analysis, ax, name)


def residuals(analysis: "Analysis", ax: "Axes | None" = None, *, name: str | None = None) -> "Axes":
    """Each point's deviation from the fit, against Re."""
    return _show("residuals", analysis, ax, name)


def duty(analysis: "Analysis", ax: "Axes | None" = None) -> "Axes":
    """The duty that the fitted films would pass, against the measured one."""
    return _show("duty", analysis, ax)


def uncertainty_budget(analysis: "Analysis", ax: "Axes | None" = None) -> "Axes":
    """Each source's share of the variance."""
    return _show("uncertainty-budget", analysis, ax)


def biases(analysis: "Analysis", ax: "Axes | None" = None) -> "Axes":
    """Each sensor's bias as reconciling estimates it, beside its limit of error."""
    return _show("biases", analysis, ax)


def profile(
    analysis: "Analysis",
    ax: "Axes | None" = None,
    *,
    point: int | None = None,
    panel: int | None = None,
) -> "Axes":
    """Temperatures along the tube, at `point` or else at the median duty.

    A marching result adds panels of pressure, quality and film.
    """
    return _show("profile", analysis, ax, panel=panel, point=point)


def friction(analysis: "Analysis", ax: "Axes | None" = None) -> "Axes":
    """The tube's friction factor against Re, beside a smooth tube's."""
    return _show("friction", analysis, ax)


def distillate(analysis: "Analysis", ax: "Axes | None" = None) -> "Axes":
    """Distillate against the steam flow."""
    return _show("distillate", analysis, ax)


def dynamics(analysis: "Analysis", ax: "Axes | None" = None, *, panel: int | None = None) -> "Axes":
    """The single-cell model under the recorded inlets, beside the recorded outlets."""
    return _show("dynamics", analysis, ax, panel=panel)


def plan(plan: "Plan", ax: "Axes | None" = None) -> "Axes":
    """The uncertainty that each single change of a plan would reach."""
    from coilrig.views.plan_figure import plot_plan

    return plot_plan(plan, ax)


def _show(
    kind: str,
    analysis: "Analysis",
    ax: "Axes | None",
    name: str | None = None,
    panel: int | None = None,
    point: int | None = None,
) -> "Axes":
    from coilrig.views.figures.catalogue import chart_of
    from coilrig.views.figures.plotting import show

    return show(chart_of(kind, analysis, name, point), ax, panel)
