"""A plan's single changes, beside the rig as it is."""

from pathlib import Path
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coilrig.prediction.plan.records import Plan
from coilrig.views.reconciliation import result_name

_WIDTH_IN, _ROW_IN, _MARGIN_IN = 7.0, 0.42, 1.4
_LABEL_CHARACTERS = 44


def plot_plan(plan: Plan, ax: Axes | None = None) -> Axes:
    """A bar for the typical point's expanded uncertainty, and a mark for the joint fit's band."""
    rows = [(each.change, each.forecast) for each in plan.improvements]
    rows.append(("as it is", plan.expected))
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_size(plan), layout="constrained").add_subplot()
    typical = [100 * (found.typical or float("nan")) for _, found in rows]
    colours = ["#0072b2"] * (len(rows) - 1) + ["0.6"]
    name = result_name(plan.key)
    ax.barh(range(len(rows)), typical, height=0.6, color=colours, label=f"{name}, typical point")
    joint = {row: 100 * found.joint.band for row, (_, found) in enumerate(rows) if found.joint}
    if joint:
        label = "Nu of the joint fit"
        ax.plot([*joint.values()], [*joint], "D", color="#e69f00", mec="black", ms=5, label=label)
    if plan.route:
        ax.axvline(100 * plan.route.target, color="black", ls="--", lw=1, label="target")
    if plan.expected.typical is None:
        ax.text(0.5, 0.5, "no limits of error are stated", ha="center", transform=ax.transAxes)
    ax.set_yticks(range(len(rows)), [fill(words, _LABEL_CHARACTERS) for words, _ in rows], size=8)
    label = "expected uncertainty at 95 %, ± %" + "\nof an apparent film" * plan.apparent
    label += "\nThe campaign cannot work as planned." * (not plan.workable)
    ax.set(xlabel=label, xlim=(0, None), ylim=(len(rows) - 0.4, -0.6))
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, fontsize=8)
    return ax


def save_plan(plan: Plan, path: Path) -> None:
    figure = Figure(figsize=_size(plan), layout="constrained")
    plot_plan(plan, figure.add_subplot())
    figure.savefig(path, dpi=200)


def _size(plan: Plan) -> tuple[float, float]:
    return _WIDTH_IN, _MARGIN_IN + _ROW_IN * (len(plan.improvements) + 1)
